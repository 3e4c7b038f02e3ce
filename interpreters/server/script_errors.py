"""The errors of one SCRIPT file, checked together with the files that it needs."""

from collections.abc import Iterator
from pathlib import Path

import click
from toolz import unique

from combi import ParseError, Source
from combi.cli import read_source
from interpreters.lamb.limits import MAX_STEPS
from interpreters.script import Program, ScriptError
from interpreters.script.loader import Loader
from interpreters.script.tree import Import, Malformed


def script_errors(source: Source) -> list[ParseError]:
    loader = Loader(None)
    malformed = [entry for module, _ in loader.add(source) for entry in module.each(Malformed)]
    try:
        Program([source, *_imported_files(source, loader)], {}, MAX_STEPS, None)
    except ScriptError as mistakes:
        own = [error for error in mistakes.errors if error.filename == source.filename]
        for error in own:  # the reader has this file open, and need not be told its path
            error.notes = tuple(note.replace(f"{source.filename}:", "") for note in error.notes)
        for entry in malformed:
            _add_repair(entry, own, source)
        others = (error for error in mistakes.errors if error.filename != source.filename)
        return [*(_told_in(source, error) for error in unique(others, key=lambda error: error.filename)), *own]
    return []


def _imported_files(source: Source, loader: Loader) -> Iterator[Source]:
    """A module names what it imports but not where that is, so the files beside it are searched."""
    unused = list(_neighbours(Path(source.filename))) if source.filename and _missing(loader) else []
    while found := next((each for each in unused if _defines(each, _missing(loader))), None):
        unused.remove(found)
        loader.add(found)
        yield found


def _missing(loader: Loader) -> set[str]:
    imported = {entry.module.text for module, _ in loader.modules for entry in module.each(Import)}
    return imported - {module.name.text for module, _ in loader.modules}


def _defines(source: Source, names: set[str]) -> bool:
    is_likely = any(name in source.text for name in names)
    return is_likely and any(module.name.text in names for module, _ in Loader(None).add(source))


def _neighbours(path: Path) -> Iterator[Source]:
    for other in sorted(path.parent.glob("*.script")):
        try:
            yield from [read_source(other)] if other != path else []
        except (click.UsageError, ParseError):
            continue  # if it holds a module that is wanted, the checker says that there is none


def _add_repair(entry: Malformed, errors: list[ParseError], source: Source) -> None:
    """The grammar passes over a malformed entry by itself, so `recover` has not tried to mend it."""
    shift = entry.span.start
    for found in entry.parser.recover(source.text[shift : entry.span.end], max_errors=1).errors:
        # An entry that is only unfinished is reported at the token after it.
        reported = next((error for error in errors if error.offset >= shift + found.offset and error.expected), None)
        if reported and found.repair:
            start, end, text = found.repair
            reported.repair = shift + start, shift + end, text


def _told_in(source: Source, error: ParseError) -> ParseError:
    """An error in another file may hide errors in this one, so it is shown at the top of this one."""
    return source.error(f"{Path(error.filename or '').name}:{error.line}:{error.column}: {error.message}", 0)
