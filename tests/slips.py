"""Valid documents with slips planted in them, to measure how well `recover` counts errors.

A document is a list of lines, each a list of tokens. A slip drops a token, doubles it, or puts another in its place.
"""

import random
from itertools import cycle, islice

from combi import (
    ParseError,
    fix,
    infix_left,
    keyword,
    many,
    not_,
    operators,
    optional,
    or_,
    prefix,
    regex,
    separated,
    spaced,
    then,
)
from examples.json_parser import json_document

KEYWORDS = ["if", "else", "while", "print", "let"]
name = (not_(or_(*map(keyword, KEYWORDS))) >> regex("[a-z]+")).named("name")
expression = fix(
    lambda expression: operators(
        or_(
            regex("[0-9]+").apply(int).named("number"),
            then(name, "(" >> separated(expression, ",") << ")"),
            name,
            "(" >> expression << ")",
        ),
        [
            [prefix("-", lambda value: ("-", value))],
            *(
                [infix_left(sign, lambda left, right, sign=sign: (sign, left, right)) for sign in signs]
                for signs in ["*/", "+-", "<>"]
            ),
        ],
    ).named("expression")
)


def statement_of(statement):
    block = "{" >> many(statement) << "}"
    condition = "(" >> expression << ")"
    return or_(
        then(keyword("if"), condition, block, optional(keyword("else") >> block)),
        then(keyword("while"), condition, block),
        then(keyword("print"), expression << ";"),
        then(keyword("let"), name, "=" >> expression << ";"),
        then(name, "=" >> expression << ";"),
    ).named("statement")


program = spaced(many(fix(statement_of)))


def json_lines(rng, depth=3):
    """Laid out as `json.dumps(indent=...)` does, with every member on its own line."""
    if depth == 0 or (depth < 3 and rng.random() < 0.6):
        return [[rng.choice(['"text"', '"a b"', "12", "-0.5", "true", "false", "null"])]]
    is_object, count = rng.random() < 0.6, rng.randint(6, 9) if depth == 3 else rng.randint(1, 4)
    lines = [["{" if is_object else "["]]
    for index in range(count):
        member = json_lines(rng, depth - 1)
        member[0][:0] = [f'"key{index}"', ":"] * is_object
        member[-1] += [","] * (index < count - 1)
        lines += member
    return [*lines, ["}" if is_object else "]"]]


def expression_tokens(rng, depth=2):
    if depth == 0 or rng.random() < 0.35:
        return [rng.choice(["x", "total", "count", "1", "42"])]
    left, right = expression_tokens(rng, depth - 1), expression_tokens(rng, depth - 1)
    binary = [*left, rng.choice("+-*/<"), *right]
    return rng.choice([binary, binary, ["(", *binary, ")"], ["max", "(", *left, ",", *right, ")"]])


def program_lines(rng, depth=2):
    lines = []
    for _ in range(rng.randint(6, 9) if depth == 2 else rng.randint(1, 3)):
        if depth and rng.random() < 0.3:
            word = rng.choice(["if", "while"])
            lines += [[word, "(", *expression_tokens(rng), ")", "{"], *program_lines(rng, depth - 1)]
            if word == "if" and rng.random() < 0.4:
                lines += [["}", "else", "{"], *program_lines(rng, depth - 1)]
            lines.append(["}"])
        else:
            lines.append([*rng.choice([["print"], ["let", "x", "="], ["total", "="]]), *expression_tokens(rng), ";"])
    return lines


LANGUAGES = {"JSON": (json_document, json_lines), "statements": (program, program_lines)}


def show(lines):
    return "\n".join(" ".join(line) for line in lines)


def with_slip(lines, row, column, replacement):
    return [*lines[:row], [*lines[row][:column], *replacement, *lines[row][column + 1 :]], *lines[row + 1 :]]


def planted(rng, parser, lines):
    """The text with one to three slips, at least three lines apart and each an error by itself; and their lines."""
    places = [(row, column) for row, line in enumerate(lines) for column in range(len(line))]
    vocabulary = sorted({token for line in lines for token in line})
    slipped, rows, count = lines, [], rng.randint(1, 3)
    for row, column in rng.sample(places, len(places)):
        token = lines[row][column]
        replacement = rng.choice([[], [token, token], [rng.choice(vocabulary)]])
        if all(abs(row - other) >= 3 for other in rows) and is_invalid(
            parser, with_slip(lines, row, column, replacement)
        ):
            slipped = with_slip(slipped, row, column, replacement)
            rows.append(row)
        if len(rows) == count:
            break
    return show(slipped), sorted(row + 1 for row in rows)


def is_invalid(parser, lines):
    try:
        parser.parse(show(lines))
    except ValueError:
        return True
    return False


def outcomes(language, documents):
    """For each document: whether the errors are as many as the slips and each within a line of its own; and details."""
    parser, make_lines = LANGUAGES[language]
    for seed in range(documents):
        rng = random.Random(seed)
        text, rows = planted(rng, parser, make_lines(rng))
        found = [error.line for error in parser.recover(text).errors]
        exact = len(found) == len(rows) and all(abs(line - row) <= 1 for line, row in zip(found, rows, strict=True))
        yield exact, text, rows, found


def indented(lines):
    depth, shown = 0, []
    for line in lines:
        depth -= line[0] in ("}", "]")
        shown.append("  " * depth + " ".join(line))
        depth += line[-1] in ("{", "[")
    return "\n".join(shown) + "\n"


def punctuation_slips(parser, texts, marks, count, lexer=None):
    """Pairs of a text and the same with one of `marks` dropped or, one time in four, doubled. The marks take turns."""
    rng, places = random.Random(0), {}
    for text in texts:
        for leaf in parser.tree(text, lexer=lexer).value.leaves():
            if leaf.role == "terminal" and leaf.text in marks:
                places.setdefault(leaf.text, []).append((text, leaf))
    for mark in islice(cycle(sorted(places)), count):
        for text, leaf in rng.sample(places[mark], len(places[mark])):
            damaged = text[: leaf.start] + rng.choice([" ", " ", " ", f"{mark} {mark}"]) + text[leaf.end :]
            try:
                parser.parse(damaged, lexer=lexer)
            except ParseError:
                yield text, damaged
                break


def is_mended(parser, text, damaged, lexer=None):
    """Whether recovery reports one error, and gives the value of the undamaged text."""
    value, errors = parser.recover(damaged, lexer=lexer)
    return len(errors) == 1 and value == parser.parse(text, lexer=lexer)
