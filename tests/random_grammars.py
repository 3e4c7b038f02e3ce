"""Random grammars over every kind of node. Each is Python source, so that a failing case can be read and pasted."""

import operator
import re

from funcparserlib.lexer import Token

import combi

ALPHABET = "aaabbc(),  1\n"
REGEXES = [
    "a+",
    "a*",
    "[ab]+?",
    "[^a ]",
    "a|ab",
    "(a)(b)?",
    "(?P<x>a|b)+c?",
    r"([ab])\1",
    r"(a)?(?(1)b|c)",
    "(?i)A",
    "(?i:B)a",
    "(?<=a)b",
    "(?<![a ])[ab]",
    "a(?=bc)",
    "(?!ab).",
    r"\w+\b",
    r"\s+",
    r"\d*",
    "^a",
    "b$",
    "(?s).",
    "[(]a*[)]",
    "a{2,3}",
    "(?:ab)*+",
    "é|ж",
    "a ?",
]
FLAGGED = [("A B # comment", "re.X | re.I"), ("^b|a$", "re.M"), (r"\w", "re.A"), (".", "re.S")]
PREDICATES = ["str.isalpha", "str.isdigit", "str.isalnum", "str.isspace", "str.islower", "'ab'.__contains__"]


def tag(name):
    return lambda *values: (name, *values)


def same(value):
    return value


def odd(value):
    return len(repr(value)) % 3 != 0


class Item(str):
    """Unlike a plain string, it might have a `value`."""


