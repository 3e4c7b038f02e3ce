"""Describes a combi parser as a Wirth grammar.

Each `named` parser becomes a rule. So does any other part that is recursive, or tight, or large and used twice, or
deeply nested, which keeps the grammar as small as the parser's graph and its expressions shallow.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

from combi.analysis.inputs import empty_input
from combi.grammar import nodes
from combi.grammar.graph import body_of, postorder, unwrapped
from combi.grammar.nodes import Node
from combi.parser import ParserLike, node_of
from combi.wirth import syntax, tree
from combi.wirth.expansion import expanded
from combi.wirth.inlining import inlined
from combi.wirth.terminals import ExactTerminals, label
from combi.wirth.to_parser import WirthParser
from combi.wirth.translation import parts_of, translate
from combi.wirth.tree import MAX_COPIES, Expression, Grammar, Production

UNNAMED = "start"
_SKIP_RULE = "_"
_LARGEST_COPY, _DEEPEST, _MOST_ROUNDS, _LONGEST_REGEX = 6, 20, 8, 200


class _Skipping(Enum):
    NONE = "nothing is skipped"
    NATIVE = "white space is skipped, as the notation does by itself"


class _Use(NamedTuple):
    """A node, and what is skipped after its terminals. A skip that is a node has to be written out."""

    node: Node
    skip: _Skipping | nodes.Repeat


def grammar_of(parser: ParserLike[Any]) -> Grammar:
    """The grammar in the forms that an automaton has."""
    if isinstance(parser, WirthParser):
        return expanded(parser.grammar)
    return _Converter(node_of(parser), exact=True, readable=False).grammar()


def readable_grammar(parser: ParserLike[Any], *, exact: bool = True) -> Grammar:
    """The grammar with as few made-up rules as will do.

    Unless it is to be `exact`, it leaves skipping out, and may use a test's name as an undefined rule.
    """
    return parser.grammar if isinstance(parser, WirthParser) else _Converter(node_of(parser), exact, True).grammar()


class _Converter:
    def __init__(self, root: Node, exact: bool, readable: bool) -> None:
        self.readable = readable
        self.copies = 0  # what the counts so far stand for
        self.numbered: dict[str, str] = {}  # a named rule whose name was taken, and that name
        self.made_up: dict[str, None] = {}
        sample = empty_input(root)
        self.terminals = ExactTerminals(sample) if exact else None
        self.spells_skips = exact and sample != []
        native = not self.spells_skips or (sample == "" and _skips_whitespace_throughout(root))
        self.resolved: dict[_Use, _Use] = {}
        self.root = self.resolve(_Use(root, _Skipping.NATIVE if native else _Skipping.NONE))
        self.parts: dict[_Use, list[_Use]] = {}
        self.order = postorder([self.root], lambda use: self.parts.setdefault(use, self.find_parts(use)))
        self.bodies: dict[str, Expression] = {}
        self.tight: set[str] = set()
        self.taken: Counter[str] = Counter()
        self.defined: dict[tuple[str, Expression, bool], tree.Name] = {}

    def resolve(self, use: _Use) -> _Use:
        """The first node at or inside `use` that shows in the notation."""
        passed: dict[_Use, None] = {}
        while use not in self.resolved and (inner := self.only_part(use)):
            passed[use] = None
            use = _Use(nodes.Choice(()), use.skip) if inner in passed else inner
        use = self.resolved.get(use, use)
        self.resolved.update(dict.fromkeys(passed, use))
        return use

    def only_part(self, use: _Use) -> _Use | None:
        node, skip = use
        if isinstance(node, nodes.Reference):
            return _Use(body_of(node), skip)
        if isinstance(node, nodes.Spaced):
            return None if self.changes_skipping(node, skip) else _Use(node.item, skip)
        shows = isinstance(node, nodes.Named) or not (node.keeps_match or node.commits)
        return _Use(node.inner, skip) if node.inner and not shows else None

    def changes_skipping(self, node: nodes.Spaced, skip: _Skipping | nodes.Repeat) -> bool:
        if not self.spells_skips:
            return False
        if node.skip is None:
            return skip is not _Skipping.NONE and not _is_one_terminal(node.item)
        return not (skip is _Skipping.NATIVE and isinstance(node.skip.item, nodes.Whitespace))

    def find_parts(self, use: _Use) -> list[_Use]:
        node, skip = use
        if isinstance(node, nodes.Spaced):
            inside = [*_written_skip(node.skip), _Use(node.item, node.skip or _Skipping.NONE), *_written_skip(skip)]
        elif isinstance(node, nodes.Terminal):
            inside = _written_skip(skip)
        else:
            inside = [_Use(part, skip) for part in parts_of(node)]
        return [self.resolve(part) for part in inside]

    def grammar(self) -> Grammar:
        place = {use: index for index, use in enumerate(self.order)}
        recursive = {part for use in self.order for part in self.parts[use] if place[part] >= place[use]}
        skips = {self.resolve(skip) for use in self.order for skip in _written_skip(use.skip)}
        rules = {use for use in self.order if isinstance(use.node, nodes.Named) or _is_tight(use)}
        rules |= {self.root, *recursive, *skips}
        # `fix(...).named("x")` and `tight(...).named("x")` are each one rule, not a name for a second one.
        heads = {self.parts[use][0]: use for use in self.order if isinstance(use.node, nodes.Named)}
        heads = {part: use for part, use in heads.items() if part in rules and not isinstance(part.node, nodes.Named)}
        stems = self.stems(heads, skips)
        early = (
            recursive | {self.root} | {part for part, head in heads.items() if head in recursive or head == self.root}
        )
        names: dict[_Use, str] = {}
        for use in reversed(self.order):
            if use in early and use not in names:
                head = heads.get(use, use)
                names[use] = names[head] = names.get(head) or self.fresh(stems[use])

        count = Counter(part for use in self.order for part in self.parts[use])
        built: dict[_Use, Expression] = {use: tree.Name(name) for use, name in names.items()}
        operands = {self.parts[use][0] for use in self.order if self.readable and isinstance(use.node, nodes.Fold)}
        size: Counter[_Use] = Counter()
        depth: Counter[_Use] = Counter()
        for use in self.order:
            parts = self.parts[use]
            if parts and heads.get(parts[0]) == use:
                built[use] = built[parts[0]]
                continue
            stem = stems[use] if use in rules else _helper_stem(stems[use])
            built[use] = self.express(use, [built[part] for part in parts], stem)
            size[use] = 1 + sum(size[part] or 1 for part in parts)
            depth[use] = 1 + max((depth[part] for part in parts), default=0)
            is_large = size[use] > _LARGEST_COPY or (use in operands and isinstance(use.node, nodes.Fold))
            if use in rules or depth[use] > _DEEPEST or (count[use] > 1 and is_large):
                built[use] = rule = self.define(stem, built[use], _is_tight(use), names.get(use))
                is_named = isinstance(heads.get(use, use).node, nodes.Named)
                if not (is_named or _is_tight(use) or use in skips or use == self.root):
                    self.made_up[rule.name] = None
                size[use] = depth[use] = 0
        return self.finish(names[self.root])

    def stems(self, heads: dict[_Use, _Use], skips: set[_Use]) -> dict[_Use, str]:
        """What each part would be called as a rule: its own name, or one made from that of the rule around it."""
        stems = dict.fromkeys(skips, _SKIP_RULE) | {self.root: UNNAMED}
        for use in reversed(self.order):
            if isinstance(named := heads.get(use, use).node, nodes.Named):
                stems[use] = _spelling(named.name) if self.terminals else named.name
            for part in self.parts[use]:
                stems.setdefault(part, _helper_stem(stems[use]))
        return stems

    def express(self, use: _Use, parts: list[Expression], stem: str) -> Expression:
        if not (self.terminals and isinstance(use.node, nodes.Terminal)):
            return translate(use.node, parts, partial(self.times, _helper_stem(stem)))
        terminal = self.terminals.write(use.node)
        is_long = isinstance(terminal, tree.Pattern) and len(terminal.regex.pattern) > _LONGEST_REGEX
        if is_long and isinstance(use.node, nodes.Some):
            terminal = self.define(_spelling(label(use.node)), terminal)
        return tree.sequence([terminal, *parts])

    def times(self, stem: str, item: Expression, count: int) -> Expression:
        """`item`, `count` times over. Rules that each double the one before keep a large count short."""
        copies = count * tree.written_out_size(item)
        if self.readable and count > 1 and copies > _MOST_ROUNDS and self.copies + copies < MAX_COPIES // 2:
            self.copies += copies
            if isinstance(item, tree.Option):
                return tree.repeated(item.item, 0, count)
            return tree.repeated(item, count, count)
        if count and sum(1 for _ in tree.walk(item)) > _LARGEST_COPY:
            item = self.define(stem, item)
        odd: list[Expression] = []
        while count > _MOST_ROUNDS:
            odd += [item] * (count % 2)
            item, count = self.define(stem, tree.sequence([item, item])), count // 2
        return tree.sequence([item] * count + odd)

    def define(self, stem: str, body: Expression, tight: bool = False, name: str | None = None) -> tree.Name:
        """A rule for `body`. A function that makes the same named parser on each call gives just one."""
        if name or (stem, body, tight) not in self.defined:
            name = name or self.fresh(stem)
            self.bodies[name], self.defined[stem, body, tight] = body, tree.Name(name)
            if tight:
                self.tight.add(name)
        return self.defined[stem, body, tight]

    def fresh(self, stem: str) -> str:
        name = stem
        while self.taken[name]:
            self.taken[stem] += 1
            name = f"{stem}-{self.taken[stem]}"
        self.taken[name] = 1
        if name != stem and stem != _helper_stem(stem):
            self.numbered[name] = stem
        return name

    def finish(self, start: str) -> Grammar:
        """The rules that `start` reaches, each followed by those that it is the first to use."""
        if self.root.skip is _Skipping.NONE:
            self.tight.add(start)
        elif start in self.tight:  # a tight start rule would not skip what surrounds it
            start = self.define(UNNAMED, tree.Name(start)).name
        bodies = inlined(self.bodies, self.made_up | self.namesakes()) if self.readable else self.bodies
        productions: list[Production] = []
        pending, seen = [start], set()
        while pending:
            if (name := pending.pop()) in bodies and name not in seen:
                seen.add(name)
                body = bodies[name]
                for option in body.options if isinstance(body, tree.Choice) and body.options else [body]:
                    productions.append(Production(name, option, len(productions) + 1))
                pending += reversed([use.name for use in tree.walk(body) if isinstance(use, tree.Name)])
        return Grammar(tuple(productions), start, frozenset(self.tight & seen))

    def namesakes(self) -> dict[str, None]:
        """The rules that are used only within another of their name, as the operand of an `expression` may be."""
        users: dict[str, set[str]] = {}
        for name, body in self.bodies.items():
            for use in tree.walk(body):
                if isinstance(use, tree.Name):
                    users.setdefault(use.name, set()).add(name)

        def is_within(stem: str, user: str) -> bool:
            return user == stem or (user in self.made_up and user.startswith(_helper_stem(stem)))

        used = (name for name in self.numbered if name in users and name not in self.tight)
        return {name: None for name in used if all(is_within(self.numbered[name], user) for user in users[name])}


def _written_skip(skip: _Skipping | nodes.Repeat | None) -> list[_Use]:
    return [_Use(skip, _Skipping.NONE)] if isinstance(skip, nodes.Repeat) else []


def _is_tight(use: _Use) -> bool:
    return isinstance(use.node, nodes.Spaced) and use.skip is _Skipping.NATIVE


def _innermost(node: Node) -> Node:
    """What `node` comes to without the wrappers and the constants that read nothing."""
    for _ in range(_DEEPEST):
        node = unwrapped(node, changes_skipping=False)
        if isinstance(node, nodes.Sequence | nodes.Reference):
            inside = [item for item in parts_of(node) if not isinstance(item, nodes.Succeed | nodes.End)]
        else:
            break
        if len(inside) != 1:
            break
        node = inside[0]
    return node


def _is_one_terminal(node: Node) -> bool:
    return isinstance(_innermost(node), nodes.Terminal)


def _skips_whitespace_throughout(root: Node) -> bool:
    node = _innermost(root)
    return isinstance(node, nodes.Spaced) and node.skip is not None and isinstance(node.skip.item, nodes.Whitespace)


def _helper_stem(stem: str) -> str:
    return stem.removesuffix("-part") + "-part"


def _spelling(name: str) -> str:
    """`name` as the notation can write it."""
    word = re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFC", name)).strip("-")
    return word if syntax.NAME.fullmatch(word) else f"rule-{word}".rstrip("-")
