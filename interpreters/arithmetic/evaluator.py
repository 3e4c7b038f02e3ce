"""Gives trees their values."""

from collections.abc import Iterable, Iterator

from combi import ParseError
from combi.common import did_you_mean
from interpreters.arithmetic.functions import FUNCTIONS
from interpreters.arithmetic.numbers import MOST_DIGITS, OPERATIONS, Number, checked, integer
from interpreters.arithmetic.tree import Tree, bottom_up


class Calculator:
    def __init__(self) -> None:
        self.variables: dict[str, Number] = {}

    def run(self, lines: Iterable[Tree]) -> Iterator[Number]:
        """Carry out the assignments, and yield the values of the expressions."""
        for line in lines:
            if line.token.value == "=":
                name, expression = line.operands
                self.variables[name.token.value] = self.value_of(expression)
            else:
                yield self.value_of(line)

    def value_of(self, tree: Tree) -> Number:
        values: list[Number] = []
        for node in bottom_up(tree):
            first = len(values) - len(node.operands)
            try:
                values[first:] = [checked(self.step(node, values[first:]))]
            except ZeroDivisionError:
                raise _error(node, "division by zero") from None
            except OverflowError:
                limits = f"integers have at most {MOST_DIGITS:,} digits, and reals stay under 1.8e308"
                raise _error(node, "the result is too large to compute", limits) from None
            except ArithmeticError as error:
                raise _error(node, str(error)) from None
        return values[0]

    def step(self, node: Tree, operands: list[Number]) -> Number:
        text = node.token.value
        match node.token.type:
            case "integer":
                return integer(text)
            case "real":
                return float(text)
            case "name" if node.closing:
                return self.call(node, operands)
            case "name" if text in self.variables:
                return self.variables[text]
            case "name" if text in FUNCTIONS:
                raise _error(node, f"unknown name {text!r}", f"to call the function, write {text}(...)")
            case "name":
                raise _error(node, f"unknown name {text!r}", *did_you_mean(text, self.variables))
        return OPERATIONS[text, len(operands)](*operands)

    def call(self, node: Tree, arguments: list[Number]) -> Number:
        name = node.token.value
        if name not in FUNCTIONS:
            hints = [f"to multiply, write {name} * (...)"] if name in self.variables else did_you_mean(name, FUNCTIONS)
            raise _error(node, f"unknown function {name!r}", *hints or [f"the functions are {', '.join(FUNCTIONS)}"])
        function = FUNCTIONS[name]
        if not 1 <= len(arguments) <= function.most_arguments:
            raise _error(node, f"{name} takes {function.describe_arguments()}, not {len(arguments)}")
        return function.compute(*arguments)


def _error(node: Tree, message: str, *notes: str) -> ParseError:
    last = node.closing or node.token
    return node.token.source.error(message, node.token.offset, last.end_offset, notes=notes)
