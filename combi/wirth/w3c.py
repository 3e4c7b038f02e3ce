"""The syntax of the EBNF in the W3C's recommendations, as section 6 of XML 1.0 defines it."""

from __future__ import annotations

import re
import sys
import unicodedata
from functools import partial, reduce

from combi import Parser, fix, many, not_, optional, or_, regex, separated, spaced, spanned, text, then, tight
from combi.wirth import tree
from combi.wirth.syntax import Definition, is_range, literal_of, use_of
from combi.wirth.tree import Expression

_NAME = r"[^\W\d][\w\u0300-\u036f]*(?:[-.][\w\u0300-\u036f]+)*"
_SUFFIXES: dict[str, tuple[int, int | None]] = {"?": (0, 1), "*": (0, None), "+": (1, None)}


def _class_of(negated: str | None, ranges: list[tuple[str, str]]) -> Expression:
    if len(ranges) == 1 and not negated:
        ((low, high),) = ranges
        return tree.Literal(low) if low == high else tree.Range(low, high)
    members = ("-".join(map(_in_class, dict.fromkeys(ends))) for ends in ranges)
    return tree.Pattern(re.compile(f"[{negated or ''}{''.join(members)}]"))


def _in_class(character: str) -> str:
    if character in "\\^-[]&~|":
        return "\\" + character
    return character if " " <= character <= "~" else ascii(character)[1:-1]


_comment = tight("/*" >> fix("this comment is never closed with */", regex(r"(?s).*?\*/")))
_line_comment = regex(r"(?:#(?!x[0-9A-Fa-f])|//)[^\r\n]*")
# The number of a rule would pass for a class, but it begins a line and stands before the rule's name.
_rule_number = regex(rf"(?:\A|[\r\n])[^\S\r\n]*\[[0-9]+[a-z]*\](?=\s*{_NAME}\s*::=)")
_constraint = regex(r"(?i)\[\s*(?:wfc|vc|nsc):[^\]]*\]")
_heading = regex(r"@terminals\b|Productions for terminals:?")
_skip = or_(_rule_number, regex(r"[^\S\r\n]+|\s"), _comment, _line_comment, _constraint, _heading)

_name = regex(_NAME).apply(partial(unicodedata.normalize, "NFC")).named("name")
_string = regex(r""""[^"\r\n]*"|'[^'\r\n]*'""")
_unclosed: Parser[Expression] = regex("['\"]") >> fix("this string needs a closing quote on its line", or_())
_number = regex("[0-9A-Fa-f]+").apply(lambda digits: int(digits, 16))
_code = tight(
    regex("#x(?=[0-9A-Fa-f])")
    >> fix(
        f"a character's code is at most #x{sys.maxunicode:X}",
        _number.where(lambda code: code <= sys.maxunicode, "not a code"),
    ).apply(chr)
)
_member = _code | regex(r"[^\]\r\n]")
_range = not_(not_(_member >> "-" >> _member)) >> fix(
    "a range goes from one character to a later one, as in [a-z]",
    then(_member << "-", _member).where(is_range, "not a range"),
)
_members = many(_range | _member.apply(lambda only: (only, only)), min=1)
_class = tight("[" >> then(optional("^"), _members) << fix("this class needs a closing ] on its line", "]"))


def _sequence(itself: Parser[Expression]) -> Parser[Expression]:
    symbol: Parser[Expression] = or_(
        not_(_name >> "::=") >> use_of(_name),
        _string.apply(lambda written: literal_of(written[1:-1])),
        _unclosed,
        _code.apply(tree.Literal),
        _class.combine(_class_of),
        "(" >> separated(itself, "|", min=1).apply(tree.choice) << ")",
    ).named("symbol")
    factor = then(symbol, many(or_(*_SUFFIXES))).combine(
        lambda item, suffixes: reduce(lambda inner, suffix: tree.repeated(inner, *_SUFFIXES[suffix]), suffixes, item)
    )
    term = separated(factor, "-", min=1).apply(lambda factors: reduce(tree.difference, factors))
    return many(term).apply(tree.sequence)


_alternatives = separated(spanned(fix(_sequence)), "|", min=1)
_definition = then(use_of(_name) << "::=", _alternatives).combine(Definition).named("rule")
grammar = spaced(many(_definition, min=1), _skip)

comments = or_(text(_comment), _line_comment, _string.to(None), regex(r"\[[^\]\r\n]*\]").to(None))
