"""What is known of one version of a document. Each part is worked out when it is first needed."""

import traceback
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from combi import ParseError, Recovered, Source, Syntax
from interpreters.server.languages import Language
from interpreters.server.positions import LINE_END, Positions

_BYTE_ORDER_MARK = "\ufeff"


class _Reading(NamedTuple):
    text: str
    errors: list[ParseError]

    @property
    def reach(self) -> tuple[float, float]:
        return (self.errors[0].line, self.errors[0].column) if self.errors else (float("inf"), 0)


class Analysis:
    """Offsets are in `text`, which is what a command would read from the file: no byte-order mark, and LF."""

    def __init__(self, language: Language, written: str, path: str | None = None, encoding: str = "utf-16") -> None:
        self.language = language
        self._written, self._path, self._encoding = written, path, encoding

    @cached_property
    def _reading(self) -> _Reading:
        saved = self._written.removeprefix(_BYTE_ORDER_MARK)
        if "\r" not in saved:
            return self._read(saved)
        plain = self._read(LINE_END.sub("\n", saved))
        # A grammar that spells out CRLF, as that of a mail message does, fails at the first line end that it meets.
        if plain.errors and plain.text[plain.errors[0].offset :][:1] in ("\n", ""):
            return max(plain, self._read(saved), key=lambda reading: reading.reach)
        return plain

    def _read(self, text: str) -> _Reading:
        source = Source(text, self._path)
        try:
            return _Reading(text, self.language.errors(source))
        except (Exception, SystemExit) as failure:
            traceback.print_exc()
            return _Reading(text, [source.error(_describe(failure), 0), *self._tree_of(text).errors])

    def _tree_of(self, text: str) -> Recovered[Syntax]:
        """This runs only the functions that decide what matches. If one of them raises, `errors` says so."""
        try:
            return self.language.parser.tree(text, lexer=self.language.lexer)
        except (Exception, SystemExit):
            return Recovered(None, [])

    @cached_property
    def _tree(self) -> Recovered[Syntax]:
        return self._tree_of(self.text)

    @property
    def text(self) -> str:
        return self._reading.text

    @property
    def errors(self) -> list[ParseError]:
        return self._reading.errors

    @property
    def tree(self) -> Syntax | None:
        return self._tree.value

    @cached_property
    def positions(self) -> Positions:
        return Positions(self.text, self._encoding, _BYTE_ORDER_MARK * self._written.startswith(_BYTE_ORDER_MARK))

    def repair_of(self, error: ParseError) -> tuple[int, int, str] | None:
        """With the document's own line ends. The exact parser of a grammar in a file has none, but its tree may."""
        if not (repair := error.repair):
            alike = (other.repair for other in self._tree.errors if other.offset == error.offset and error.expected)
            repair = next(alike, None)
        if not repair:
            return None
        start, end, text = repair
        line_end = LINE_END.search(self._written)
        return start, end, LINE_END.sub(line_end[0], text) if line_end else text


def _describe(failure: BaseException) -> str:
    last = traceback.extract_tb(failure.__traceback__)[-1]
    return f"the parser failed: {type(failure).__name__}: {failure} ({Path(last.filename).name}, line {last.lineno})"
