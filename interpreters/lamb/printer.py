"""Writes a tree as LAMB text that reads back as the same tree."""

from interpreters.lamb.layout import bracketed, hanging, indented, lined_up
from interpreters.lamb.limits import deep_stack
from interpreters.lamb.patterns import matches_anything, variables
from interpreters.lamb.spelling import write_constant, write_quotation
from interpreters.lamb.tree import (
    COMPARISONS,
    INFIX_LEVELS,
    RIGHT_ASSOCIATIVE,
    UNDEFINED,
    AnyFunction,
    Apply,
    Binary,
    Binding,
    Case,
    Conditional,
    Constant,
    Define,
    FixedPoint,
    Is,
    Lambda,
    Let,
    List,
    Name,
    Special,
    Tree,
    Tuple,
    Unary,
)

# How loosely a form binds. An open form reaches as far right as it can.
_ATOM, _APPLICATION, _PREFIX = range(3)
_LEVEL = {word: level for level, words in enumerate(INFIX_LEVELS, _PREFIX + 1) for word in words}
_COMPARISON = _LEVEL[COMPARISONS[0]]
_CONDITIONAL = max(_LEVEL.values()) + 1
_OPEN = _CONDITIONAL + 1


def write(tree: Tree) -> str:
    with deep_stack():
        return _text(tree)


def _text(tree: Tree, loosest: int = _OPEN, pattern: bool = False) -> str:
    text, level = _written(tree, pattern)
    return text if level <= loosest else f"({indented(text, 1)})"


def _written(tree: Tree, pattern: bool) -> tuple[str, int]:
    match tree:
        case Constant(value):
            return write_constant(value), _ATOM
        case Name(text):
            return text, _ATOM
        case Special(name):
            return f"SPECIAL {write_quotation(name)}", _ATOM
        case AnyFunction():
            return "LAM ? . ?", _ATOM
        case List([Name(text) as item]) if pattern and not matches_anything(item):
            return f"<({text})>", _ATOM
        case List(items):
            return bracketed("<", [_text(item, _OPEN, pattern) for item in items], ">"), _ATOM
        case Tuple(items):
            closing = ",)" if len(items) == 1 else ")"
            return bracketed("(", [_text(item, _OPEN, pattern) for item in items], closing), _ATOM
        case Apply(function, argument):
            return hanging(_text(function, _APPLICATION), _text(argument, _ATOM)), _APPLICATION
        case Unary(operator, operand):
            return f"{operator} {_text(operand, _PREFIX, pattern)}", _PREFIX
        case Binary("NODE", label, children):
            # Parentheses would turn the children into one child, so they go around the whole.
            text, level = _written(children, pattern)
            return f"{_text(label, _LEVEL['NODE'] - 1, pattern)} NODE {text}", max(level, _LEVEL["NODE"])
        case Binary(operator, left, right):
            level, to_the_right = _LEVEL[operator], operator in RIGHT_ASSOCIATIVE
            first, second = (
                _text(left, level - to_the_right, pattern),
                _text(right, level - (not to_the_right), pattern),
            )
            return lined_up(first, f"{operator} {second}"), level
        case Is(subject, shape):
            return f"{_text(subject, _COMPARISON)} IS {_text(shape, _OPEN, True)}", _COMPARISON
        case Conditional(test, if_true, if_false):
            first = hanging(f"{_text(test, _CONDITIONAL - 1)} ->", f"{_text(if_true)},")
            return lined_up(first, _text(if_false)), _CONDITIONAL
        case Lambda(shape, body) | FixedPoint(shape, body):
            heading = f"{'LAM' if isinstance(tree, Lambda) else 'FIXLAM'} {_text(shape, _OPEN, True)} ."
            return f"{heading} {_text(body)}" if isinstance(body, Lambda) else hanging(heading, _text(body)), _OPEN
        case Let(bindings, body) | Define(bindings, body):
            word, joiner = ("LET", "ALSO") if isinstance(tree, Let) else ("DEF", "WITH")
            lines = [
                hanging(f"{joiner if index else word} {_text(shape, _OPEN, True)} =", _text(value))
                for index, (shape, value) in enumerate(bindings)
            ]
            return lined_up(*lines, f"IN {_text(body)}"), _OPEN
        case Case():
            return _written(_without_case(tree), False)
    raise AssertionError(f"{type(tree).__name__} is not LAMB")


def _without_case(case: Case) -> Tree:
    subject = case.subject if isinstance(case.subject, Name) else Name(case.alias)
    result: Tree = UNDEFINED
    for pattern, value in reversed(case.arms):
        chosen = Let((Binding(pattern, subject),), value) if variables(pattern) else value
        result = chosen if matches_anything(pattern) else Conditional(Is(subject, pattern), chosen, result)
    return result if subject is case.subject else Let((Binding(subject, case.subject),), result)
