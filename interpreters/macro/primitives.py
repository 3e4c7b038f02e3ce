"""The table of primitives, and those of them that steer the machine."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable

from interpreters.macro import adaptive, loops, operations
from interpreters.macro.frames import DOCUMENT, Frame
from interpreters.macro.machine import Machine
from interpreters.macro.notations import Notation
from interpreters.macro.tables import ANY_NUMBER, Macro, Primitive, Tables
from interpreters.macro.texts import Origin, Text, spliced
from interpreters.macro.tree import Call, MacroError, Passage, Region

_NONE, _FIRST, _SECOND, _FIRST_TWO = slice(0), slice(1), slice(1, 2), slice(2)
_ONE, _TWO, _THREE, _TWO_OR_THREE = range(1, 2), range(2, 3), range(3, 4), range(2, 4)

CONTEXTUAL_NAMES = {
    **{"DEF": "define", "UNDEF": "undefine", "INC": "increment", "DEC": "decrement"},
    **{"ADD": "add", "SUB": "subtract", "MULT": "multiply", "DIV": "divide", "MOD": "modulo"},
    **{"LESS": "less than", "GREATER": "greater than", "EQUAL": "equal", "AND": "and", "OR": "or", "NOT": "not"},
    **{"IF": "if", "UNLESS": "unless", "REPEAT": "repeat", "WHILE": "while"},
    **{"SET": "set symbol", "GET": "get symbol", "LIT": "literal", "EXS": "strategy", "PRJ": "projection"},
    **{"INSERT": "insert", "REMOVE": "remove", "QUERY": "query"},
    **{"INPUT": "get input", "ASK": "ask question", "SHOW": "show message"},
}


def new_tables(notation: Notation) -> Tables:
    """Tables that hold the primitives and nothing else."""
    tables = Tables(notation)
    symbols = tables.symbols

    def store(name: str, value: str) -> str:
        symbols[name.strip()] = value
        return ""

    def on_revealed(compare: Callable[[str, str], str]) -> Callable[[str, str], str]:
        reveal = notation.reveal
        return (lambda left, right: compare(reveal(left), reveal(right))) if notation.contextual else compare

    for primitive in [
        Primitive("DEF", _ONE if notation.contextual else _TWO, act=_define, expands=_NONE),
        Primitive("UNDEF", _ONE, act=_undefine, expands=_NONE),
        Primitive("INC", _ONE, function=operations.add),
        Primitive("DEC", _ONE, function=operations.subtract),
        Primitive("ADD", _TWO, function=operations.add),
        Primitive("SUB", _TWO, function=operations.subtract),
        Primitive("MULT", _TWO, function=operations.multiply, cost=operations.product_cost),
        Primitive("DIV", _TWO, function=operations.divide, cost=operations.quotient_cost),
        Primitive("MOD", _TWO, function=operations.modulo, cost=operations.quotient_cost),
        Primitive("LESS", _TWO, function=on_revealed(operations.less)),
        Primitive("GREATER", _TWO, function=on_revealed(operations.greater)),
        Primitive("EQUAL", _TWO, function=on_revealed(operations.equal)),
        Primitive("AND", _TWO, function=operations.both),
        Primitive("OR", _TWO, function=operations.either),
        Primitive("NOT", _ONE, function=operations.negate),
        Primitive("IF", _TWO_OR_THREE, act=_if, expands=_FIRST),
        Primitive("UNLESS", _TWO_OR_THREE, act=_unless, expands=_FIRST),
        Primitive("REPEAT", _TWO, act=loops.repeat, expands=_FIRST),
        Primitive("WHILE", _TWO, act=loops.repeat_while, expands=_NONE),
        Primitive("SET", _TWO, function=store),
        Primitive("GET", _ONE, function=lambda name: symbols.get(name.strip(), "")),
        Primitive("LIT", _ONE, act=_literal, expands=_NONE),
        Primitive("EXS", _TWO, act=_strategy, expands=_SECOND),
        Primitive("PRJ", _TWO, function=operations.project, cost=operations.projection_cost),
        Primitive("INSERT", _TWO, act=adaptive.insert),
        Primitive("REMOVE", _ONE, act=adaptive.remove),
        Primitive("QUERY", _TWO, act=adaptive.query),
        Primitive("INPUT", _THREE, act=_input, expands=_FIRST_TWO),
        Primitive("ASK", _TWO, act=_ask),
        from_function("SHOW", _show),
    ]:
        tables.define(CONTEXTUAL_NAMES[primitive.name] if notation.contextual else primitive.name, primitive)
    return tables


def from_function(name: str, function: Callable[..., object]) -> Primitive:
    """A primitive that passes its expanded arguments to a Python function, which may have effects."""

    def act(machine: Machine, frame: Frame) -> None:
        try:
            result = function(*map(machine.notation.reveal, frame.values))
        except ValueError as error:
            raise MacroError(str(error)) from error
        text = "" if result is None else ("T" if result else "F") if isinstance(result, bool) else str(result)
        machine.finish(machine.notation.hide(text))

    return Primitive(name, _counts_of(function), act=act)


def _counts_of(function: Callable[..., object]) -> range:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # some built-in functions do not say
        return ANY_NUMBER
    positional = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    endless = any(each.kind == each.VAR_POSITIONAL for each in parameters)
    return range(
        sum(each.default is each.empty for each in positional), sys.maxsize if endless else len(positional) + 1
    )


def _written(machine: Machine, frame: Frame, index: int) -> str:
    _, start, end = frame.call.arguments[index]
    return machine.as_written(frame.home, start, end)


def parts_of_definition(
    notation: Notation, content: str, call: Call
) -> tuple[str | Passage, list[str] | None, Passage]:
    """The name, the parameters and the body in a call of `DEF` or `define`."""
    if not notation.contextual:
        return call.arguments[0], None, call.arguments[1]
    regions, start, end = call.arguments[0]
    if len(regions) == 2:
        header, body = regions
        gaps = content[start : header.start], content[header.end : body.start], content[body.end : end]
        if (
            [gap.strip() for gap in gaps] == ["", "=", ""]
            and not header.flaw
            and isinstance(body, Region)
            and body.inside
        ):
            parameters = [notation.name(content[left:right]) for _, left, right in header.arguments]
            if len(set(parameters)) < len(parameters):
                raise MacroError(f"two parameters of '{header.name}' have the same name")
            return header.name, parameters, body.inside
    raise MacroError(r"expected a header, '=' and a body, as in \wgreet(\#who#\)w\ = \wHello \*who*\w" + "\\")


def _define(machine: Machine, frame: Frame) -> None:
    home = frame.home
    name, parameters, (_, start, end) = parts_of_definition(machine.notation, home.content, frame.call)
    if not isinstance(name, str):
        name = machine.notation.name(_written(machine, frame, 0))
    if machine.frames[-2].call is not DOCUMENT:  # it may run again and again, and is slower than most calls
        machine.budget.pay(4 + (end - start) // 64)
    changes = machine.fillings(home, start, end)
    body = machine.budget.join(spliced(home.content, start, end, changes))
    machine.tables.define(name, Macro(body, Origin(home.origin, start, changes), parameters))
    machine.finish()


def _undefine(machine: Machine, frame: Frame) -> None:
    machine.tables.undefine(machine.notation.name(_written(machine, frame, 0)))
    machine.finish()


def _strategy(machine: Machine, frame: Frame) -> None:
    depth = operations.whole_number(frame.values[0])
    if depth < 0:
        raise MacroError(f"a depth cannot be negative, but this is {depth}")
    machine.tables.limit_depth(machine.notation.name(_written(machine, frame, 0)), depth)
    machine.finish()


def _literal(machine: Machine, frame: Frame) -> None:
    machine.finish(_written(machine, frame, 0))


def _end(machine: Machine, frame: Frame) -> None:
    machine.frames.pop()


def _branch(machine: Machine, frame: Frame, index: int) -> None:
    if index < len(frame.call.arguments):
        machine.read(frame, frame.home, frame.call.arguments[index], frame.out, _end)
    else:
        machine.finish()


def _if(machine: Machine, frame: Frame) -> None:
    _branch(machine, frame, 1 if frame.values[0].strip() == "T" else 2)


def _unless(machine: Machine, frame: Frame) -> None:
    _branch(machine, frame, 2 if frame.values[0].strip() == "T" else 1)


def _input(machine: Machine, frame: Frame) -> None:
    answer = machine.options.ask(*map(machine.notation.reveal, frame.values))
    if not answer:
        _branch(machine, frame, 2)
    elif machine.options.one_step:
        machine.finish(answer)
    else:
        machine.read(frame, Text(answer, None), (machine.parse(answer), 0, len(answer)), frame.out, _end)


def _ask(machine: Machine, frame: Frame) -> None:
    title, question = map(machine.notation.reveal, frame.values)
    answer = machine.options.ask(title, f"{question} [y/N]") or ""
    machine.finish("T" if answer.strip().lower() in ("y", "yes", "t") else "F")


def _show(title: str, message: str) -> None:
    print(f"{title}: {message}" if title else message, file=sys.stderr)
