"""Numbers an outline. Each line starts with "- " or "* ", and is indented under the item that it belongs to.

Example: python examples/outline.py examples/data/trip.outline
"""

from collections.abc import Iterator
from typing import NamedTuple

from combi import Lexer, forward, many, optional, regex, then, token, whitespace
from combi.common import line_comment


class Item(NamedTuple):
    title: str
    children: list["Item"]


# Any other line is a token too, so that the grammar can say what it wanted in its place.
lexer = Lexer(
    {"item": regex(r"[-*][ \t]+\S[^\r\n]*"), "other": regex(r"[^\r\n]+")},
    skip=[whitespace, line_comment("#")],
    indentation=True,
)

title = token("item").apply(lambda line: line[1:].strip()).named("list item") << token("NEWLINE")
item = forward()
block = token("INDENT") >> many(item, min=1) << token("DEDENT")
item.define(then(title, optional(block)).combine(lambda title, children: Item(title, children or [])))
outline = many(item)


def parse(text: str, filename: str | None = None) -> list[Item]:
    return outline.parse(lexer.tokenize(text, filename))


def numbered(items: list[Item]) -> Iterator[str]:
    pending = [("", Item("", items))]  # a stack, since an outline may be deeper than Python can recurse
    while pending:
        number, (title, children) = pending.pop()
        if number:
            yield f"{number} {title}"
        pending += reversed([(f"{number}{place}.", child) for place, child in enumerate(children, 1)])


if __name__ == "__main__":
    import click

    from combi.cli import command, encoding_option, read_source, write_output

    @command(help=__doc__)
    @click.argument("file", default="-")
    @encoding_option
    def main(file, encoding):
        source = read_source(file, encoding)
        for line in numbered(parse(source.text, source.filename)):
            write_output("-", f"{line}\n")

    main()
