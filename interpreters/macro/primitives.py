"""The table of primitives, and those of them that control the machine."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable

from interpreters.macro import adaptive, loops, operations
from interpreters.macro.frames import DOCUMENT, Frame
from interpreters.macro.machine import Action, Machine
from interpreters.macro.notations import Notation
from interpreters.macro.tables import ANY_NUMBER, Conditional, Function, Macro, Primitive, Tables
from interpreters.macro.texts import Origin, Text, spliced
from interpreters.macro.tree import Call, MacroError, Passage, Region

_NONE, _FIRST, _SECOND, _FIRST_TWO = slice(0), slice(1), slice(1, 2), slice(2)
_ONE, _TWO, _THREE = range(1, 2), range(2, 3), range(3, 4)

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

    def on_unescaped(compare: Callable[[str, str], str]) -> Callable[[str, str], str]:
        unescape = notation.unescape
        return (lambda left, right: compare(unescape(left), unescape(right))) if notation.contextual else compare

    for primitive in [
        Action("DEF", _ONE if notation.contextual else _TWO, _define, expands=_NONE),
        Action("UNDEF", _ONE, _undefine, expands=_NONE),
        Function("INC", _ONE, operations.add),
        Function("DEC", _ONE, operations.subtract),
        Function("ADD", _TWO, operations.add),
        Function("SUB", _TWO, operations.subtract),
        Function("MULT", _TWO, operations.multiply, cost=operations.product_cost),
        Function("DIV", _TWO, operations.divide, cost=operations.quotient_cost),
        Function("MOD", _TWO, operations.modulo, cost=operations.quotient_cost),
        Function("LESS", _TWO, on_unescaped(operations.less)),
        Function("GREATER", _TWO, on_unescaped(operations.greater)),
        Function("EQUAL", _TWO, on_unescaped(operations.equal)),
        Function("AND", _TWO, operations.both),
        Function("OR", _TWO, operations.either),
        Function("NOT", _ONE, operations.negate),
        Conditional("IF", operations.branch_selector(if_true=1, otherwise=2)),
        Conditional("UNLESS", operations.branch_selector(if_true=2, otherwise=1)),
        Action("REPEAT", _TWO, loops.repeat, expands=_FIRST),
        Action("WHILE", _TWO, loops.repeat_while, expands=_NONE),
        Function("SET", _TWO, tables.symbols.set),
        Function("GET", _ONE, tables.symbols.get),
        Action("LIT", _ONE, _literal, expands=_NONE),
        Action("EXS", _TWO, _strategy, expands=_SECOND),
        Function("PRJ", _TWO, operations.project, cost=operations.projection_cost),
        Action("INSERT", _TWO, adaptive.insert),
        Action("REMOVE", _ONE, adaptive.remove),
        Action("QUERY", _TWO, adaptive.query),
        Action("INPUT", _THREE, _input, expands=_FIRST_TWO),
        Action("ASK", _TWO, _ask),
        from_function("SHOW", _show),
    ]:
        tables.define(CONTEXTUAL_NAMES[primitive.name] if notation.contextual else primitive.name, primitive)
    return tables


def from_function(name: str, function: Callable[..., object]) -> Primitive:
    """A primitive that passes its expanded arguments to a Python function, which may have effects."""

    def act(machine: Machine, frame: Frame) -> None:
        try:
            result = function(*map(machine.notation.unescape, frame.values))
        except ValueError as error:
            raise MacroError(str(error)) from error
        text = "" if result is None else ("T" if result else "F") if isinstance(result, bool) else str(result)
        machine.finish(machine.notation.escape(text))

    return Action(name, _counts_of(function), act)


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
    return machine.as_written(frame.call_text, start, end)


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
            and not header.syntax_error
            and isinstance(body, Region)
            and body.inside
        ):
            parameters = [notation.name(content[left:right]) for _, left, right in header.arguments]
            if len(set(parameters)) < len(parameters):
                raise MacroError(f"two parameters of '{header.name}' have the same name")
            return header.name, parameters, body.inside
    raise MacroError(r"expected a header, '=' and a body, as in \wgreet(\#who#\)w\ = \wHello \*who*\w" + "\\")


def _define(machine: Machine, frame: Frame) -> None:
    call_text = frame.call_text
    name, parameters, (_, start, end) = parts_of_definition(machine.notation, call_text.content, frame.call)
    if not isinstance(name, str):
        name = machine.notation.name(_written(machine, frame, 0))
    if machine.frames[-2].call is not DOCUMENT:  # it may run again and again, and is slower than most calls
        machine.budget.charge(4 + (end - start) // 64)
    changes = machine.fillings(call_text, start, end)
    body = machine.budget.join(spliced(call_text.content, start, end, changes))
    machine.tables.define(name, Macro(body, Origin(call_text.origin, start, changes), parameters))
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


def _input(machine: Machine, frame: Frame) -> None:
    answer = machine.options.ask(*map(machine.notation.unescape, frame.values))
    if not answer:
        machine.read_branch(frame, 2)
    elif machine.options.one_step:
        machine.finish(answer)
    else:
        machine.read(frame, Text(answer, None), (machine.parse(answer), 0, len(answer)), frame.out, machine.end_call)


def _ask(machine: Machine, frame: Frame) -> None:
    title, question = map(machine.notation.unescape, frame.values)
    answer = machine.options.ask(title, f"{question} [y/N]") or ""
    machine.finish("T" if answer.strip().lower() in ("y", "yes", "t") else "F")


def _show(title: str, message: str) -> None:
    print(f"{title}: {message}" if title else message, file=sys.stderr)
