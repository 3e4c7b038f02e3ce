"""The notations that a grammar may be written in, and how to tell which one a text is in."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from combi import Parser
from combi.errors import ParseError, Source
from combi.grammar.graph import postorder
from combi.wirth import abnf, iso, syntax, tree, w3c
from combi.wirth.tree import MAX_COPIES, MAX_NESTING, Expression, Grammar, Name, Production, Prose

NOTATIONS = {"wirth": "Wirth notation", "iso": "ISO EBNF", "w3c": "the W3C's EBNF", "abnf": "ABNF"}

# What other notations have at the place of an error, and how Wirth's says it.
_HABITS = {
    r"\*\)": "comments do not nest",
    r"[*+?]": "write { a } for any number of a, a { a } for one or more, and [ a ] for an optional a",
    r"<\w": "a name is written without angle brackets",
    r"//|--": "a comment is written (* so *) or /* so */",
    r"…|\.\.": 'a range is written "a" … "z"',
    r"\Z|[\w-]+\s*(::)?=": "a rule has a name of one word, and ends with '.' or ';'",
}


class Dialect(NamedTuple):
    """One way to read a text."""

    notation: str
    definitions: Parser[list[syntax.Definition]]
    comments: Parser[str | None]

    def read(self, source: Source) -> Grammar:
        try:
            definitions = self.definitions.parse(source.text, filename=source.filename)
        except ParseError as error:
            if self.notation == "wirth" and error.message.startswith("expected") and not error.notes:
                hints = (hint for habit, hint in _HABITS.items() if re.compile(habit).match(source.text, error.offset))
                error.notes = tuple(islice(hints, 1))
            raise
        productions = tuple(_productions(definitions, source))
        return resolved(Grammar(productions, productions[0].name, source=source, notation=self.notation))


def _productions(definitions: list[syntax.Definition], source: Source) -> Iterator[Production]:
    alternatives = ((name.name, alternative) for name, alternatives in definitions for alternative in alternatives)
    copies = 0
    for number, (name, (expression, start, _)) in enumerate(alternatives, 1):
        if tree.nesting(expression) > MAX_NESTING:
            raise source.error(f"this is nested over {MAX_NESTING} deep: move a part into a rule of its own", start)
        copies += tree.written_out_size(expression) - sum(1 for _ in tree.walk(expression))
        if copies > MAX_COPIES:
            raise source.error(f"the counts of the grammar stand for over {MAX_COPIES:,} symbols", start)
        yield Production(name, expression, number, start, source)


_WIRTH = Dialect("wirth", syntax.grammar, syntax.comments)
_PRINTED = Dialect("wirth", syntax.printed_grammar, syntax.printed_comments)
_ISO = Dialect("iso", iso.grammar, iso.comments)
_W3C = Dialect("w3c", w3c.grammar, w3c.comments)
_ABNF = Dialect("abnf", abnf.grammar, abnf.comments)

_HEAD = re.compile(r"(?m)^[^=\n\"';]*=")
_ENDED_LINE = re.compile(r"(?m)^(?![^\n]*;[ \t]*\w[^=\n]*$)[^\n]*[.;][ \t\r]*$")  # and not by an ABNF comment


def recognise(source: Source, notation: str | None) -> tuple[Grammar, Dialect]:
    """The grammar in `source`, and the dialect that read it.

    The first reading in which every name is defined wins, and plain Wirth notation is tried first. If there is none,
    the likeliest dialect that reads the text does.
    """
    if notation not in (None, *NOTATIONS):
        raise ValueError(f"the notation must be one of {', '.join(NOTATIONS)}, not {notation!r}")
    likely = _likely(source) if notation is None else [_PRINTED, _WIRTH, _ISO, _W3C, _ABNF]
    dialects = [dialect for dialect in likely if notation in (None, dialect.notation)]
    readings: dict[Dialect, Grammar] = {}
    errors: dict[Dialect, ParseError] = {}
    for dialect in sorted(dialects, key=lambda dialect: dialect is not _WIRTH):
        try:
            readings[dialect] = dialect.read(source)
        except ParseError as error:
            errors[dialect] = error
            continue
        if not _undefined(readings[dialect]):
            return readings[dialect], dialect
    for dialect in dialects:
        if dialect is _ISO and not notation and dialect in readings and _runs_names_together(readings[dialect], source):
            continue
        if dialect in readings:
            return readings[dialect], dialect
    meant = dialects[0] if dialects[0] is not _PRINTED else _meant(errors)
    if notation is None and meant.notation != "wirth":
        errors[meant].notes += (f"this was read as {NOTATIONS[meant.notation]}: --notation names another",)
    raise errors[meant]


def _runs_names_together(grammar: Grammar, source: Source) -> bool:
    """Whether ISO's notation has only read a faulty text in Wirth's, by taking a sequence for a name with spaces."""
    uses = (use for each in grammar.productions for use in tree.walk(each.expression) if type(use) is Name)
    has_commas = re.search(""",(?!["'])""", source.text)
    return not has_commas and any(" " in use.name and use.name not in grammar.rules for use in uses)


def _meant(errors: dict[Dialect, ParseError]) -> Dialect:
    """Of the dialects whose rules end with a sign, the one that read the most. ISO's must gain a line on Wirth's."""
    wirth = max(_WIRTH, _PRINTED, key=lambda dialect: errors[dialect].offset)
    return _ISO if _ISO in errors and errors[_ISO].line > errors[wirth].line else wirth


def _likely(source: Source) -> list[Dialect]:
    """Where most rules end with a sign, a slip is not to turn the text into ABNF, to which `;` begins a comment."""
    text, with_ends = source.text, [_PRINTED, _WIRTH, _ISO]
    if 2 * len(_ENDED_LINE.findall(text)) >= len(_HEAD.findall(text)) and not (source.filename or "").endswith(".abnf"):
        return with_ends
    others = [_W3C, _ABNF] if "::=" in text else [_ABNF]
    return with_ends + others[:-1] if (source.filename or "").endswith(".wirth") else others + with_ends


def _undefined(grammar: Grammar) -> set[str]:
    return {used for name in grammar.rules for used in grammar.uses(name)} - grammar.rules.keys()


def rule_finder(grammar: Grammar) -> Callable[[str], str | None]:
    """A function from a name to the grammar's own spelling of that rule, if there is one.

    Letter case does not matter in ABNF. Nor do spaces in ISO's notation; and a hyphen or `_` may stand for one, so
    that Wirth notation can name the rule.
    """

    def key(name: str) -> str:
        name = unicodedata.normalize("NFC", name)
        if grammar.notation == "iso":
            return re.sub("[ _-]", "", name)
        return name.lower().removeprefix("<").removesuffix(">") if grammar.notation == "abnf" else name

    spellings = {key(name): name for name in reversed(grammar.rules)}
    return lambda name: name if name in grammar.rules and grammar.notation != "abnf" else spellings.get(key(name))


def resolved(grammar: Grammar) -> Grammar:
    """The grammar with each name spelt as in its rule's first definition, and with the core rules that ABNF uses."""
    if grammar.notation not in ("abnf", "iso"):
        return grammar
    find = rule_finder(grammar := _with_core_rules(grammar) if grammar.notation == "abnf" else grammar)

    def respelt(production: Production) -> Production:
        rule = find(production.name) or production.name

        def respell(use: Expression) -> Expression:
            if not isinstance(use, Name):
                return use
            if (name := find(use.name)) and not (isinstance(use, Prose) and name == rule):
                return Name(name, use.start)
            item, _, excluded = map(find, use.name.partition("-"))
            if grammar.notation == "iso" and item and excluded:
                return tree.difference(Name(item, use.start), Name(excluded, use.start))
            return use

        return replace(production, name=rule, expression=tree.rewritten(production.expression, respell))

    return grammar.with_productions(map(respelt, grammar.productions))


@cache
def _core_rules() -> Grammar:
    source = Source(abnf.CORE_RULES, "the core rules")
    return Grammar(tuple(_productions(abnf.grammar.parse(source.text), source)), "ALPHA", notation="abnf")


def _with_core_rules(grammar: Grammar) -> Grammar:
    core, own = _core_rules(), rule_finder(grammar)
    find = rule_finder(core)
    # An RFC may say where a core rule comes from, as in `DIGIT = <defined in RFC 5234>`.
    productions = [
        replace(each, expression=core.body(name))
        if isinstance(each.expression, Prose) and (name := find(each.name))
        else each
        for each in grammar.productions
    ]
    grammar = grammar.with_productions(productions)
    missing = filter(None, map(find, _undefined(grammar)))
    needed = set(postorder(missing, lambda name: [] if own(name) else core.uses(name)))
    added = (each for each in core.productions if each.name in needed and not own(each.name))
    return grammar.with_productions([*productions, *added])
