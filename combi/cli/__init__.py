"""The `combi` command, and the parts that a language needs to join it.

A plug-in is a click command, listed in the entry-point group `combi.commands`. It may simply let a `ParseError`
escape: `combi` prints it and exits with status 1. A script that stands alone gets the same from `command`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from combi.cli.console import repl, report
from combi.cli.exits import command
from combi.cli.files import encoding_option, read_input, read_source, write_output
from combi.cli.group import main
from combi.extras import needs_extra

__all__ = [
    "command",
    "encoding_option",
    "grammar_options",
    "load_parser",
    "main",
    "needs_extra",
    "read_input",
    "read_source",
    "repl",
    "report",
    "write_output",
]

if TYPE_CHECKING:
    from combi.cli.loading import grammar_options, load_parser
else:

    def __getattr__(name):
        # These need the readers of every notation, which would slow the start of each command.
        if name in ("grammar_options", "load_parser"):
            return getattr(import_module("combi.cli.loading"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
