"""The top of the command line, which finds the commands."""

from functools import cached_property
from importlib.metadata import EntryPoint, entry_points

import click

from combi.cli.exits import CleanExits


class _Commands(CleanExits, click.Group):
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
