"""The `combi` command, and the parts that a language needs to join it.

A language is a click command, listed in the entry-point group `combi.commands`. It may simply let a `ParseError`
escape: `combi` prints it and exits with status 1. A script that stands alone gets the same from `command`.
"""

from combi.cli.console import repl, report
from combi.cli.exits import command
from combi.cli.files import encoding_option, read_input, read_source, write_output
from combi.cli.group import main
from combi.extras import needs_extra

__all__ = [
    "command",
    "encoding_option",
    "main",
    "needs_extra",
    "read_input",
    "read_source",
    "repl",
    "report",
    "write_output",
]
