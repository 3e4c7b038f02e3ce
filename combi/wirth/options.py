"""What a notation cannot say about a grammar. It comes from a call, or from comments in the grammar's own text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from combi import Parser, many, optional, or_, regex, spaced, then
from combi.errors import ParseError, Source


class Options(NamedTuple):
    """`rules` are texts in Wirth notation, which add rules or replace them."""

    notation: str | None = None
    start: str | None = None
    rules: tuple[str, ...] = ()
    tight: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    keywords: bool = False
    ignore_case: bool = False


def several(texts: Iterable[str]) -> tuple[str, ...]:
    """An argument that takes several texts may be given just one."""
    return (texts,) if isinstance(texts, str) else tuple(texts)


_OPTION = r"--(?:tight|skip|rule|keywords|ignore-case)(?![\w-])"
_argument = regex(rf"(?s)(?:(?!\s{_OPTION}).)+").apply(str.strip).named("argument")
_option = or_(
    then(regex(r"--(?:tight|skip|rule)\b"), optional(regex(rf"(?!{_OPTION})") >> _argument, "")),
    then(regex(r"--(?:keywords|ignore-case)\b")).apply(lambda flag: (*flag, "")),
)
_options = spaced(many(_option, min=1))
_OPENING = re.compile(r"(\(\*|/\*|;|#|//) (?=--)")


def noted_options(source: Source, comments: Parser[str | None]) -> Options:
    """The options in the comments that begin a line and hold nothing else. `comments` finds the comments."""
    found: list[tuple[str, str]] = []
    # The search spares most grammars the compiling of a second parser.
    for comment, start, _ in comments.scan(source.text) if re.search(_OPTION, source.text) else ():
        begins_line = not source.text[source.text.rfind("\n", 0, start) + 1 : start].rpartition("\r")[2].strip(" \t")
        if comment and begins_line and (opening := _OPENING.match(comment)):
            inside = comment[opening.end() : -2 if opening[1].endswith("*") else None]
            try:
                found += _options.parse(inside)
            except ParseError:
                continue  # it is a remark about an option

    def arguments(option: str) -> tuple[str, ...]:
        return tuple(argument for name, argument in found if name == option)

    return Options(
        rules=tuple(text[1:-1] if text[:1] in ("'", '"') else text for text in arguments("--rule")),
        tight=arguments("--tight"),
        skip=arguments("--skip"),
        keywords=bool(arguments("--keywords")),
        ignore_case=bool(arguments("--ignore-case")),
    )
