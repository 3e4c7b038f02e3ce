"""The syntax of ISO 14977's EBNF, with the other spellings that it allows for its signs."""

from __future__ import annotations

import unicodedata

from combi import (
    Parser,
    fix,
    literal,
    many,
    not_,
    optional,
    or_,
    regex,
    separated,
    spaced,
    spanned,
    text,
    then,
    tight,
    whitespace,
)
from combi.wirth import tree
from combi.wirth.syntax import count, counted, definition_of, literal_of, prose_of, range_of, use_of
from combi.wirth.tree import Expression

_comment: Parser[object] = fix(
    lambda itself: tight(
        "(*" >> many(itself | regex(r"[^(*]+|\((?!\*)|\*(?!\))")) >> fix("this comment is never closed with *)", "*)")
    )
)

# The standard has no hyphen in a name, but grammars that cite it do. `notations.py` tells those from exceptions.
_WORD = r"\w[\w\u0300-\u036f]*(?:-[\w\u0300-\u036f]+)*"
_name = (
    regex(rf"(?!\d){_WORD}(?:\s+{_WORD})*")
    .apply(lambda written: unicodedata.normalize("NFC", " ".join(written.split())))
    .named("name")
)
_string = regex(r"""(?!"{3}|'{3})(?:"[^"\r\n]*"|'[^'\r\n]*')|[‘’][^’\r\n]*’|“[^”\r\n]*”""")
_unclosed: Parser[Expression] = regex("['\"]") >> fix("this terminal needs a closing quote on its line", or_())
_terminal = _string.apply(lambda written: written[1:-1])
_dots = regex(r"(?:…|\.\.\.?)|\|\s*(?:…|\.\.\.?)\s*\|")  # no part of the standard, but usual in its grammars
_special = regex(r"\?[^?]*\?")
_or = or_("|", regex(r"/(?!\))|!"))


def _single_definition(itself: Parser[Expression]) -> Parser[Expression]:
    inside = separated(itself, _or, min=1).apply(tree.choice)
    primary: Parser[Expression] = or_(
        not_(_name >> "=") >> use_of(_name),
        range_of(_terminal, _dots),
        _terminal.apply(literal_of),
        _unclosed,
        prose_of(_special),
        ("[" >> inside << "]" | "(/" >> inside << "/)").apply(tree.Option),
        ("{" >> inside << "}" | "(:" >> inside << ":)").apply(tree.Repetition),
        "(" >> inside << ")",
    ).named("symbol")
    factor = counted(count.apply(lambda times: (times, times)) << "*", primary)
    # `{ a }-`, which leaves out the empty string, is how the standard says one or more.
    term = then(factor, optional("-" >> optional(factor, tree.EMPTY))).combine(tree.difference)
    return many(or_(term, regex(",").to(tree.EMPTY).named("','"))).apply(tree.sequence)


_definition = definition_of(_name, literal("="), separated(spanned(fix(_single_definition)), _or, min=1), _comment)
grammar = spaced(many(_definition, min=1), whitespace | _comment)

comments = or_(text(_comment), _string.to(None), _special.to(None))
