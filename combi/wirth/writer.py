"""Writes a grammar as text that reads back as the same grammar."""

from __future__ import annotations

import re
import textwrap

from combi.analysis.regexes import ESCAPE_OR_SET
from combi.wirth import tree
from combi.wirth.tree import Expression, Grammar

WIDTH = 100
_FLAGS = {"a": re.ASCII, "i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL}
_LEADING_FLAGS = re.compile(r"\A(?:\(\?[aiLmsux]+\))+")


def write_grammar(grammar: Grammar) -> str:
    """The start rule comes first. The options are listed in comments that the reader obeys."""
    grammar = grammar.rewritten(lambda use: tree.Name(spelling(use.name)) if type(use) is tree.Name else use)
    tight = " ".join(spelling(name) for name in grammar.rules if name in grammar.tight)
    lists = textwrap.wrap(tight, WIDTH - len("(* --tight  *)"), break_long_words=False, break_on_hyphens=False)
    lines = [f"(* --tight {names} *)" for names in lists]
    lines += [f"(* --skip {spelling(name)} *)" for name in grammar.skip]
    lines += ["(* --keywords *)"] * grammar.keywords
    lines += [write_rule(grammar, name) for name in dict.fromkeys([grammar.start, *grammar.rules])]
    return "\n".join(lines) + "\n"


def write_rule(grammar: Grammar, name: str) -> str:
    alternatives = [_write_term(production.expression) for production in grammar.rules[name]]
    name = spelling(name)
    line = f"{name} = {' | '.join(alternatives)} ."
    return line if len(line) <= WIDTH else f"{name} = " + f"\n{' ' * len(name)} | ".join(alternatives) + " ."


def write_expression(expression: Expression) -> str:
    if isinstance(expression, tree.Choice) and expression.options:
        return " | ".join(map(_write_term, expression.options))
    return _write_term(expression)


def _write_term(expression: Expression) -> str:
    if type(expression) is tree.Sequence and expression.items:
        return " ".join(map(_write_factor, expression.items))
    return _write_factor(expression)


def _write_factor(expression: Expression) -> str:
    match expression:
        case tree.Difference((item,), excluded):
            return f"{_write_symbol(item)} - {_write_symbol(excluded)}"
        case tree.Repetition(item, 1, None) if not tree.parts(item):
            return f"{_write_symbol(item)} {{ {_write_symbol(item)} }}"
        case tree.Repetition(item, least, most) if least or most is not None:
            bounds = least if least == most else f"{least} …" if most is None else f"{least} … {most}"
            return f"{bounds} * {_write_symbol(item)}"
    return _write_symbol(expression)


def _write_symbol(expression: Expression) -> str:
    match expression:
        case tree.Literal(text, ignore_case):
            return "%i" * ignore_case + quote(text)
        case tree.Range(low, high):
            return f"{quote(low)} … {quote(high)}"
        case tree.Pattern(regex):
            return f"/{_regex_source(regex)}/"
        case tree.Prose(text):
            return f"prose {_write_symbol(tree.Remark(text))}"
        case tree.Name(name):
            return name
        case tree.Sequence(()):
            return "ε"
        case tree.Choice(()):
            return "/(?!)/"
        case tree.Sequence() | tree.Choice():
            return f"( {write_expression(expression)} )"
        case tree.Option(item):
            return f"[ {write_expression(item)} ]"
        case tree.Repetition(item, 0, None):
            return f"{{ {write_expression(item)} }}"
        case tree.Repetition():
            return f"( {_write_factor(expression)} )"
        case tree.Separated(item, separator):
            return f"( {write_expression(item)} \\ {write_expression(separator)} )"
        case tree.Tagged(item, tag):
            return f"{_write_symbol(item)}^{tag}"
        case tree.Remark(text):
            return f"(* {visible(text).replace('*)', '* )')} *)"


def spelling(name: str) -> str:
    """A name of another notation, which may hold spaces or dots, as Wirth's can write it."""
    return re.sub("[ .]", "-", name)


def quote(text: str) -> str:
    mark = "'" if '"' in text and "'" not in text else '"'
    return mark + visible(text.replace("\\", "\\\\").replace(mark, "\\" + mark)) + mark


def visible(text: str) -> str:
    """`text` with an escape for each character that would not show. Terminals and regexes both read these."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def _regex_source(regex: re.Pattern[str]) -> str:
    source = _LEADING_FLAGS.sub("", regex.pattern)
    if regex.flags & re.VERBOSE:  # its line ends and comments cannot stay, as a regex is written on one line
        source = re.sub(
            rf"{ESCAPE_OR_SET}|(\(\?#[^)]*\)|[ \t\n\r\f\v]|#[^\n]*)", lambda m: "" if m[1] else m[0], source
        )
    source = re.sub(rf"{ESCAPE_OR_SET}|(/)", lambda m: r"\/" if m[1] else m[0], source)
    source = re.sub(r"(?s)\\(.)", lambda m: m[0] if m[1].isprintable() else m[1], source)
    flags = "".join(letter for letter, flag in _FLAGS.items() if regex.flags & flag)
    return (f"(?{flags})" if flags else "") + visible(source) or "(?:)"
