"""The syntax of ABNF: RFC 5234, with the `%s` and `%i` of RFC 7405 and the `#` lists of HTTP."""

from __future__ import annotations

import re
import sys
from typing import Any

from combi import Parser, Spanned, fix, many, not_, or_, regex, separated, spaced, spanned, then, whitespace
from combi.wirth import tree
from combi.wirth.syntax import Definition, counted, literal_of, prose_of, use_of
from combi.wirth.tree import Expression

# RFC 5234, appendix B.1. Any grammar may use these without defining them.
CORE_RULES = """
ALPHA = %x41-5A / %x61-7A
BIT = "0" / "1"
CHAR = %x01-7F
CR = %x0D
CRLF = CR LF
CTL = %x00-1F / %x7F
DIGIT = %x30-39
DQUOTE = %x22
HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"
HTAB = %x09
LF = %x0A
LWSP = *(WSP / CRLF WSP)
OCTET = %x00-FF
SP = %x20
VCHAR = %x21-7E
WSP = SP / HTAB
"""

_BASES = {"b": 2, "d": 10, "x": 16}
_LIST_SPACE = tree.Repetition(tree.Choice((tree.Literal(" "), tree.Literal("\t"))))


def _characters(written: str) -> Expression | None:
    """What `x41`, `x41.42` or `x41-5A` stands for, if it is valid."""
    base, digits = _BASES[written[0].lower()], written[1:]
    try:
        text = "".join(chr(int(number, base)) for number in re.split("[.-]", digits))
    except (ValueError, OverflowError):
        return None
    if "-" not in digits:
        return tree.Literal(text)
    return tree.Range(text[0], text[1]) if text[0] <= text[1] else None


def _bounds_of(written: str) -> tuple[int, int | None]:
    least, *most = re.split("[*#]", written)
    return int(least or 0), int(least) if not most else int(most[0]) if most[0] else None


def _comma_list(bounds: tuple[int, int | None], item: Expression) -> Expression:
    least, most = bounds
    another = tree.sequence([_LIST_SPACE, tree.Literal(","), _LIST_SPACE, item])
    some = tree.sequence([item, tree.repeated(another, max(least - 1, 0), most and most - 1)])
    return tree.EMPTY if most == 0 else some if least else tree.Option(some)


_comment = regex(r";[^\r\n]*")
# An RFC's text breaks its grammar with the foot of one page and the head of the next.
_page_break = regex(r"(?m)(?<![^\r\n\f])(?:[^\s;][^\r\n]*\[Page [0-9]+\]|RFC [0-9]+  [^\r\n]* [0-9]{4})(?=[ \t\r]*$)")
_skip = or_(whitespace, _comment, _page_break)

_name = regex(r"[^\W\d_][\w-]*").named("name")
_defined_as = or_("=/", "=")
_string = regex(r'(?:%[sSiI])?"[^"\r\n]*"')
_text = _string.apply(lambda written: literal_of(written.split('"')[1], ignore_case=written[:2].lower() != "%s"))
_unclosed: Parser[Expression] = regex(r'(?:%[sSiI])?"') >> fix('this string needs a closing " on its line', or_())
_DIGITS = "[0-9A-Fa-f]+"
_number = regex(rf"[bdxBDX]{_DIGITS}(?:-{_DIGITS}|(?:\.{_DIGITS})*)").apply(_characters)
_codes: Parser[Any] = regex("%(?=[bdxBDX])") >> fix(
    f"a character's code is at most %x{sys.maxunicode:X}, and a range goes upwards, as in %x41-5A",
    _number.where(bool, "not a code"),
)
_prose = regex("<[^<>]*>")
_COUNT = "[0-9]{0,18}"
_repeat = regex(rf"{_COUNT}\*{_COUNT}|[0-9]{{1,18}}").apply(_bounds_of).named("count")
_list_repeat = regex(f"{_COUNT}#{_COUNT}").apply(_bounds_of)


def _concatenation(itself: Parser[Expression]) -> Parser[Expression]:
    inside = separated(itself, "/", min=1).apply(tree.choice)
    element: Parser[Expression] = or_(
        not_(_name >> _defined_as) >> use_of(_name),
        _text,
        _unclosed,
        _codes,
        prose_of(_prose),
        "(" >> inside << ")",
        ("[" >> inside << "]").apply(tree.Option),
    ).named("element")
    listed = _list_repeat.where(lambda pair: pair[1] is None or pair[0] <= pair[1], "the counts are not in order")
    repetition = then(listed, element).combine(_comma_list) | counted(_repeat, element)
    return many(repetition.named("element"), min=1).apply(tree.sequence)


_alternatives: Parser[list[Spanned[Expression]]] = separated(spanned(fix(_concatenation)), "/", min=1)
# A rule ends where the next begins, so it does not matter how an RFC has indented them.
_definition = then(use_of(_name) << _defined_as, _alternatives).combine(Definition).named("rule")
grammar = spaced(many(_definition, min=1), _skip)

comments = or_(_comment, _string.to(None), _prose.to(None))
