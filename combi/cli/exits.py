"""How a command ends: what it raises becomes a message and an exit status, and never a traceback."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import click

from combi.cli.console import report
from combi.cli.file_arguments import expand_file_names
from combi.errors import GrammarError, ParseError
from combi.extras import MissingExtra

_WRONG_INPUT, _WRONG_CALL, _INTERRUPTED = 1, 2, 130
_CANNOT_WRITE = (errno.ENOSPC, errno.EFBIG, errno.EBADF)


def command(name: str | None = None, **settings: Any) -> Callable[[Callable[..., Any]], click.Command]:
    """Like `click.command`, for a script of its own that should end as the commands of `combi` do.

    A `ParseError` is printed and the exit status is 1. Ctrl-C, a closed pipe, a full disk and too deep a recursion give
    no traceback either. `-h` asks for help too. On Windows, wildcards and variables are expanded in file names only.

    >>> from click.testing import CliRunner
    >>> from combi import regex
    >>> @command(help="Check a number.")
    ... @click.argument("text")
    ... def check(text):
    ...     regex("[0-9]+").named("number").parse(text)
    >>> result = CliRunner().invoke(check, ["ten"])
    >>> result.exit_code, result.stderr.splitlines()[0]
    (1, "1:1: expected number, found 'ten'")
    """
    return click.command(name, CleanExits, **settings)


class CleanExits(click.Command):
    def main(self, args: Sequence[str] | None = None, *others: Any, **settings: Any) -> Any:
        _prepare_streams()
        self.context_settings.setdefault("help_option_names", ["-h", "--help"])
        # On Windows click would expand every argument, and so change a program that is given with -e.
        expands = settings.get("windows_expand_args", True) and args is None and os.name == "nt"
        settings |= {"windows_expand_args": False, "expands_file_names": expands}
        try:
            return super().main(args, *others, **settings)
        except OSError:  # click could not print a usage error
            sys.exit(_WRONG_CALL)
        finally:
            _drop_what_cannot_be_written()

    # Both steps are guarded from the inside, since `main` answers Ctrl-C itself. `--help` is printed by the first.
    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **settings: Any
    ) -> click.Context:
        with _clean_ending():
            if settings.pop("expands_file_names", False):
                args = expand_file_names(self, args)
            return super().make_context(info_name, args, parent, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        with _clean_ending():
            return super().invoke(ctx)


@contextmanager
def _clean_ending() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except (ParseError, GrammarError) as error:
        _end(_WRONG_INPUT, error)
    except MissingExtra as error:
        _end(_WRONG_CALL, error)
    except RecursionError:
        _end(_WRONG_INPUT, "the input is nested too deeply")
    except MemoryError:
        _end(_WRONG_INPUT, "out of memory")
    except KeyboardInterrupt:
        _end(_INTERRUPTED, "interrupted")
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        _end(_WRONG_CALL, f"cannot write the output: {error.strerror}" if error.errno in _CANNOT_WRITE else error)


def _end(status: int, error: Exception | str) -> NoReturn:
    with suppress(OSError):
        report(error)
    raise click.exceptions.Exit(status)


def _prepare_streams() -> None:
    """Python has None for a closed stream. Results must not vanish into one unnoticed, so writing them fails."""
    sys.stdin = sys.stdin or os.fdopen(os.open(os.devnull, os.O_RDONLY))
    sys.stdout = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    sys.stderr = sys.stderr or os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.isatty():
        with suppress(io.UnsupportedOperation):  # the script has read from it already
            sys.stdin.reconfigure(errors="replace")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")


def _drop_what_cannot_be_written() -> None:
    """Or Python would try again as it exits, and complain."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                stream.close()
