"""Checks and evaluates conditions and actions."""

from typing import Any, NamedTuple

from interpreters.events.tree import Action, Assign, Call, Constant, Expression, Field, Name, Output
from interpreters.events.values import FUNCTIONS, OPERATORS, BadValue, field, has, kind, show, to_json, with_field

MAX_NESTING = 200


class RuleError(Exception):
    """A mistake at `node`. Whoever knows where the rule's text came from gives it a place."""

    def __init__(self, message: str, node: Name | Field | Call | Output, *notes: str) -> None:
        super().__init__(message)
        self.node, self.notes = node, notes


class MissingField(RuleError):
    pass


class Printed(NamedTuple):
    line: str


class Event(NamedTuple):
    """A map to give to an engine, and the JSON that spells it."""

    line: str
    fields: dict[str, Any]


class Suspect(NamedTuple):
    """What `node` did is allowed, but is seldom meant."""

    message: str
    node: Call
    advice: str


def check(tree: Action | Expression, names: set[str], depth: int = 0) -> None:
    """Refuse unknown names and functions before anything runs. An assignment adds its variable to `names`."""
    parts: tuple[Expression, ...] = ()
    match tree:
        case Field() | Call() if depth > MAX_NESTING:
            raise RuleError(f"the expression is more than {MAX_NESTING} operations deep", tree)
        case Name(_, name) if name not in names:
            raise RuleError(f"unknown name {name!r}", tree, f"the names here are {', '.join(sorted(names))}")
        case Assign(Name(_, name), value):
            check(value, names)
            names.add(name)
        case Assign(first, second) | Field(_, first, second):
            parts = first, second
        case Output(_, _, value):
            parts = (value,)
        case Call(_, name, parts) if name not in OPERATORS and name not in ("and", "or"):
            _check_call(tree)
    for part in parts:
        check(part, names, depth + 1)


def _check_call(call: Call) -> None:
    if call.name in ("print", "emit"):
        raise RuleError(f"{call.name} takes one value, and is an action of its own", call)
    if call.name not in FUNCTIONS:
        raise RuleError(f"unknown function {call.name!r}", call, f"the functions are {', '.join(FUNCTIONS)}")
    signatures = FUNCTIONS[call.name].signatures
    if len(call.operands) not in map(len, signatures):
        uses = " or ".join(f"{call.name}({', '.join(signature)})" for signature in signatures)
        raise RuleError(f"wrong number of arguments: write {uses}", call)


def evaluate(tree: Expression, variables: dict[str, Any]) -> Any:
    match tree:
        case Constant(value):
            return value
        case Name(_, name):
            return variables[name]
        case Field():
            owner, key = evaluate(tree.owner, variables), evaluate(tree.key, variables)
            if not has(owner, key):
                raise MissingField(f"this {kind(owner)} has no field {key!r:.60}", tree)
            return field(owner, key)
        case Call(_, "and" | "or" as name, operands):
            return _connect(name == "or", operands, variables)
        case Call(_, name, operands):
            return _apply(tree, [evaluate(operand, variables) for operand in operands])


def _apply(call: Call, values: list[Any]) -> Any:
    try:
        return (OPERATORS.get(call.name) or FUNCTIONS[call.name])(call.name, values)
    except BadValue as error:
        raise RuleError(str(error), call) from None


def _connect(decisive: bool, operands: tuple[Expression, ...], variables: dict[str, Any]) -> bool:
    """`and` and `or`. A missing field on one side does not matter if the other side settles the answer."""
    missing = None
    for operand in operands:
        try:
            if bool(evaluate(operand, variables)) is decisive:
                return decisive
        except MissingField as error:
            missing = missing or error
    if missing:
        raise missing
    return not decisive


def holds(condition: Expression, variables: dict[str, Any]) -> bool:
    try:
        return bool(evaluate(condition, variables))
    except MissingField:
        return False


def perform(action: Action, variables: dict[str, Any]) -> Printed | Event | Suspect | None:
    match action:
        case Assign(target, Call(_, "+", operands) as addition, is_compound=True):
            old, added = (evaluate(operand, variables) for operand in operands)
            _assign(target, new := _apply(addition, [old, added]), variables)
            if {kind(old), kind(added)} == {"number", "text"}:
                message = f"+= joins a number and text, so {_quote(old)} becomes {_quote(new)}"
                return Suspect(
                    message, addition, "convert the text with number() to add, or the number with text() to join"
                )
        case Assign(target, value):
            _assign(target, evaluate(value, variables), variables)
        case Output():
            return _output(action, evaluate(action.value, variables))
    return None


def _output(action: Output, value: Any) -> Printed | Event:
    if action.verb == "emit" and not isinstance(value, dict):
        raise RuleError(f"emit needs a map, not {kind(value)}", action)
    try:
        return Event(to_json(value), value) if action.verb == "emit" else Printed(show(value))
    except BadValue as error:
        raise RuleError(str(error), action) from None


def _quote(value: str | float) -> str:
    text = to_json(value[:40] if isinstance(value, str) else value)
    return text if len(text) <= 40 else text[:37] + "..."


def _assign(target: Expression, value: Any, variables: dict[str, Any]) -> None:
    while isinstance(target, Field):
        try:
            value = with_field(evaluate(target.owner, variables), evaluate(target.key, variables), value)
        except BadValue as error:
            raise RuleError(str(error), target) from None
        target = target.owner
    assert isinstance(target, Name), "the grammar allows no other target"
    if target.name in ("configuration", "event") and not isinstance(value, dict):
        raise RuleError(f"{target.name} must be a map, not {kind(value)}", target)
    variables[target.name] = value
