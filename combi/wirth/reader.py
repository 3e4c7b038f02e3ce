"""Reads the text of a grammar, applies the options to it, and checks that it makes sense."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from combi.analysis.suggestions import did_you_mean
from combi.errors import GrammarError, ParseError, Source
from combi.grammar.graph import postorder
from combi.wirth import syntax, tree
from combi.wirth.expansion import expanded
from combi.wirth.notations import recognise, resolved, rule_finder
from combi.wirth.options import Options, noted_options
from combi.wirth.tree import Expression, Grammar, Name, Production, Prose, walk
from combi.wirth.writer import spelling

_MOST_LISTED = 10


class UnknownRule(GrammarError):
    """An option names a rule that the grammar does not have."""


def read(source: Source, options: Options, *, check: bool = True) -> Grammar:
    """The grammar written in `source`. With `check`, every rule that a parse can reach must be defined."""
    grammar, dialect = recognise(source, options.notation)
    noted = noted_options(source, dialect.comments)
    grammar = _with_rules(_with_rules(grammar, noted.rules), options.rules)
    if grammar.notation == "wirth":  # any sign may stand between the names
        noted = noted._replace(tight=tuple(syntax.NAME.findall(" ".join(noted.tight))))
    try:
        tight, skip = _rules_named(noted.tight, grammar), _rules_named(noted.skip, grammar)
    except UnknownRule as error:  # the fault is the file's, not the caller's
        raise GrammarError(str(error)) from None
    grammar = replace(
        grammar,
        start=grammar.start if options.start is None else _rule_named(options.start, grammar),
        tight=frozenset([*tight, *_rules_named(options.tight, grammar)]),
        skip=tuple(dict.fromkeys([*skip, *_rules_named(options.skip, grammar)])),
        keywords=noted.keywords or options.keywords,
    )
    if grammar.notation in ("abnf", "w3c"):
        grammar = replace(grammar, tight=_tight_by_convention(grammar))
    if grammar.keywords:
        grammar = _with_capitals_as_keywords(grammar)
    if noted.ignore_case or options.ignore_case:
        grammar = grammar.rewritten(_in_any_case)
    _check_exceptions(grammar)
    if check:
        _check_defined(grammar)
    return grammar


def read_grammar(source: Source) -> Grammar:
    """The grammar in the forms that an automaton has, or a GrammarError if it cannot be put so."""
    grammar = read(source, Options())
    plain = expanded(grammar)
    if grammar.skip or grammar.keywords or any(isinstance(part, tree.Difference) for part in plain.expressions()):
        advice = "parse with combi.tools.from_grammar"
        raise GrammarError(f"an automaton cannot have --skip, --keywords or an exception of several letters: {advice}")
    return plain


def _with_rules(grammar: Grammar, texts: Iterable[str]) -> Grammar:
    """A rule that is replaced keeps its place, and a new one goes last."""
    find = rule_finder(grammar)
    given: dict[str, list[Production]] = {}
    for text in texts:
        for production in recognise(Source(text, "--rule"), "wirth")[0].productions:
            name = find(production.name) or production.name
            given.setdefault(name, []).append(replace(production, name=name))
    replaced = set(given)
    productions = [
        production
        for old in grammar.productions
        for production in (given.pop(old.name, []) if old.name in replaced else [old])
    ]
    return resolved(grammar.with_productions([*productions, *(each for new in given.values() for each in new)]))


def _rule_named(name: str, grammar: Grammar) -> str:
    try:
        return rule_finder(grammar)(name) or known_rule(name, grammar.rules)
    except GrammarError as error:
        raise UnknownRule(str(error)) from None


def _rules_named(lists: Iterable[str], grammar: Grammar) -> list[str]:
    """Commas or spaces separate the names in a list, except for the spaces in a name of ISO's notation."""
    find = rule_finder(grammar)
    pieces = (piece.strip() for names in lists for piece in names.split(","))
    return [_rule_named(name, grammar) for piece in pieces for name in ([piece] if find(piece) else piece.split())]


