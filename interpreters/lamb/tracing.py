"""The compiler for `--why`: its code gives every `?` a place and a reason. Other runs pay nothing for that."""

from collections.abc import Collection, Mapping
from typing import Any

from combi import Source
from interpreters.lamb.compiler import Compiler
from interpreters.lamb.limits import Meter
from interpreters.lamb.operators import OPERATORS
from interpreters.lamb.provenance import Provenance, Site
from interpreters.lamb.tree import UNDEFINED, Apply, Binary, Binding, Case, Conditional, Constant, Is, Tree, Unary

_CHECKS = dict.fromkeys(["SIZE", "EL"], "checked_walk") | dict.fromkeys(
    ["NUMBER", "QUOTE", "TRUTH"], "checked_conversion"
)


class TracingCompiler(Compiler):
    has_fast_paths = False

    def __init__(
        self,
        source: Source | None,
        known: Collection[str],
        specials: Mapping[str, Any],
        provenance: Provenance,
        meter: Meter,
    ) -> None:
        super().__init__(source, known, specials)
        self.provenance, self.meter = provenance, meter

    def site(self, tree: Tree, reason: str) -> str:
        return self.constant(Site(self.provenance, self.meter, self.place(tree), reason))

    def undefined(self, tree: Tree, reason: str, *operands: str, part: str = "None") -> str:
        return f"{self.site(tree, reason)}.undefined({', '.join([*operands, f'part={part}'])})"

    def operation(self, tree: Unary | Binary, *operands: str) -> str:
        if tree.operator not in OPERATORS:
            return super().operation(tree, *operands)
        site, given = self.site(tree, f"{tree.operator} is not defined for {{}}"), ", ".join(operands)
        return f"{site}.{_CHECKS.get(tree.operator, 'checked')}({tree.operator}({site}, {given}), {given})"

    def evaluate(self, tree: Tree) -> str:
        match tree:
            case Constant(None):
                return self.assign(self.undefined(tree, "it is written in the program"))
            case Binary("PRE", head, tail):
                site = self.site(tree, "PRE needs a list on its right, but has {}")
                return self.assign(f"Cons({self.delay(head)}, {site}.watched({self.delay(tail)}))")
            case Apply() if self.calls_generated_code(tree):
                return self.assign(f"{self.site(tree, '')}.adopted({super().evaluate(tree)})")
        return super().evaluate(tree)

    def return_(self, tree: Tree) -> None:
        match tree:
            case Apply() if self.calls_generated_code(tree):
                self.emit(f"return {self.evaluate(tree)}")
            case Conditional(Is(subject, pattern) as test, body, otherwise) if otherwise is UNDEFINED:
                # This is how a DEF makes sure of its pattern. Matching once more gives the reason.
                super().return_(Conditional(test, body, Case(subject, (Binding(pattern, UNDEFINED),))))
            case _:
                super().return_(tree)

    def calls_generated_code(self, call: Apply) -> bool:
        """Such code has no places, so the call that was written must answer for it."""
        function = call.function
        while isinstance(function, Apply) and not self.place(function):
            function = function.function
        return bool(self.place(call)) and not self.place(function)
