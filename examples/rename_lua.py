"""Renames a variable in a Lua file, and keeps every comment and blank. It prints the result, as UTF-8.

If several variables are called OLD, --at says which is meant. A global is renamed throughout this one file.

Example: python examples/rename_lua.py examples/data/queue.lua item element --at 15
"""

from collections import defaultdict
from typing import NamedTuple

import click

from combi import ParseError, Source, Syntax
from combi.cli import command, encoding_option, read_source, report, write_output

if __package__:
    from examples import lua_parser
else:  # as a script, it sees only its own folder
    import lua_parser

# Where each local is visible, by section 3.5 of Lua's manual


class Local(NamedTuple):
    """A declaration, which is visible from the offset `start` to `end`. A method's `self` has no `node`."""

    name: str
    node: Syntax | None
    start: int
    end: int


def children_named(rule, name):
    return [child for child in rule.children if child.name == name]


def find_terminal(rule, text):
    return next((child for child in rule.children if child.role == "terminal" and child.text == text), None)


def declare(names, start, end):
    return [Local(name.text, name, start, end) for name in names]


def locals_of(rule, block_end):
    """The locals that `rule` itself declares. The block that it stands in ends at `block_end`."""
    names = children_named(rule, "name")
    match rule.name:
        case "local declaration":  # in `local x = x`, the second is still the outer x
            return declare(names, rule.end, block_end)
        case "for loop":
            return declare(names, find_terminal(rule, "do").end, rule.end)
        case "local function":  # it can call itself
            return declare(names[:1], names[0].end, block_end) + parameters_of(rule)
        case "function" | "function statement":
            return parameters_of(rule)
    return []


def parameters_of(function):
    start = find_terminal(function, "(").end
    written = declare([name for name in children_named(function, "name") if name.start >= start], start, function.end)
    return [Local("self", None, start, function.end), *written] if find_terminal(function, ":") else written


def all_locals(tree):
    """Every local, in the order in which they become visible."""
    found, pending = [], [(tree, tree.end)]
    while pending:
        rule, block_end = pending.pop()
        found += locals_of(rule, block_end)
        for child in rule.children:
            if child.name == "block":  # the condition after `until` sees the locals of its loop
                pending.append((child, rule.end if rule.name == "repeat loop" else child.end))
            elif child.role == "rule":
                pending.append((child, block_end))
    return sorted(found, key=lambda local: local.start)


# Which variable each name stands for


class Variable(NamedTuple):
    """`number` tells apart the locals of one name. A global is a field of `_ENV`, and has the number of that."""

    name: str
    number: int | None


def all_uses(tree):
    """The names that read or set a variable, from left to right. That leaves out fields, methods and labels."""
    for rule in tree.walk():
        if rule.name == "function statement" or (rule.name == "variable" and len(rule.children) == 1):
            yield children_named(rule, "name")[0]


def resolve(tree):
    """The variable of each name that declares or uses one, from left to right."""
    declared = all_locals(tree)
    variables = {local.node: Variable(local.name, number) for number, local in enumerate(declared) if local.node}
    visible = defaultdict(list)  # for each name, the numbers of its locals, with the innermost last

    def innermost(name, offset, default=None):
        while visible[name] and declared[visible[name][-1]].end <= offset:
            visible[name].pop()
        return visible[name][-1] if visible[name] else default

    number = 0
    for use in all_uses(tree):
        while number < len(declared) and declared[number].start <= use.start:
            visible[declared[number].name].append(number)
            number += 1
        variables[use] = Variable(use.text, innermost(use.text, use.start, innermost("_ENV", use.start)))
    return dict(sorted(variables.items(), key=lambda pair: pair[0].start))


# Renaming


def choose(source, variables, old, place):
    """The one variable that is called `old` at `place`, which is a line and a column, only a line, or empty."""
    first_names = {}
    for name, variable in variables.items():
        if name.text == old and any(source.locate(at)[: len(place)] == place for at in range(name.start, name.end)):
            first_names.setdefault(variable, name)
    if not first_names:
        where = f" at {':'.join(map(str, place))}" if place else ""
        raise ParseError(f"there is no variable {old!r}{where} in {source.filename or 'the text'}")
    if len(first_names) > 1:
        first, *_ = names = first_names.values()
        choices = ["--at {}:{}".format(*source.locate(name.start)) for name in names]
        raise source.error(
            f"{len(names)} variables are called {old!r}: choose one", first.start, first.end, notes=choices
        )
    return next(iter(first_names))


def rename(source: Source, tree: Syntax, old: str, new: str, place: tuple[int, ...] = ()) -> str:
    """The text of `tree`, which has no errors, with one variable renamed. It refuses to change what a name means."""
    before = resolve(tree)
    variable = choose(source, before, old, place)
    names = [name for name in before if before[name] == variable]
    if "_ENV" in (old, new):
        raise source.error("_ENV holds the globals, so it can be neither name", names[0].start, names[0].end)
    if old == "self" and variable.number is not None and not all_locals(tree)[variable.number].node:
        raise source.error("this self is declared by the ':' of its method", names[0].start, names[0].end)
    renamed = tree.replace(dict.fromkeys(names, new))

    # The surest way to find a capture is to resolve the result, where the same names must stand for the variable.
    after = resolve(lua_parser.chunk.tree(renamed).value)
    for (name, was), now in zip(before.items(), after.values(), strict=True):
        if was == variable and now != variable._replace(name=new):
            raise source.error(f"this would come to mean another variable called {new!r}", name.start, name.end)
        if was != variable and now == variable._replace(name=new):
            raise source.error(f"this {new!r} would come to mean the renamed variable", name.start, name.end)
    return renamed


def check_name(context, parameter, name):
    try:
        return lua_parser.name.parse(name).text
    except ParseError:
        raise click.BadParameter(f"{name!r} is not a name in Lua") from None


def read_place(context, parameter, place):
    try:
        return tuple(map(int, place.split(":", 1))) if place else ()
    except ValueError:
        raise click.BadParameter("write a line, or a line and a column, as in 12:7") from None


@command(help=__doc__)
@click.argument("file")
@click.argument("old", callback=check_name)
@click.argument("new", callback=check_name)
@click.option("--at", "place", metavar="LINE[:COLUMN]", callback=read_place, help="A place where the variable stands.")
@click.option("-o", "--output", metavar="FILE", help="Write the result to this file.")
@encoding_option
def main(file, old, new, place, output, encoding):
    source = read_source(file, encoding, keep_line_ends=True)
    tree, errors = lua_parser.chunk.tree(source.text, filename=source.filename)
    for error in errors:
        report(error)
    if errors:
        raise SystemExit(1)
    write_output(output, rename(source, tree, old, new, place))


if __name__ == "__main__":
    main()
