"""The text of one definition, with the edits that let it stand in another module.

The text is edited and not printed anew from its tree, which keeps its comments and is the same under every Python.
"""

from __future__ import annotations

import ast
import re
from functools import lru_cache
from typing import Any

from combi.export.scopes import Function, Scopes, parameters
from combi.export.sources import SourceFile, Span, first_line
from combi.export.symbols import STRING_LINE_END, Code

_HEADING = re.compile(r"(?:async\s+)?(?:def|class)[\s\\]+(\w+)")
_ATTRIBUTE = re.compile(r"[\s\\]*\.[\s\\]*\w+")
_PROBE = "name_being_looked_for"

scopes_of = lru_cache(maxsize=1024)(Scopes)


class Excerpt:
    def __init__(self, file: SourceFile, node: Any, *, decorated: bool = True) -> None:
        self.file, self.node = file, node
        self.start, self.end = file.span(node)
        line = first_line(node) if decorated else node.lineno
        text = file.lines[line - 1]
        self.margin = text[: len(text) - len(text.lstrip(" \t"))]
        if isinstance(node, ast.stmt):
            self.start = file.line_starts[line - 1] + len(self.margin)
        self.scopes = scopes_of(node)
        self.nodes = self.scopes.nodes
        self.edits: dict[Span, Code] = {}
        self.unread: list[Span] = []  # what is never evaluated
        self.quoted: list[Span] = []  # what becomes a string
        self.echoed: set[ast.Name] = set()  # the names whose spelling an f-string prints, as in `{name=}`

    def is_kept(self, span: Span) -> bool:
        gone = (*self.edits, *self.unread)
        return self.start <= span[0] and not any(start <= span[0] < end for start, end in gone)

    def is_quoted(self, span: Span) -> bool:
        return any(start <= span[0] < end for start, end in self.quoted)

    def rename(self, name: Code) -> None:
        heading = _HEADING.match(self.file.text, self.file.span(self.node)[0])
        assert heading
        self.edits[heading.span(1)] = name

    def span_of(self, name: ast.Name, attributes: int = 0) -> Span | None:
        """Where `name` stands, with so many attributes after it."""
        strings = [each for each in self.file.ancestors(name) if isinstance(each, ast.JoinedStr)]
        span = self._span_in_string(name, strings[-1]) if strings else self.file.span(name)
        for _ in range(attributes):
            found = span and _ATTRIBUTE.match(self.file.text, span[1])
            span = (span[0], found.end()) if span and found else None
        return span

    def _span_in_string(self, name: ast.Name, string: ast.JoinedStr) -> Span | None:
        """Python 3.11 misplaces the names in an f-string, so try each place where this one is spelt."""

        def names(tree: ast.AST) -> list[ast.Name]:
            return [node for node in ast.walk(tree) if isinstance(node, ast.Name)]

        text, (start, end), index = self.file.text, self.file.span(string), names(string).index(name)
        for found in re.compile(rf"\b{name.id}\b").finditer(text, start, end):
            try:
                probed = ast.parse(f"({text[start : found.start()]}{_PROBE}{text[found.end() : end]})")
            except SyntaxError:
                continue
            if names(probed)[index].id == _PROBE:
                if any(isinstance(node, ast.Constant) and _PROBE in str(node.value) for node in ast.walk(probed)):
                    self.echoed.add(name)
                return found.span()
        return None

    def drop_annotations(self, *, quote_fields: bool) -> None:
        """They may name what is not exported. Those of a class make its fields, so they stay, perhaps as strings."""
        for node in self.nodes:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not self._is_dispatched_to(node):
                for parameter in parameters(node):
                    if parameter.annotation:
                        self._drop_annotation(parameter.annotation, ":")
                if node.returns:
                    self._drop_annotation(node.returns, "->")
            elif isinstance(node, ast.AnnAssign):
                if isinstance(self.file.enclosing(node)[0], Function):
                    if node.value:
                        self._drop_annotation(node.annotation, ":")
                    self.unread.append(self.file.span(node.annotation))
                elif quote_fields and not isinstance(node.annotation, ast.Constant):
                    self.quoted.append(self.file.span(node.annotation))

    def _is_dispatched_to(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> bool:
        """`singledispatchmethod` reads the annotations of what is registered with it."""
        return node is not self.node and any(getattr(each, "attr", "") == "register" for each in node.decorator_list)

    def _drop_annotation(self, annotation: ast.expr, sign: str) -> None:
        text, (start, end) = self.file.text, self.file.span(annotation)
        before = text.rindex(sign, 0, start)
        for _ in range(text.count("(", before, start)):
            end = text.index(")", end) + 1
        while text[before - 1] == " ":
            before -= 1
        is_default = isinstance(self.file.parents[annotation], ast.arg) and text.startswith(" = ", end)
        self.edits[before, end + 3 * is_default] = ["="] * is_default

    def drop_prose(self) -> None:
        """Leave out the comments, and all of a docstring but its first paragraph."""
        for node in self.nodes:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
                start, end = self.file.span(node.body[0])
                if (cut := self.file.text.find("\n\n", start, end)) >= 0:
                    self.edits[cut, end - len('"""')] = []
        self.edits.update((span, []) for span in self.file.comments if span[1] <= self.end and self.is_kept(span))

    def code(self) -> Code:
        text = self._text_without_margin()
        for start, end in self.quoted:
            text[start - self.start : end - self.start] = (
                ascii(char)[1:-1].replace('"', '\\"') if char in '"\\\n' else char
                for char in text[start - self.start : end - self.start]
            )
            self.edits[start, start] = self.edits[end, end] = ['"']
        code: Code = []
        position = self.start
        for (start, end), replacement in sorted(self.edits.items(), key=lambda edit: edit[0]):
            code += ["".join(text[position - self.start : start - self.start]), *replacement]
            position = end
        code.append("".join(text[position - self.start :]))
        is_broken = isinstance(self.node, ast.expr) and self.node.lineno != self.node.end_lineno
        return ["(", *code, ")"] if is_broken else code

    def _text_without_margin(self) -> list[str]:
        """One item for each character, so that offsets still hold."""
        whole = self.file.text[self.start : self.end]
        strings = [
            self.file.span(node)
            for node in self.nodes
            if isinstance(node, ast.Constant | ast.JoinedStr) and node.lineno != node.end_lineno
            if not isinstance(self.file.parents[node], ast.Expr)  # a docstring may move
            if not any(isinstance(each, ast.JoinedStr) for each in self.file.ancestors(node))
        ]
        text = list(whole)
        for found in re.finditer(f"\n({self.margin})?", whole):
            if any(start < self.start + found.start() < end for start, end in strings):
                text[found.start()] = STRING_LINE_END
            elif found[1]:
                text[found.start(1) : found.end()] = [""] * len(self.margin)
        return text
