"""Walking and rebuilding a graph of nodes. No walk here recurses, since a graph may be thousands of nodes deep."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

from combi.errors import GrammarError
from combi.grammar.nodes import Named, Node, Reference, Repeat, Spaced

V = TypeVar("V", bound=Hashable)
N = TypeVar("N", bound=Node)


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    for name in node.parts:
        part = getattr(node, name)
        if type(part) is tuple:
            found += part
        elif part is not None:
            found.append(part)
    return found


def changed(node: N, **fields: Any) -> N:
    """A copy of `node` with other values in some fields."""
    copy = object.__new__(type(node))
    vars(copy).update(vars(node), **fields)
    return copy


def map_children(node: N, rewrite: Callable[[Node], Node]) -> N:
    """`node` with each child rewritten, in the order of `children`."""
    if not node.parts:
        return node
    fields: dict[str, Any] = {}
    for name in node.parts:
        part = getattr(node, name)
        if part is not None and (new := tuple(map(rewrite, part)) if type(part) is tuple else rewrite(part)) != part:
            fields[name] = new
    return changed(node, **fields) if fields else node


def postorder(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> list[V]:
    """Everything reachable from `roots`, once each. A vertex follows its successors, cycles aside."""
    order: list[V] = []
    seen: set[V] = set()
    path: list[V] = []
    pending: list[Iterator[V]] = [iter(roots)]
    while pending:
        for vertex in pending[-1]:
            if vertex not in seen:
                seen.add(vertex)
                path.append(vertex)
                pending.append(iter(successors(vertex)))
                break
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order


def walk(root: Node) -> list[Node]:
    """Every node of a grammar, children before parents."""
    return postorder([root], children)


def cycles(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> Iterator[list[V]]:
    """The strongly connected components that hold a cycle, by Kosaraju's two walks."""
    order = postorder(roots, successors)
    predecessors: dict[V, list[V]] = {vertex: [] for vertex in order}
    for vertex in order:
        for successor in successors(vertex):
            predecessors[successor].append(vertex)
    placed: set[V] = set()
    for vertex in reversed(order):
        if vertex not in placed:
            placed.add(vertex)
            for member in (component := [vertex]):
                for predecessor in predecessors[member]:
                    if predecessor not in placed:
                        placed.add(predecessor)
                        component.append(predecessor)
            if len(component) > 1 or vertex in predecessors[vertex]:
                yield component


def on_cycles(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> set[V]:
    """The vertices that can reach themselves."""
    return {vertex for component in cycles(roots, successors) for vertex in component}


def wraps(node: Node, **traits: bool) -> bool:
    """Whether `node` only wraps one other, and has these traits."""
    return node.inner is not None and all(getattr(node, name) == wanted for name, wanted in traits.items())


def look_through(node: Node, **traits: bool) -> tuple[list[Node], Node]:
    """The wrappers with these traits that `node` starts with, outermost first, and the node inside them all."""
    wrappers = []
    while (inner := node.inner) and (not traits or wraps(node, **traits)):
        wrappers.append(node)
        node = inner
    return wrappers, node


def unwrapped(node: Node, **traits: bool) -> Node:
    return look_through(node, **traits)[1]


def rewrapped(wrappers: list[Node], node: Node) -> Node:
    """The inverse of `look_through`: `node` inside copies of `wrappers`."""
    for wrapper in reversed(wrappers):
        node = with_child(wrapper, wrapper.inner, node)
    return node


def with_child(parent: N, old: Node | None, new: Node) -> N:
    return map_children(parent, lambda child: new if child is old else child)


def outer_spacing(node: Node) -> tuple[Node, Repeat | None]:
    """If `node` is a `spaced`, perhaps inside other wrappers: the same without that `spaced`, and its skip."""
    wrappers, spaced = look_through(node, changes_skipping=False)
    if not isinstance(spaced, Spaced) or spaced.skip is None:
        return node, None
    # A skip that changes the state has to stay inside any scope that it is in.
    if any(each.writes_context for each in wrappers) and any(each.writes_context for each in walk(spaced.skip)):
        return node, None
    return rewrapped(wrappers, spaced.item), spaced.skip


def rule_name(node: Node) -> str | None:
    """The outermost name of all that `node` matches."""
    wrappers, _ = look_through(node.body or node if isinstance(node, Reference) else node)
    return next((wrapper.name for wrapper in wrappers if isinstance(wrapper, Named)), None)


def body_of(reference: Reference, inside: str | None = None) -> Node:
    """The body of `reference`, or a GrammarError that also names the rule that it was met `inside`."""
    if reference.body is None:
        name = f"the rule {reference.name!r}" if reference.name else "a forward()"
        raise mistake(f"{name} is not defined: call .define(parser) on it before parsing", inside)
    return reference.body


def mistake(message: str, rule: str | None) -> GrammarError:
    return GrammarError(f"in the rule {rule!r}: {message}" if rule else message)
