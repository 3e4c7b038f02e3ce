"""The work of `combi grammar generate`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from random import Random
from typing import Any, NamedTuple

from toolz import groupby

from combi.analysis.inputs import empty_input
from combi.cli.loading import rule_in_option
from combi.combinators import spaced
from combi.errors import GrammarError, ParseError
from combi.generation import Choices, Generator, RandomChoices
from combi.generation.constraints import Conflict
from combi.generation.diagnostics import as_words
from combi.generation.patterns import sample
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Node
from combi.parser import Parser
from combi.tools.alphabet import mentioned_codes
from combi.wirth.to_parser import parser_of
from combi.wirth.tree import Grammar

_SPELLINGS = 20
_NEAR = 26  # characters this close to one that the grammar mentions fill out its ranges, as in "α" … "ω"


class Constraint(NamedTuple):
    rule: str
    regex: re.Pattern[str]
    wanted: bool


def sentences(loaded: Grammar | Parser[Any], constraints: list[Constraint], seed: int | None) -> Iterator[str]:
    """Random sentences without end."""
    generator, choices = _generator(loaded, constraints), RandomChoices(Random(seed))
    while True:
        yield _written(generator.sentence(choices))


def cover(loaded: Grammar | Parser[Any], constraints: list[Constraint]) -> list[str]:
    """A fixed list of short sentences that together take every part of the grammar."""
    return [_written(sentence) for sentence in _generator(loaded, constraints, whole=True).cover()]


def _generator(loaded: Grammar | Parser[Any], constraints: list[Constraint], whole: bool = False) -> Generator:
    """The sentences of a grammar in a file need not be ones that ordered choice accepts.

    Characters that do not print are left out of classes, unless no sentence, or no `whole` grammar, can do without.
    """
    root = (parser_of(loaded) if isinstance(loaded, Grammar) else loaded)._node
    graph = walk(root)
    named = [node for node in graph if isinstance(node, nodes.Named)]
    names = loaded.rules if isinstance(loaded, Grammar) else dict.fromkeys(node.name for node in named)
    constraints = [each._replace(rule=rule_in_option(each.rule, names)) for each in constraints]
    is_text = empty_input(root) == ""
    make = partial(Generator, root, separator=" ", ordered=not isinstance(loaded, Grammar))
    generator = None
    if is_text:
        with suppress(GrammarError):  # it may need a character that does not print
            generator = make(alphabet=_printable_alphabet(graph))
    generator = make() if generator is None or (whole and generator.diagnoses()) else generator
    if isinstance(loaded, Grammar) and not isinstance(generator.samples[0], str):  # it would do only for tokens
        raise GrammarError("no text is a sentence of the grammar: `combi grammar lint` may say why")
    if constraints:
        keep, wanted = partial(_allows, constraints), _wanted_literals(constraints)
        make = partial(make, alphabet=generator.vocabulary.alphabet, keep=keep, wanted=wanted)
        return _constrained(make, constraints, named if is_text else [])
    return generator


def _constrained(make: Callable[..., Generator], constraints: list[Constraint], named: list[nodes.Named]) -> Generator:
    by_chance = None
    with suppress(GrammarError):
        by_chance = make()
    # Chance seldom meets a narrow requirement, such as `name=^total`, so the text is now made from its regex. That
    # would pass over the constraints on any rule inside.
    constrained = {each.rule for each in constraints}
    rules = {rule.name: rule for rule in named if rule.name in constrained}
    innermost = {name: rule for name, rule in rules.items() if not set(rules.values()) & set(walk(rule.item))}
    overrides = {
        each.rule: partial(_text_for, each, constraints)
        for each in constraints
        if each.wanted and (rule := innermost.get(each.rule))
        if (by_chance is None or rule in by_chance.survey.refusals) and _spells(each.regex, rule)
    }
    if overrides:
        with suppress(GrammarError):
            return make(overrides=overrides)
    if by_chance:
        return by_chance
    raise GrammarError(f"found no sentence that meets the constraints on {', '.join(map(repr, sorted(constrained)))}")


def _wanted_literals(constraints: list[Constraint]) -> Callable[[nodes.Named, Choices], list[Node]]:
    """Chance seldom reaches a word that lies deep in a grammar, so a rule is led to those that it must have."""

    @cache
    def inside(rule: nodes.Named) -> dict[str, list[Node]]:
        literals = (node for node in walk(rule.item) if isinstance(node, nodes.Literal) and node.text)
        return groupby(lambda node: _written(node.text).lower(), literals)  # type: ignore[no-any-return]

    def wanted_in(rule: nodes.Named, choices: Choices) -> list[Node]:
        literals = inside(rule)
        wanted = (sample(each.regex, " ", choices)[0] for each in constraints if each.wanted and each.rule == rule.name)
        any_word = "|".join(map(re.escape, sorted(literals, key=len, reverse=True))) or "(?!)"
        return [choices.among(literals[word]) for word in re.findall(any_word, " ".join(wanted).lower())]

    return wanted_in


def _spells(regex: re.Pattern[str], rule: Node) -> bool:
    """Whether a match of `regex` can be the whole of `rule`, and not only a part."""
    parser, choices = spaced(Parser[object](rule)), RandomChoices(Random(0), plainness=0.3)
    for _ in range(_SPELLINGS):
        with suppress(ParseError):
            parser.parse(sample(regex, None, choices)[0])
            return True
    return False


def _text_for(requirement: Constraint, constraints: list[Constraint], choices: Choices) -> str:
    text: str = sample(requirement.regex, None, choices)[0]
    if not _allows(constraints, requirement.rule, text):
        raise Conflict
    return text


def _allows(constraints: list[Constraint], rule: str, text: Any) -> bool:
    return all(bool(each.regex.search(_written(text))) == each.wanted for each in constraints if each.rule == rule)


def _written(sentence: Any) -> str:
    if isinstance(sentence, bytes):
        return repr(sentence)[2:-1]
    return sentence if isinstance(sentence, str) else as_words(sentence)


def _printable_alphabet(graph: list[Node]) -> str:
    """No line end or control character, so that a sentence stays on its line."""
    near = (code + step for code in mentioned_codes(graph) for step in range(-_NEAR, _NEAR))
    codes = [*range(48, 127), *range(32, 48), *(code for code in near if 128 <= code < 0x110000)]
    return "".join(filter(str.isprintable, map(chr, dict.fromkeys(codes))))
