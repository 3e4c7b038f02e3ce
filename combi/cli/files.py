"""The one way that commands read and write files."""

import codecs
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import click

from combi.cli.writing import write_file
from combi.errors import Source

F = TypeVar("F", bound=Callable[..., Any])

_FOR_HOST_NAMES = ("idna", "punycode")  # codecs that Python lists with the text encodings
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# Windows reads the five bytes that its code page leaves undefined as control characters; Python's codec refuses them.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def encoding_option(command: F) -> F:
    """Give a click command the `--encoding` option, to pass on to `read_source` or `read_input`.

    >>> click.command()(encoding_option(lambda encoding: None)).params[0].name
    'encoding'
    """
    help = "The encoding of the input. By default: UTF-8, or UTF-16 with a byte-order mark, or else Windows-1252."
    return click.option("--encoding", metavar="NAME", callback=_check_encoding, help=help)(command)


def _check_encoding(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    try:
        if name is None or codecs.lookup(name).name not in _FOR_HOST_NAMES:
            b"\xff".decode(name or "utf-8", "replace")
            return name
    except (LookupError, ValueError):
        pass
    raise click.BadParameter(f"{name!r} is not a text encoding that Python knows")


def read_source(path: str | os.PathLike[str], encoding: str | None = None, *, keep_line_ends: bool = False) -> Source:
    """Read a file, or standard input for `-`, in whatever encoding it has. Line ends become LF unless kept.

    A file that cannot be opened is a `click.UsageError`. So is the one that the running command would overwrite: the
    one in its parameter `output`, if it has that.

    >>> read_source(__file__).text[:3] == 3 * '"'
    True
    """
    name = "<stdin>" if path == "-" else os.fspath(path)
    text = _decode(read_bytes(path), encoding, name).removeprefix("\ufeff")
    return Source(text if keep_line_ends or "\r" not in text else re.sub(r"\r\n?", "\n", text), name)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    refuse_if_output(path)
    try:
        return (sys.stdin.buffer.read() if sys.stdin else b"") if path == "-" else Path(path).read_bytes()
    except (OSError, ValueError) as error:
        name = "<stdin>" if path == "-" else os.fspath(path)
        raise click.UsageError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from error


def refuse_if_output(path: str | os.PathLike[str]) -> None:
    """A slip such as `-o` with the name of the source would otherwise replace it by its translation."""
    context = click.get_current_context(silent=True)
    output = context.params.get("output") if context else None
    if not isinstance(output, str | os.PathLike) or output == "-" or not os.path.isfile(output):
        return
    if _is_same_file(output, sys.stdin if path == "-" else path):
        raise click.UsageError(f"{os.fspath(output)} is an input, so the output cannot go there")


def _is_same_file(path: str | os.PathLike[str], other: str | os.PathLike[str] | IO[str] | None) -> bool:
    with suppress(OSError, ValueError):
        if other is not None:
            status = os.stat(other if isinstance(other, str | os.PathLike) else other.fileno())
            return os.path.samestat(os.stat(path), status)
    return False


def _decode(data: bytes, encoding: str | None, name: str) -> str:
    declared = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if not declared and len(data) >= 4 and data[:64].count(0) * 3 > len(data[:64]):
        advice = "if it is UTF-16 with no byte-order mark, pass --encoding utf-16-le or utf-16-be"
        raise Source("", name).error(f"the file is full of zero bytes: {advice}", 0)
    try:
        return data.decode(declared or "utf-8")
    except UnicodeError as error:
        if declared:
            start = getattr(error, "start", 0)
            text, place = data.decode(declared, "replace"), len(data[:start].decode(declared, "replace"))
            raise Source(text, name).error(f"this is not valid {declared}: choose another --encoding", place) from None
    click.echo(f"warning: {name} is not UTF-8, so it is read as Windows-1252; --encoding overrides that", err=True)
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def read_input(
    file: str | None, text: str | None, encoding: str | None = None, *, keep_line_ends: bool = False
) -> Source | None:
    """What a command was given as `FILE` or `-e TEXT`; else standard input; or None if that is a terminal.

    >>> read_input(None, "1 + 1").text
    '1 + 1'
    """
    if text is not None and file is not None:
        raise click.UsageError("give either a file or the text itself, not both")
    if text is not None:
        if re.search("[\udc80-\udcff]", text):  # bytes of the command line that the locale could not decode
            text = _decode(text.encode("utf-8", "surrogateescape"), encoding, "the text")
        return Source(text if keep_line_ends else re.sub(r"\r\n?", "\n", text))
    if file is None and sys.stdin and sys.stdin.isatty():
        return None
    return read_source("-" if file is None else file, encoding, keep_line_ends=keep_line_ends)


def write_output(path: str | os.PathLike[str] | None, text: str) -> None:
    """Write `text` as UTF-8, exactly, to a file, or to standard output for `-` or None.

    A file keeps its owner, its permissions and its links. If writing fails, it keeps its old text too.

    >>> write_output("-", "done")
    done
    """
    # Bytes of the command line that were no text arrive as lone surrogates, which UTF-8 cannot hold.
    data = text.encode("utf-8", "backslashreplace")
    if path is None or path == "-" or _is_same_file(path, sys.stdout):  # replacing /dev/stdout would undo a `>>`
        _print(data)
        return
    try:
        write_file(os.fspath(path), data)
    except OSError as error:
        raise click.UsageError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def _print(data: bytes) -> None:
    if not hasattr(sys.stdout, "buffer"):
        print(data.decode(), end="")
        return
    sys.stdout.flush()
    rest = memoryview(data)
    while rest:  # under `python -u`, a write may take only a part
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()
