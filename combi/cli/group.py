"""The top of the command line: finds the commands, and turns what they raise into a message and an exit status."""

import io
import sys
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import click

from combi.cli.console import report
from combi.errors import GrammarError, ParseError
from combi.extras import MissingExtra

_INTERRUPTED = 130


class _Commands(click.Group):
    """Loads a command only when it is called, so that each one starts as fast as if it were alone."""

    @cached_property
    def installed(self) -> dict[str, EntryPoint]:
        return {entry.name: entry for entry in entry_points(group="combi.commands")}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self.installed)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.installed:
            return None
        try:
            command: click.Command = self.installed[cmd_name].load()
        except Exception as error:  # one broken plug-in must not take `combi --help` down with it
            return _unavailable(cmd_name, error)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                # A closed pipe must show here, where click handles it, and not while Python is exiting.
                sys.stdout.flush()
        except (ParseError, GrammarError) as error:
            report(error)
        except MissingExtra as error:
            report(error)
            ctx.exit(2)
        except RecursionError:
            report("the input is nested too deeply")
        except MemoryError:
            report("out of memory")
        except KeyboardInterrupt:
            report("interrupted")
            ctx.exit(_INTERRUPTED)
        except BrokenPipeError:
            raise
        except OSError as error:
            report(error)
        ctx.exit(1)


def _unavailable(name: str, error: Exception) -> click.Command:
    def refuse() -> None:
        raise click.UsageError(f"the command {name!r} cannot be loaded: {error}")

    settings = {"ignore_unknown_options": True, "allow_extra_args": True}
    return click.Command(name, settings, refuse, help=f"Cannot be loaded: {error}")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="combi-parsers", message="combi %(version)s")
def main() -> None:
    """Grammar tools, and languages written with combi.

    \b
    Example:
      combi calc "2 * (3 + 4)"
    """
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
