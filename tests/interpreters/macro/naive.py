"""The bracket syntax by plain text rewriting: it keeps no tree, and reads every text again whenever it meets it."""

import operator
import re
from collections import Counter
from dataclasses import dataclass

ARITHMETIC = {"INC": lambda n: n + 1, "DEC": lambda n: n - 1, "ADD": operator.add, "DIV": operator.floordiv}
COUNTS = {"INC": [1], "DEC": [1], "ADD": [2], "DIV": [2], "EQUAL": [2], "IF": [2, 3], "UNLESS": [2, 3], "REPEAT": [2]}
COUNTS |= {"WHILE": [2], "DEFINED": [1]}
COUNTS |= {"DEF": [2], "UNDEF": [1], "LIT": [1], "SET": [2], "GET": [1], "EXS": [2], "INSERT": [2], "REMOVE": [1]}


class Mistake(Exception):
    pass


class TooLong(Exception):
    pass


@dataclass
class Reading:
    rest: str
    output: list  # of one string, shared with the reading around it unless this one is an argument


def arguments_at(text, at):
    """The arguments that start at `at`, where they end, and whether they are properly closed."""
    opening = re.compile(r"\[\s*(?=\()").match(text, at)
    if not opening:
        return [], at, True
    arguments, position = [], opening.end()
    while text.startswith("(", position):
        depth, start = 0, position
        while position < len(text) and (depth or position == start):
            depth += {"(": 1, ")": -1}.get(text[position], 0)
            position += 1
        arguments.append(text[start + 1 : position - 1])
        position = len(text) - len(text[position:].lstrip())
    if text.startswith("]", position):
        return arguments, position + 1, True
    return ([], position, False) if opening[0] == "[" else ([], at, True)


def number(text):
    if not re.fullmatch(r"\s*[-+]?\d+\s*", text):
        raise TooLong if "." in text else Mistake
    return int(text)


def name_of(text):
    if not re.fullmatch(r"[^\W\d]\w*", text.strip()):
        raise Mistake
    return text.strip()


class Naive:
    def __init__(self, macros, identifiers=False):
        self.letter = r"\w" if identifiers else r"[^\W_]"
        self.table = dict.fromkeys(COUNTS) | macros
        self.symbols, self.limits, self.depths = {}, {}, Counter()
        self.readings = []
        self.work = 0

    def next_call(self, text, at=0):
        names = "|".join(sorted(self.table, key=len, reverse=True))
        for word in re.compile(f"(?<!{self.letter})(?:{names})(?!{self.letter})").finditer(text, at):
            if self.table[word[0]] is not None or arguments_at(text, word.end()) != ([], word.end(), True):
                return word
        return None

    def value(self, text):
        output = [""]
        self.expand(text, output)
        return output[0]

    def expand(self, text, output):
        self.work += 1 + len(text) // 50
        if self.work > 3000 or len(self.readings) > 60:
            raise TooLong
        self.readings.append(reading := Reading(text, output))
        while word := self.next_call(reading.rest):
            arguments, end, closed = arguments_at(reading.rest, word.end())
            if not closed:
                raise Mistake
            output[0] += reading.rest[: word.start()]
            written, reading.rest = reading.rest[word.start() : end], reading.rest[end:]
            if self.depths[word[0]] >= self.limits.get(word[0], float("inf")):
                output[0] += written
            elif (body := self.table[word[0]]) is None:
                result = self.primitive(word[0], arguments, output)
                output[0] += result or ""
            else:
                values = {f"#{index}": self.value(argument) for index, argument in enumerate(arguments, 1)}
                values |= {f"#{found}": found for found in re.findall(r"(?<=#)#[0-9]+", body)}
                self.depths[word[0]] += 1
                self.expand(
                    re.sub(r"##?[0-9]+", lambda found, values=values: values.get(found[0], found[0]), body), output
                )
                self.depths[word[0]] -= 1
        output[0] += reading.rest
        self.readings.pop()

    def primitive(self, name, arguments, output):
        if len(arguments) not in COUNTS[name]:
            raise Mistake
        match name:
            case "DEF":
                self.table[name_of(arguments[0])] = arguments[1]
            case "UNDEF":
                self.table.pop(name_of(arguments[0]), None)
            case "DEFINED":
                return "FT"[name_of(arguments[0]) in self.table]
            case "LIT":
                return arguments[0]
            case "EXS":
                if (depth := number(self.value(arguments[1]))) < 0:
                    raise Mistake
                self.limits[name_of(arguments[0])] = depth
            case "IF" | "UNLESS":
                test, yes, no = [*arguments, ""][:3]
                self.expand(yes if (self.value(test).strip() == "T") == (name == "IF") else no, output)
            case "WHILE":
                while self.value(arguments[0]).strip() == "T":
                    self.expand(arguments[1], output)
            case "REPEAT":
                for _ in range(number(self.value(arguments[0]))):
                    self.expand(arguments[1], output)
            case _:
                return self.on_values(name, *[self.value(argument) for argument in arguments])
        return None

    def on_values(self, name, first, second=None):
        match name:
            case "SET":
                self.symbols[first.strip()] = second
            case "GET":
                return self.symbols.get(first.strip(), "")
            case "EQUAL":
                try:
                    return "FT"[number(first) == number(second)]
                except Mistake:
                    return "FT"[first.strip() == second.strip()]
            case "INSERT" | "REMOVE":
                self.edit(first, "" if second is None else first + second)
            case _:
                try:
                    return str(ARITHMETIC[name](*[number(text) for text in (first, second) if text is not None]))
                except ZeroDivisionError:
                    raise Mistake from None
        return None

    def edit(self, pattern, replacement):
        if not pattern:
            raise Mistake
        for output in {id(reading.output): reading.output for reading in self.readings}.values():
            output[0] = output[0].replace(pattern, replacement)
            self.work += len(output[0]) // 50
        for reading in self.readings:
            edited, at = "", 0
            while word := self.next_call(reading.rest, at):
                end = arguments_at(reading.rest, word.end())[1]
                edited += (
                    reading.rest[at : word.start()].replace(pattern, replacement) + reading.rest[word.start() : end]
                )
                at = end
            reading.rest = edited + reading.rest[at:].replace(pattern, replacement)
            self.work += len(reading.rest) // 50
        if self.work > 3000:
            raise TooLong