def _tight_by_convention(grammar: Grammar) -> frozenset[str]:
    """ABNF and the W3C's notation skip nothing unless an option asks. The W3C spells its tokens in capitals."""
    if not (grammar.tight or grammar.skip or grammar.keywords):
        return frozenset([grammar.start])
    if grammar.notation == "w3c" and not grammar.tight and not grammar.start.isupper():
        return frozenset(name for name in grammar.rules if name.isupper())
    return grammar.tight


def _with_capitals_as_keywords(grammar: Grammar) -> Grammar:
    def as_keyword(use: Expression) -> Expression:
        is_keyword = type(use) is Name and use.name.isupper() and use.name not in grammar.rules
        return tree.Literal(use.name) if is_keyword else use  # type: ignore[union-attr]

    return grammar.rewritten(as_keyword)


def _in_any_case(terminal: Expression) -> Expression:
    match terminal:
        case tree.Literal(text):
            return syntax.literal_of(text, ignore_case=True)
        case tree.Range(low, high) if high >= "A":
            flags = re.IGNORECASE | (re.ASCII if (low + high).isascii() else 0)
            return tree.Pattern(re.compile(terminal.regex.pattern, flags))
        case tree.Pattern(regex):
            return tree.Pattern(re.compile(regex.pattern, regex.flags | re.IGNORECASE))
    return terminal


def _check_exceptions(grammar: Grammar) -> None:
    """`a = "x" - a .` would match "x" just if it did not."""
    for production in grammar.productions:
        for part in walk(production.expression):
            if isinstance(part, tree.Difference):
                names = (use.name for use in walk(part.excluded) if isinstance(use, Name))
                if production.name in postorder(names, grammar.uses):
                    message = f"what an exception leaves out cannot depend on its own rule, {production.name!r}"
                    raise (production.source or Source("")).error(message, production.start)


def _check_defined(grammar: Grammar) -> None:
    uses = [(production, use) for production, use in undefined_uses(grammar) if production.name in grammar.reachable]
    if uses:
        raise _undefined_error(grammar, *uses[0], [use for _, use in uses])


def _undefined_error(grammar: Grammar, production: Production, use: Name, every: list[Name]) -> ParseError:
    others = list(dict.fromkeys(each.name for each in every if each.name != use.name))
    if isinstance(use, Prose):
        message = f"this part of the rule {production.name!r} is prose"
        notes = [f"replace the rule, as in --rule '{spelling(production.name)} = ... .'"]
    else:
        message, notes = f"the rule {use.name!r} is not defined", did_you_mean(use.name, grammar.rules)
    if others:
        more = f" and {len(others) - _MOST_LISTED} more" * (len(others) > _MOST_LISTED)
        notes.append(f"also not defined: {', '.join(others[:_MOST_LISTED])}{more}")
    if any(type(each) is Name and each.name.isupper() and len(each.name) > 1 for each in every):
        notes.append("--keywords reads a name in capitals as that keyword")
    return (production.source or Source("")).error(message, use.start, use.start + len(use.name), notes=notes)


def undefined_uses(grammar: Grammar) -> Iterator[tuple[Production, Name]]:
    for production in grammar.productions:
        for use in walk(production.expression):
            if isinstance(use, Name) and use.name not in grammar.rules:
                yield production, use


def described_only(grammar: Grammar) -> list[str]:
    """The rules that hold nothing but a comment or prose."""
    return [name for name in grammar.rules if isinstance(grammar.body(name), tree.Remark | Prose)]


def known_rule(name: str, names: Collection[str]) -> str:
    """`name` as the grammar spells it, or a GrammarError if there is no such rule."""
    for form in name, unicodedata.normalize("NFC", name):
        if form in names:
            return form
    raise GrammarError(": ".join([f"the grammar has no rule {name!r}", *did_you_mean(name, names)]))
