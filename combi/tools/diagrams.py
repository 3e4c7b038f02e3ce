"""Railroad diagrams, on one HTML page that needs no other file."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from html import escape
from typing import Any
from urllib.parse import quote

from combi.extras import needs_extra
from combi.parser import ParserLike
from combi.wirth import tree
from combi.wirth.from_parser import readable_grammar
from combi.wirth.tree import Expression, Grammar
from combi.wirth.writer import visible, write_expression

_WIDEST_ROW = 800  # pixels
_LONGEST_LABEL = 70  # characters; the whole text is the box's tooltip
_STYLE = """
body { margin: 1.5em 2em; font: 15px system-ui, sans-serif; color: #222; background: #fff }
h2 { margin: .8em 0 0; font: bold 17px monospace }
section { overflow-x: auto }
section:target h2 { background: #fff3bf }
p { margin: 0; color: #666; font-size: 13px }
a { color: #1b55a8 }
path { fill: none; stroke: #444; stroke-width: 1.5 }
rect { fill: #e6f4e1; stroke: #444; stroke-width: 1.5 }
text { font: 14px monospace; text-anchor: middle; white-space: pre }
text.comment { font: italic 11.5px monospace; fill: #666 }
.non-terminal > rect { fill: #e3edfb }
rect.group-box { fill: none; stroke-dasharray: 4 3 }
.pattern > rect { fill: #fdf3dc }
svg a text { fill: #1b55a8; text-decoration: underline }
"""


def diagram(parser: ParserLike[object]) -> str:
    """An HTML page with a railroad diagram of each rule, linked to the rules that it uses and that use it.

    It needs the `diagrams` extra.

    >>> diagram("a").startswith("<!DOCTYPE html>")
    True
    """
    return page_of(readable_grammar(parser, exact=False))


def page_of(grammar: Grammar) -> str:
    with needs_extra("diagrams"):
        import railroad
    users: dict[str, dict[str, None]] = {name: {} for name in grammar.rules}
    for production in grammar.productions:
        for use in tree.walk(production.expression):
            if isinstance(use, tree.Name) and use.name in users and use.name != production.name:
                users[use.name][production.name] = None
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{_text(grammar.start)}: syntax diagrams</title><style>{_STYLE}</style></head><body>",
    ]
    drawing = _Drawing(railroad, grammar)
    for name in grammar.rules:
        lines.append(f'<section id="{_anchor(name)}"><h2>{_text(name)}</h2>')
        if users[name]:
            links = ", ".join(f'<a href="#{_anchor(user)}">{_text(user)}</a>' for user in users[name])
            lines.append(f"<p>used by {links}</p>")
        lines += [drawing.svg(name), "</section>"]
    return "\n".join([*lines, "</body></html>\n"])


def _text(text: str) -> str:
    return escape(visible(text))


def _anchor(name: str) -> str:
    return quote(name, safe="", errors="backslashreplace")


class _Drawing:
    def __init__(self, railroad: Any, grammar: Grammar) -> None:
        self.railroad = railroad
        self.grammar = grammar

    def svg(self, name: str) -> str:
        picture = self.railroad.Diagram(self.draw(self.grammar.body(name))).format(12)
        pending = [picture]
        while pending:
            element = pending.pop()
            children = getattr(element, "children", [])
            if getattr(element, "name", None) == "a":  # the package puts a link's text in twice
                del children[1:]
            pending += children
        pieces: list[str] = []
        picture.writeSvg(pieces.append)
        return "".join(pieces)

    def draw(self, expression: Expression) -> Any:
        railroad = self.railroad
        parts = [self.draw(part) for part in tree.parts(expression)]
        match expression:
            case tree.Literal(text):
                return self.box(railroad.Terminal, text if text == text.strip(" ") else text.replace(" ", "␣"))
            case tree.Range() | tree.Pattern():
                return self.box(railroad.Terminal, write_expression(expression), cls="pattern")
            case tree.Name(name) if name in self.grammar.rules:
                return self.box(railroad.NonTerminal, name, href=f"#{_anchor(name)}")
            case tree.Name(name):
                return self.box(railroad.Terminal, name, cls="pattern")
            case tree.Difference():
                return railroad.Sequence(parts[0], railroad.Group(parts[1], "but not"))
            case tree.Remark(text):
                return self.box(railroad.Comment, text)
            case tree.Sequence():
                rows = [railroad.Sequence(*row) for row in _rows(parts)]
                return railroad.Stack(*rows) if len(rows) > 1 else rows[0] if rows else railroad.Skip()
            case tree.Choice():
                return railroad.Choice(0, *parts) if parts else railroad.Comment("never matches")
            case tree.Option():
                return railroad.Optional(*parts)
            case tree.Repetition(_, least, most):
                times = railroad.Comment(_times(least, most)) if least > 1 or most else None
                return (railroad.OneOrMore if least else railroad.ZeroOrMore)(*parts, times)
            case tree.Separated():
                return railroad.OneOrMore(*parts)
            case tree.Tagged(_, tag):
                return railroad.Sequence(*parts, self.box(railroad.Comment, f"^{tag}"))

    def box(self, kind: Any, text: str, **options: str) -> Any:
        text = visible(text)
        if len(text) > _LONGEST_LABEL:
            options["title"], text = text, text[: _LONGEST_LABEL - 1] + "…"
        box = kind(text, **options)
        box.width += self.railroad.CHAR_WIDTH * sum(unicodedata.east_asian_width(each) in "WF" for each in text)
        return box


def _times(least: int, most: int | None) -> str:
    if most is None:
        return f"at least {least} times"
    return f"{least} times" if least == most else f"{least} to {most} times" if least else f"at most {most} times"


def _rows(items: list[Any]) -> Iterator[list[Any]]:
    row: list[Any] = []
    width = 0
    for item in items:
        if row and width + item.width > _WIDEST_ROW:
            yield row
            row, width = [], 0
        row.append(item)
        width += item.width + 20
    if row:
        yield row
