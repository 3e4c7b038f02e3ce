"""Gives trees their values."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from combi import ParseError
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
            case "name" if text in self.variables:
                return self.variables[text]
            case "name":
                hints = (f"did you mean {close!r}?" for close in get_close_matches(text, self.variables, 1))
                raise _error(node, f"unknown name {text!r}", *hints)
        return OPERATIONS[text, len(operands)](*operands)


def _error(node: Tree, message: str, *notes: str) -> ParseError:
    return node.token.source.error(message, node.token.offset, node.token.end_offset, notes=notes)
