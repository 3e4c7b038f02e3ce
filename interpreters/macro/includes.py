"""`INCLUDE`, the one primitive that reads a file."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from combi import Source
from interpreters.macro.frames import Frame
from interpreters.macro.limits import MIN_ARGUMENT_LIMIT
from interpreters.macro.machine import Machine
from interpreters.macro.texts import Text
from interpreters.macro.tree import MacroError, brief
from interpreters.macro.verbatim import trimmed

_STEPS_PER_INCLUDE = 100  # resolving a path takes many system calls


class IncludePath:
    """The folders whose files may be included."""

    def __init__(self, folders: Iterable[str | os.PathLike[str]], encoding: str | None) -> None:
        self._folders = [Path(folder) for folder in folders]
        self._encoding = encoding
        for folder in self._folders:
            if not os.path.isdir(folder):
                raise ValueError(f"cannot include files from {folder}, which is not a folder")
        self._roots = [os.path.realpath(folder) for folder in self._folders]

    def find(self, name: str, written_in: Source | None) -> Path:
        """The first file of this name in one of the folders, or else beside the file that asks for it."""
        if not name or "\0" in name:
            raise MacroError(f"'{brief(name)}' cannot be a file's name")
        candidates = [folder / name for folder in self._folders]
        beside = Path((written_in and written_in.filename) or "").parent / name
        for path in [*candidates, beside]:
            if self._allows(path) and os.path.isfile(path):
                return path
        folders = ", ".join(map(str, self._folders))
        # Whether a file outside exists is not looked at, so the message cannot tell.
        if not all(map(self._allows, candidates)):
            raise MacroError(f"'{brief(name)}' is outside the folders that -I allows: {folders}")
        raise MacroError(f"there is no file '{brief(name)}' in the folders that -I allows: {folders}")

    def _allows(self, path: Path) -> bool:
        try:
            return any(map(Path(os.path.realpath(path)).is_relative_to, self._roots))
        except ValueError:  # a name that the file system cannot encode
            return False

    def read(self, path: Path) -> Source:
        """Like every input of the command, it cannot also be the file that `-o` names."""
        from combi.cli import read_source  # a caller that includes nothing need not load click

        if not os.access(path, os.R_OK):
            raise MacroError(f"cannot read {path}: permission denied")
        return read_source(path, self._encoding, keep_line_ends=True)

    def include(self, machine: Machine, frame: Frame) -> None:
        machine.budget.charge(_STEPS_PER_INCLUDE + len(machine.open_files))
        name, place = trimmed(frame.values[0]), frame.call_text.place(frame.call.start)
        try:
            path = self.find(name, place[0] if place else None)
        except MacroError as error:
            written = trimmed(machine.argument_as_written(frame, 0))
            if written == name:
                raise
            raise MacroError(f"{error}; the name is the expansion of '{brief(written)}'") from None
        refuse_cycle(machine.open_files, path)
        if path not in machine.parsed_files:
            if path.stat().st_size > max(machine.options.max_output, MIN_ARGUMENT_LIMIT):
                raise machine.budget.too_large()
            source = self.read(path)
            machine.budget.charge(machine.notation.parsing_cost(source.text))
            machine.parsed_files[path] = machine.notation.parse_file(source)
        source, calls = machine.parsed_files[path]
        machine.read(frame, Text(source.text, source), (calls, 0, len(source.text)), frame.out, machine.end_file)
        machine.begin_file(frame, source)


def refuse_cycle(open_files: Sequence[Source], path: Path) -> None:
    names = [source.filename for source in open_files if source.filename]
    for index, name in enumerate(names):
        with suppress(OSError, ValueError):  # the document's name need not be a file's
            if path.samefile(name):
                raise MacroError(f"a file includes itself: {' -> '.join([*names[index:], str(path)])}")
