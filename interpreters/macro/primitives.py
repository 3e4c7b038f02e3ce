"""The table of primitives, and those of them that control the machine."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable

from interpreters.macro import adaptive, loops, operations, verbatim
from interpreters.macro.frames import DOCUMENT, Frame
from interpreters.macro.includes import IncludePath
from interpreters.macro.machine import Action, Machine
from interpreters.macro.notations import Notation
from interpreters.macro.tables import ANY_NUMBER, Conditional, Function, Macro, Primitive, Tables
from interpreters.macro.texts import Origin, Text, spliced
from interpreters.macro.tree import Call, MacroError, Passage, Region
from interpreters.macro.verbatim import unescape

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
    **{"CHAR": "character", "DEFINED": "defined", "INCLUDE": "include"},
}


def new_tables(notation: Notation, identifiers: bool, include_path: IncludePath | None) -> Tables:
    """Tables that hold the primitives and nothing else."""
    tables = Tables(notation, identifiers)

    for primitive in [
        Action("DEF", _ONE if notation.contextual else _TWO, _define, expands=_NONE),
        Action("UNDEF", _ONE, _undefine, expands=_NONE),
        Action("DEFINED", _ONE, _defined, expands=_NONE),
        Function("INC", _ONE, operations.add),
        Function("DEC", _ONE, operations.subtract),
        Function("ADD", _TWO, operations.add),
        Function("SUB", _TWO, operations.subtract),
        Function("MULT", _TWO, operations.multiply, cost=operations.product_cost),
        Function("DIV", _TWO, operations.divide, cost=operations.quotient_cost),
        Function("MOD", _TWO, operations.modulo, cost=operations.quotient_cost),
        Function("LESS", _TWO, operations.less),
        Function("GREATER", _TWO, operations.greater),
        Function("EQUAL", _TWO, operations.equal),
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
        Function("CHAR", _ONE, operations.character),
        Action("EXS", _TWO, _strategy, expands=_SECOND),
        Function("PRJ", _TWO, operations.project, cost=operations.projection_cost),
        Action("INSERT", _TWO, adaptive.insert),
        Action("REMOVE", _ONE, adaptive.remove),
        Action("QUERY", _TWO, adaptive.query),
        Action("INPUT", _THREE, _input, expands=_FIRST_TWO),
        Action("ASK", _TWO, _ask),
        Action("SHOW", _TWO, _show),
        *([Action("INCLUDE", _ONE, include_path.include)] if include_path else []),
    ]:
        tables.define(CONTEXTUAL_NAMES[primitive.name] if notation.contextual else primitive.name, primitive)
    return tables


def from_function(function: Callable[..., object]) -> Primitive:
    """A primitive that passes its expanded arguments to a Python function, which may have effects."""

    def act(machine: Machine, frame: Frame) -> None:
        try:
            result = function(*map(unescape, frame.values))
        except ValueError as error:
            raise MacroError(str(error)) from error
        text = "" if result is None else ("T" if result else "F") if isinstance(result, bool) else str(result)
        is_verbatim = any(map(verbatim.holds_verbatim, frame.values))
        machine.finish(verbatim.escape(text) if is_verbatim else machine.notation.escape(text))

    return Action("", _counts_of(function), act)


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


def _name(machine: Machine, frame: Frame) -> str:
    """The macro's name that is the first argument, which is not expanded."""
    return machine.notation.name(machine.argument_as_written(frame, 0))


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
        name = _name(machine, frame)
    if machine.frames[-2].call is not DOCUMENT:  # it may run again and again, and is slower than most calls
        machine.budget.charge(4 + (end - start) // 64)
    changes = machine.fillings(call_text, start, end)
    body = machine.budget.join(spliced(call_text.content, start, end, changes))
    machine.tables.define(name, Macro(body, Origin(call_text.origin, start, changes), parameters))
    machine.finish()


def _undefine(machine: Machine, frame: Frame) -> None:
    machine.tables.undefine(_name(machine, frame))
    machine.finish()


def _defined(machine: Machine, frame: Frame) -> None:
    machine.finish("T" if machine.is_defined(_name(machine, frame)) else "F")


def _strategy(machine: Machine, frame: Frame) -> None:
    depth = operations.whole_number(frame.values[0])
    if depth < 0:
        raise MacroError(f"a depth cannot be negative, but this is {depth}")
    machine.tables.limit_depth(_name(machine, frame), depth)
    machine.finish()


def _literal(machine: Machine, frame: Frame) -> None:
    machine.finish(machine.argument_as_written(frame, 0))


def _input(machine: Machine, frame: Frame) -> None:
    title, prompt = map(unescape, frame.values)
    initial = unescape(machine.argument_as_written(frame, 2))
    reply = machine.options.dialogs.get_input(title, prompt, initial)
    answer, is_expanded = reply or (initial, True)
    if not is_expanded:
        machine.finish(verbatim.escape(answer))
    elif reply and machine.options.one_step:
        machine.finish(answer)
    elif answer == initial:  # the original has its place in the file, and its verbatim parts
        machine.read_branch(frame, 2)
    else:
        machine.read(frame, Text(answer, None), (machine.parse(answer), 0, len(answer)), frame.out, machine.end_call)


def _ask(machine: Machine, frame: Frame) -> None:
    machine.finish("T" if machine.options.dialogs.ask_question(*map(unescape, frame.values)) else "F")


def _show(machine: Machine, frame: Frame) -> None:
    machine.options.dialogs.show_message(*map(unescape, frame.values))
    machine.finish()
