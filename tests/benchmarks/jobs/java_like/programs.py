"""Seeded programs, laid out and commented as people write them. They are well formed, but mean nothing."""

from tests.benchmarks.jobs.choices import Choices
from tests.benchmarks.jobs.java_like.vocabulary import ASSIGNMENTS, LEVELS

# Some of the names begin with a keyword, as real ones do.
NOUNS = ["buffer", "count", "document", "entry", "format", "index", "interval", "item", "key", "limit", "node", "total"]
VERBS = ["add", "close", "find", "get", "load", "merge", "parse", "remove", "set", "update", "write"]
ARITHMETIC = ["+", "+", "+", "-", "-", "*", "*", "/", "%"]
RARE_OPERATORS = [sign for level in LEVELS for sign in level if not sign.isalpha()]


def make_program(size, seed=0):
    """Whole classes, until there are `size` characters or more."""
    writer = Writer(seed)
    parts = ["".join(f"import {writer.noun()}.{writer.noun()}.{writer.class_name()};\n" for _ in range(3))]
    while sum(map(len, parts)) < size:
        parts.append("".join(f"{line}\n" for line in writer.class_(nested=False)))
    return "\n".join(parts)


def indented(lines):
    return [f"    {line}" if line else "" for line in lines]


class Writer(Choices):
    """Expressions are strings; statements and declarations are lists of lines."""

    def several(self, make, least, most):
        return [make() for _ in range(self.rng.randint(least, most))]

    def noun(self):
        return self.rng.choice(NOUNS)

    def class_name(self):
        return self.noun().title() + self.maybe(0.5, self.noun().title())

    def variable(self):
        return self.rng.choice("ijnx") if self.rng.random() < 0.2 else self.noun() + self.maybe(0.3, self.class_name())

    def method_name(self):
        return self.rng.choice(VERBS) + self.maybe(0.7, self.noun().title())

    def type(self):
        name = self.rng.choice(["int", "int", "long", "double", "boolean", "char", "String", self.class_name()])
        return name + self.maybe(0.15, "[]")

    def sentence(self):
        return f"{self.rng.choice(VERBS).title()} the {self.noun()} of each {self.noun()}"

    def constant(self):
        return self.pick(
            (6, lambda: str(self.rng.choice([0, 0, 1, 1, 2, self.rng.randrange(1000)]))),
            (1, lambda: self.rng.choice([f"{self.rng.random():.3f}", "1e-9", hex(self.rng.getrandbits(16))])),
            (3, lambda: '"' + self.sentence() + self.rng.choice(["", "", ": ", "\\n", ' \\"%s\\"']) + '"'),
            (2, lambda: self.rng.choice(["true", "false", "null", "null", "','", "'\\n'"])),
        )

    def place(self, depth):
        return self.pick(
            (7, self.variable),
            (2, lambda: f"{self.rng.choice(['this', self.variable()])}.{self.variable()}"),
            (depth > 0, lambda: f"{self.variable()}[{self.expression(depth - 1)}]"),
        )

    def arguments(self, depth):
        return "(" + ", ".join(self.several(lambda: self.expression(depth - 1), 0, 3 if depth > 0 else 0)) + ")"

    def call(self, depth):
        call = self.maybe(0.6, self.place(0) + ".") + self.method_name() + self.arguments(depth)
        return call + self.maybe(0.15, f".{self.method_name()}{self.arguments(depth - 1)}")

    def operand(self, depth):
        nested = depth > 0
        return self.pick(
            (10, lambda: self.place(depth)),
            (6, self.constant),
            (3 * nested, lambda: self.call(depth)),
            (nested, lambda: f"({self.operation(depth - 1)})"),
            (0.5, lambda: self.rng.choice(["-", "-", "~", "++"]) + self.place(0)),
        )

    def operation(self, depth):
        signs = self.several(lambda: self.rng.choice(ARITHMETIC if self.rng.random() < 0.8 else RARE_OPERATORS), 1, 2)
        return self.operand(depth) + "".join(f" {sign} {self.operand(depth)}" for sign in signs)

    def condition(self, depth=1):
        def test():
            comparison = self.rng.choice(["<", ">", "<=", ">=", "==", "==", "!="])
            return self.pick(
                (6, lambda: f"{self.place(depth)} {comparison} {self.expression(depth - 1)}"),
                (2, lambda: self.maybe(0.4, "!") + self.call(depth)),
                (0.5, lambda: f"{self.variable()} instanceof {self.class_name()}"),
            )

        return test() + self.maybe(0.3, f" {self.rng.choice(['&&', '||'])} {test()}")

    def expression(self, depth=2):
        outermost = depth > 1
        return self.pick(
            (10, lambda: self.operand(depth)),
            (4 if outermost else 1.5, lambda: self.operation(depth - 1)),
            (outermost, lambda: f"{self.condition(0)} ? {self.operand(1)} : {self.operand(1)}"),
            (outermost, lambda: f"new {self.class_name()}{self.arguments(depth)}"),
            (outermost / 2, lambda: f"new int[{self.expression(0)}]"),
        )

    def variables(self):
        return self.pick(
            (10, lambda: f"{self.type()} {self.variable()} = {self.expression()};"),
            (2, lambda: f"{self.type()} {', '.join(self.several(self.variable, 1, 2))};"),
            (0.5, lambda: f"int[] {self.variable()} = {{{', '.join(self.several(self.constant, 0, 5))}}};"),
        )

    def simple_statement(self):
        assignment = "=" if self.rng.random() < 0.7 else self.rng.choice(ASSIGNMENTS)
        return self.pick(
            (5, self.variables),
            (5, lambda: f"{self.place(1)} {assignment} {self.expression()};"),
            (5, lambda: f"{self.call(2)};"),
            (1, lambda: f"{self.place(0)}{self.rng.choice(['++', '--'])};"),
        )

    def exit(self):
        return self.pick(
            (5, lambda: f"return{self.maybe(0.8, ' ' + self.expression())};"),
            (2, lambda: self.rng.choice(["break;", "continue;"])),
            (1, lambda: f'throw new {self.class_name()}Error("{self.sentence()}");'),
        )

    def body(self, depth, most=3):
        lines = [line for statement in self.several(lambda: self.statement(depth), 1, most) for line in statement]
        return indented(lines + self.maybe(0.25, [self.exit()]))

    def braces(self, depth, *heads, end="}"):
        """A block after each head, as in `if (...) {`, `} else {`, `}`."""
        lines = []
        for head in heads:
            lines += [f"{'} ' if lines else ''}{head} {{", *self.body(depth - 1)]
        return [*lines, end]

    def if_(self, depth):
        more = self.maybe(0.15, [f"else if ({self.condition()})"]) + self.maybe(0.3, ["else"])
        return self.braces(depth, f"if ({self.condition()})", *more)

    def switch(self, depth):
        labels = [*self.several(lambda: f"case {self.constant()}:", 1, 3), "default:"]
        cases = [line for label in labels for line in [label, *self.body(depth - 2, 2), "    break;"]]
        return [f"switch ({self.place(1)}) {{", *indented(cases), "}"]

    def statement(self, depth):
        nested = depth > 0
        catch = f"catch ({self.class_name()}Error error)"
        return self.maybe(0.08, [f"// {self.sentence()}."]) + self.pick(
            (20, lambda: [self.simple_statement()]),
            (1, lambda: [f"if ({self.condition()}) {self.exit()}"]),
            (4 * nested, lambda: self.if_(depth)),
            (1.5 * nested, lambda: self.braces(depth, f"for (int i = 0; i < {self.place(0)}; i++)")),
            (nested, lambda: self.braces(depth, f"for ({self.type()} {self.variable()} : {self.place(0)})")),
            (nested, lambda: self.braces(depth, f"while ({self.condition()})")),
            (0.3 * nested, lambda: self.braces(depth, "do", end=f"}} while ({self.condition()});")),
            (0.5 * nested, lambda: self.braces(depth, "try", catch, *self.maybe(0.3, ["finally"]))),
            (0.4 * nested, lambda: self.switch(depth)),
        )

    def modifiers(self):
        access = self.rng.choice(["public ", "public ", "private ", "protected ", ""])
        return access + self.maybe(0.2, "static ") + self.maybe(0.15, "final ")

    def method(self):
        parameters = ", ".join(self.several(lambda: f"{self.type()} {self.variable()}", 0, 3))
        head = f"{self.rng.choice(['void', self.type()])} {self.method_name()}({parameters})"
        comment = self.maybe(0.4, ["/**", f" * {self.sentence()}.", " */"])
        if self.rng.random() < 0.05:
            return [*comment, f"abstract {head};"]
        return [*comment, f"{self.modifiers()}{head} {{", *self.body(3, 6), "}"]

    def enum(self):
        constants = ", ".join(self.rng.sample(NOUNS, 4)).upper()
        return [f"{self.modifiers()}enum {self.class_name()} {{ {constants} }}"]

    def class_(self, nested):
        head = f"{self.modifiers()}class {self.class_name()}{self.maybe(0.4, ' extends ' + self.class_name())}"
        head += self.maybe(0.3, " implements " + ", ".join(self.several(self.class_name, 1, 2)))
        lines = self.several(lambda: self.modifiers() + self.variables(), 1, 4)
        for _ in range(self.rng.randint(1, 4)):
            lines += ["", *self.pick((12, self.method), (1, self.enum), (not nested, lambda: self.class_(True)))]
        return [f"{head} {{", *indented(lines), "}"]
