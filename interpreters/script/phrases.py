"""Works out the label of a node in square brackets."""

from interpreters.lamb.spelling import has_list_mark, spelled_domain, split_name
from interpreters.lamb.tree import Name, Tree
from interpreters.script.context import skeleton
from interpreters.script.domains import Domain, Named, NodeOf, describe, fits, is_open, name_of, those
from interpreters.script.scope import Scope
from interpreters.script.tree import Phrase


def children_of(phrase: Phrase) -> list[Tree]:
    return [part for part in phrase.parts if isinstance(part, Tree)]


def lone_list(phrase: Phrase, expected: Domain, scope: Scope) -> Name | None:
    """A rule that is just `item*` yields the list itself, so `[item*]` means that list, unless it is a known node."""
    match phrase.parts:
        case [Name(text) as name] if has_list_mark(text) and not scope.in_grammar:
            known = [*scope.context.nodes[None,].values(), *those(NodeOf, expected)]
            return None if any(len(node.parts) == 1 and has_list_mark(node.label) for node in known) else name
    return None


def node_domain(phrase: Phrase, children: list[Domain], expected: Domain, scope: Scope, pattern: bool) -> NodeOf | None:
    """The node that `phrase` stands for, given what is known of its children and of the domain it should be in.

    The label is made of the terminals and the names of the children's domains. If no known node has that label, but
    one with the same terminals has room for these children, that one is meant. None after an error.
    """
    names = [name_of(domain) for domain in children]
    spelled = [name or _spelled(child, scope) for name, child in zip(names, children_of(phrase), strict=True)]
    words, domains = iter(spelled), iter(children)
    label = "".join(part if isinstance(part, str) else next(words) or "?" for part in phrase.parts)
    parts = [part if isinstance(part, str) else next(domains) for part in phrase.parts]

    everywhere = scope.context.nodes[skeleton(parts)]
    declared = isinstance(expected, Named) and not is_open(expected)
    nearby = [node for node in those(NodeOf, expected) if skeleton(node.parts) == skeleton(parts)]
    known = {node.label: node for node in nearby} if nearby or declared else everywhere
    if label in known:
        return known[label]

    def with_room() -> list[NodeOf]:
        return [node for node in known.values() if all(map(fits, children, node.children))]

    candidates = [] if scope.in_grammar and all(names) and not declared else with_room()
    if len(candidates) == 1:
        return candidates[0]
    if candidates and (declared or not all(names)):
        choices = " or ".join(describe(node) for node in candidates)
        scope.report(phrase, f"this could be {choices}: name each part after its domain")
    elif declared and pattern:
        scope.report(phrase, f"expected {describe(expected)}, but this is in {describe(NodeOf(label, parts))}")
    elif not all(spelled):
        scope.report(phrase, "the label of this node needs the domain of each part: name each part after its domain")
    elif not pattern:
        return scope.context.add_node(label, parts)
    else:

        def report_if_it_cannot_match() -> None:
            if label not in known and (built := with_room()):
                scope.report(phrase, f"this does not match {describe(built[0])}: name each part after its domain")

        scope.context.deferred_checks.append(report_if_it_cannot_match)
        return NodeOf(label, parts)
    return None


def _spelled(child: Tree, scope: Scope) -> str | None:
    if not isinstance(child, Name):
        return None
    stem, marks = split_name(child.text)
    declared = name_of(scope.declared[stem]) if stem in scope.declared else None
    return declared + marks if declared else spelled_domain(child.text)
