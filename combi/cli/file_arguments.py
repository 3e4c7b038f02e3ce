"""Expands wildcards, `~` and variables in the arguments that name files, as the shells of Windows do not."""

import glob
import os
import re
from collections.abc import Iterator

import click

# What a usage line calls a file or a folder.
_FILE_METAVAR = re.compile(r"(?<![A-Z])(?:FILE(?:NAME)?|PATH|DIR(?:ECTORY)?|FOLDER|INPUT|GRAMMAR)S?(?![A-Z])")


class _Argument(str):
    """An object of its own for each argument, by which it is known again among the values that click has parsed."""


def expand_file_names(command: click.Command, arguments: list[str], parent: click.Context | None = None) -> list[str]:
    """`arguments` for `command`, or for the subcommand that they name. Mistakes are left for the real parse."""
    context = click.Context(command, parent, **{**command.context_settings, "resilient_parsing": True})
    marked = [_Argument(argument) for argument in arguments]
    values, rest, _ = command.make_parser(context).parse_args(list(marked))
    given = (values.get(parameter.name or "") for parameter in command.params if _names_files(parameter))
    file_names = {id(argument) for value in given for argument in _arguments_in(value)}
    for_subcommand: list[str] = []
    if isinstance(command, click.Group) and rest and (subcommand := command.get_command(context, rest[0])):
        del marked[len(marked) - len(rest) + 1 :]
        for_subcommand = expand_file_names(subcommand, rest[1:], context)
    expanded = (_expand(str(each)) if id(each) in file_names else [str(each)] for each in marked)
    return [argument for names in expanded for argument in names] + for_subcommand


def _names_files(parameter: click.Parameter) -> bool:
    shown = parameter.metavar or (parameter.human_readable_name if isinstance(parameter, click.Argument) else "")
    return isinstance(parameter.type, click.Path | click.File) or bool(_FILE_METAVAR.search(shown))


def _arguments_in(value: object) -> Iterator[object]:
    if isinstance(value, list | tuple):
        for part in value:
            yield from _arguments_in(part)
    else:
        yield value


def _expand(name: str) -> list[str]:
    if os.path.lexists(name):  # `$` and `[` are allowed in a name
        return [name]
    name = os.path.expandvars(os.path.expanduser(name))
    return sorted(glob.glob(name, recursive=True)) or [name]