class Writer:
    """Writes a grammar for `kind` of input ("text", "bytes", "items" or "tokens") with choices from `rng`.

    `wrap` gets the source of each part, and returns what stands for it.
    """

    def __init__(self, rng, kind="text", *, context=True, commits=True, wrap=str):
        self.wrap = wrap
        self.rng, self.kind, self.context, self.commits = rng, kind, context, commits
        self.names = []

    def grammar(self):
        rng = self.rng
        rules = [f"r{index}" for index in range(rng.choice([0, 1, 1, 2, 3]))]
        lines = [f"{rule} = forward({rng.choice([None, rule])!r})" for rule in rules]
        self.names = list(rules)
        if self.context and rng.random() < 0.15:
            lines.append(f"x = extensible({self.parser(1)})")
            self.names.append("x")
        for index in range(rng.randint(0, 2)):
            lines.append(f"p{index} = {self.parser(2)}")
            self.names.append(f"p{index}")
        lines += [f"{rule}.define({self.rule(rule)})" for rule in rules]
        start = rng.choice([self.parser(3), self.parser(2), *self.names])
        start = rng.choice(["{}", "{}", "many({})", "spanned({})"]).format(start)
        lines.append(f"parser = {rng.choice(['{}', 'spaced({})']).format(start)}")
        return "\n".join(lines)

    def rule(self, name):
        rng, wrap = self.rng, self.wrap
        options = [f"then({wrap(name)}, {self.parser(1)})" for _ in range(rng.choice([0, 0, 1, 2]))]
        options += [f"then({wrap(name)}, {self.word()}, {wrap(name)})"] * (rng.random() < 0.2)
        others = [wrap(rng.choice(self.names)) for _ in range(rng.choice([0, 0, 1, 2]))]
        options += [rng.choice([other, f"then({other}, {self.word()})"]) for other in others]
        options += [self.parser(2) for _ in range(rng.randint(0, 2))]
        options += [f"then({self.word()}, {rng.choice(self.names)}, {self.parser(0)})"] * rng.randint(0, 1)
        options = [*map(wrap, options), wrap(self.terminal())]
        grouped = rng.randint(1, len(options))
        body = wrap(f"or_({', '.join([wrap('or_(' + ', '.join(options[:grouped]) + ')'), *options[grouped:]])})")
        return wrap(rng.choice([body] * 4 + [f"spaced({body})", f"{body}.apply(tag('r'))"]))

    def quoted(self, text):
        return repr(text.encode() if self.kind == "bytes" else text)

    def word(self):
        return f"literal({self.quoted(self.rng.choice('aaabbc(),1'))})"

    def keyword(self):
        word = self.rng.choice(["a", "a", "ab", "aa", "b", "A", "a b"])
        return f"keyword({self.quoted(word)}, ignore_case={self.rng.random() < 0.2})"

    def terminal(self):
        rng = self.rng
        char = rng.choice("abc1")
        options = [self.word()] * 6 + [
            f"literal({self.quoted(rng.choice(['ab', '', 'aa', 'é', 'ж']))})",
            f"literal({self.quoted(char.upper())}, ignore_case=True)",
            f"keyword({self.quoted(char)})",
            self.keyword(),
            f"or_({self.keyword()}, {self.keyword()})",
            f"(not_(or_({self.keyword()}, {self.keyword()})) >> {self.word()})",
            f"or_({', '.join(self.quoted(rng.choice(['a', 'b', 'c', 'ab', ','])) for _ in range(rng.randint(2, 5)))})",
            "some(odd)",
            rng.choice(["eof", "succeed(0)", "fail('no')", "whitespace", "then()", "or_()"]),
        ]
        if self.kind == "tokens":
            options += [f"token({rng.choice(['letter', 'other'])!r}{rng.choice(['', f', {char!r}'])})"] * 4
        else:
            options.append(f"one({ord(char) if self.kind == 'bytes' else repr(char)})")
        if self.kind in ("text", "bytes"):
            pattern, flags = rng.choice(FLAGGED)
            options += [f"regex({self.quoted(rng.choice(REGEXES))})"] * 4 + [f"regex({self.quoted(pattern)}, {flags})"]
        if self.kind in ("text", "items"):
            options += [f"some({rng.choice(PREDICATES)})"] * 2
        return rng.choice(options)

    def parser(self, depth):
        return self.wrap(self.bare_parser(depth))

    def bare_parser(self, depth):
        rng = self.rng
        if depth == 0 or rng.random() < 0.15:
            return rng.choice(self.names) if self.names and rng.random() < 0.35 else self.terminal()

        def part():
            return self.parser(depth - 1)

        def several():
            return ", ".join(part() for _ in range(rng.randint(2, 3)))

        def shared_prefix():
            prefix = self.parser(0)
            return f"or_(then({prefix}, {part()}), then({prefix}, {part()}).apply(tag('p')), {prefix})"

        least = rng.choice([0, 0, 1, 2])
        makers = [
            *[lambda: f"then({several()})", lambda: f"or_({several()})"] * 3,
            lambda: f"({part()} >> {part()})",
            lambda: f"({part()} << {part()})",
            lambda: f"many({part()})",
            lambda: f"many({part()}, min={least}, max={rng.choice([None, least, least + 2])})",
            lambda: f"separated({part()}, {self.parser(0)}, min={least}, trailing={rng.random() < 0.3})",
            lambda: f"optional({part()})",
            lambda: f"{part()}.apply(tag('f'))",
            lambda: f"then({several()}).combine(tag('g'))",
            lambda: f"{part()}.to(7)",
            lambda: f"{part()}.where(odd, 'even')",
            lambda: f"{part()}.named('name')",
            lambda: f"{rng.choice(['ahead', 'not_'])}({part()})",
            lambda: f"{rng.choice(['text', 'tight'])}({part()})",
            lambda: f"spanned({part()})",
            lambda: f"node(tag('n'), {rng.choice([part, several])()})",
            lambda: f"spaced({part()}, {rng.choice([self.parser(0), 'whitespace | ' + self.terminal()])})",
            lambda: f"spaced({part()}{rng.choice(['', ', ' + self.comment()])})",
            lambda: f"{part()}.bind(lambda v, ps=({part()}, {part()}): ps[odd(v)])",
            shared_prefix,
            lambda: self.operators(part()),
        ]
        if self.commits:
            makers.append(
                lambda: f"({self.word()} >> fix('stop', {part()}{rng.choice(['', ', skip_to=' + self.word()])}))"
            )
        if self.context:
            makers += [
                lambda: f"{part()}.update(lambda old, new: (old or 0) + 1)",
                lambda: f"then({part()}, state)",
                lambda: f"scoped({part()})",
            ]
        if "x" in self.names:
            makers += [lambda: f"x.extend({self.word()}.to({part()})).to(8)"] * 3
        return rng.choice(makers)()

    def comment(self):
        """A skip that is only partly regular."""
        closer = f"fix('open', {self.word()})" if self.commits else self.word()
        return (
            f"whitespace | {self.word()} >> or_(ahead({self.word()}) >> {self.terminal()} >> {closer}, {self.word()})"
        )

    def operators(self, atom):
        rng = self.rng
        fixities = ["infix_left", "infix_left", "infix_right", "infix_none", "prefix", "postfix"]

        def entry():
            fixity, symbol = rng.choice(fixities), self.wrap(rng.choice([self.word(), self.word(), self.terminal()]))
            return rng.choice([f"{fixity}({symbol}, tag({fixity!r}))", f"{fixity}({symbol}.apply(tag))"])

        levels = (f"[{', '.join(entry() for _ in range(rng.randint(1, 2)))}]" for _ in range(rng.randint(1, 4)))
        return f"operators({atom}, [{', '.join(levels)}], spans={rng.random() < 0.3})"

    def input(self):
        rng = self.rng
        alphabet = rng.choice([ALPHABET, "ab", "a ", ALPHABET + "Aéж²"])
        text = "".join(rng.choice(alphabet) for _ in range(rng.randint(0, 8)))
        if self.kind == "tokens":
            return [Token("letter" if char.isalpha() else "other", char) for char in text]
        if self.kind == "items":
            return list(map(rng.choice([str, Item]), text))
        return text if self.kind == "text" else text.encode()


def build(source):
    names = {**vars(combi), "re": re, "operator": operator, "tag": tag, "odd": odd, "same": same}
    exec(source, names)
    return names["parser"]


def cycle_of_rules(rng):
    """Rules that start with each other, as the manuals of programming languages have them."""
    rules = [f"r{index}" for index in range(rng.randint(2, 4))]

    def alternative(recursive):
        rest = [
            repr(rng.choice("abcd")) for _ in range(rng.choice([0, 1, 1, 2]) if recursive else rng.choice([1, 1, 2]))
        ]
        parts = ", ".join([rng.choice(rules)] * recursive + rest + [rng.choice(rules)] * (rng.random() < 0.1))
        shapes = ["then({})"] * 3 + ["node(tag('n'), {})", "then({}).where(odd, 'even')", "then({}).named('x')"]
        return rng.choice(shapes).format(parts)

    lines = [f"{rule} = forward({rule!r})" for rule in rules]
    for rule in rules:
        options = [alternative(True) for _ in range(rng.randint(1, 2))]
        options += [alternative(False) for _ in range(rng.choice([0, 1, 1, 2]))]
        if rng.random() < 0.2:
            rng.shuffle(options)
        lines.append(f"{rule}.define(or_({', '.join(options)}))")
    return "\n".join([*lines, f"parser = or_(then({rng.choice(rules)}, '!'), {rng.choice(rules)})"])
