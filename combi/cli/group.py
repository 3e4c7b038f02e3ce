"""The top of the command line, which finds the commands."""

from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import click

from combi.cli.exits import CleanExits

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

_OWN_COMMANDS = {
    "adaptive": "combi.cli.adaptive:adaptive",
    "calc": "interpreters.arithmetic.command:calc",
    "events": "interpreters.events.command:events",
    "extend": "combi.cli.extend:extend",
    "grammar": "combi.cli.grammar:grammar",
    "lamb": "interpreters.lamb.command:lamb",
    "macro": "interpreters.macro.command:macro",
    "playground": "interpreters.playground.command:playground",
    "script": "interpreters.script.command:script",
    "serve": "interpreters.server.command:serve",
}


class _Commands(CleanExits, click.Group):
    """Loads a command only when it is called, so that each one starts as fast as if it were alone."""

    @cached_property
    def plug_ins(self) -> dict[str, "EntryPoint"]:
        from importlib.metadata import entry_points  # slow to import and to search, so our own commands do without

        return {entry.name: entry for entry in entry_points(group="combi.commands")}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*_OWN_COMMANDS, *self.plug_ins})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        own = _OWN_COMMANDS.get(cmd_name)
        if not own and cmd_name not in self.plug_ins:
            return None
        try:
            command: click.Command = resolve_name(own) if own else self.plug_ins[cmd_name].load()
        except Exception as error:  # one broken plug-in must not take `combi --help` down with it
            if isinstance(error.__cause__, KeyboardInterrupt):  # Python 3.11 wraps one that comes as a class is made
                raise KeyboardInterrupt from None
            return _unavailable(cmd_name, error)
        return command


def _unavailable(name: str, error: Exception) -> click.Command:
    def refuse() -> None:
        raise click.UsageError(f"the command {name!r} cannot be loaded: {error}")

    settings = {"ignore_unknown_options": True, "allow_extra_args": True}
    return click.Command(name, settings, refuse, help=f"Cannot be loaded: {error}")


@click.group(cls=_Commands)
@click.version_option(package_name="combi-parsers", message="combi %(version)s")
def main() -> None:
    """Grammar tools, and languages written with combi.

    \b
    Example:
      combi calc "2 * (3 + 4)"
    """
