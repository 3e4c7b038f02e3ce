"""The notation of extensions. A construct's own syntax is a Wirth expression."""

from typing import Any

from combi import (
    Parser,
    Spanned,
    ahead,
    eof,
    fix,
    keyword,
    literal,
    many,
    not_,
    optional,
    or_,
    regex,
    separated,
    spaced,
    spanned,
    succeed,
    then,
)
from combi.automata.extensions.tree import WHOLE, Injection, Label, MarkedText, Meaning, Template
from combi.wirth import syntax as wirth

_placeholder: Parser[str | MarkedText | Label] = or_(
    regex("[0-9]+").apply(MarkedText), regex(r"label\w*").apply(Label), literal("#")
)
_pieces = many(regex("[^#]+") | "#" >> _placeholder)

reserved = or_(*map(keyword, ["DEFINE", "INJECT", "MEANING", "END"]))
name = (not_(reserved) >> wirth.name).named("name")
mark = regex("[0-9]+").named("number")
expression = wirth.expression_of(name, wirth.tag | (":" >> mark).apply(lambda number: f":{number}"))

place: Parser[Any] = optional(keyword("LAST") | keyword("OR"), "FIRST")
injection = then(keyword("INJECT") >> spanned(name), keyword("AT") >> spanned(name), place << ".").combine(Injection)

tag = (not_(reserved | mark >> ":") >> spanned(wirth.tag_name)).named("tag")
template = ahead(wirth.quoted) >> fix(
    "in a template, # begins a number, as in #1, or a label, as in #label; ## is the character itself",
    many(wirth.quoted).apply("\n".join).convert(_pieces.parse),
)
body: Parser[tuple[list[Spanned[str]], Template | None]] = then(succeed([]), template) | then(
    separated(tag, optional(",")), succeed(None)
)


def _meaning(mark: Parser[str]) -> Parser[Meaning]:
    return then(spanned(mark), body).combine(lambda found, parts: Meaning(found, *parts))


meanings: Parser[list[Meaning]] = or_(
    keyword("MEANING") >> many(_meaning(mark << ":"), min=1),
    _meaning(keyword("MEANING").to(WHOLE)).apply(lambda whole: [whole]),
    succeed([]),
)
heading = keyword("DEFINE") >> spanned(name) << keyword("AS")
ending = keyword("END") | ahead(keyword("DEFINE") | eof)
extension = then(heading, expression << optional("."), many(injection), meanings << ending)

extensions = spaced(many(extension), wirth.skip)
start_of_program = extensions >> not_(keyword("DEFINE")) >> regex(".").named("program")
# At the top of a program, an extension is read only once its heading has been seen, and a mistake in it is an error.
next_heading = spaced(heading, wirth.skip)
next_extension = spaced(spanned(extension), wirth.skip)
