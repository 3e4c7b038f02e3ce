"""Joins the code for the options of a choice, with no more bookkeeping than their ways of failing need."""

from typing import NamedTuple

from combi.engine.compiler.code import FAIL, Block, Code, chain, on_failure

_SHORT = 2  # lines that are worth copying to each place where the option before them fails


class Option(NamedTuple):
    condition: str
    body: Code
    backtracks: bool  # it can fail halfway while a later option may still match
    retries: bool  # it may match where one of the options since the last that retries has backtracked


def attempt(code: Code, otherwise: Code | None = None) -> Block:
    """Runs `code` until it fails, if it does, and then `otherwise`."""
    return Block("while True", [*on_failure(code, [*(otherwise or []), "break"]), "break"])


def join_options(options: list[Option], matched: str, save: Code, restore: Code) -> Code:
    """An option that retries starts a new `if` statement, which runs only while the variable `matched` is false."""
    match options:
        case [*earlier, Option(condition, body, True) as tried, Option("", default) as last] if _is_short(default):
            # This is what `optional` makes, and it then costs nothing where it does not start to match.
            code: Code = [*save, attempt(body, restore + default)]
            retries = any(option.backtracks for option in earlier[_latest_retry([*earlier, tried]) :])
            options = [*earlier, Option(condition, code, False, tried.retries or retries), last._replace(retries=False)]
    groups: list[list[Option]] = [[]]
    for option in options:
        groups += [[]] * option.retries
        groups[-1].append(option)
    *others, final = groups
    code = chain([(option.condition, option.body) for option in final], [FAIL])
    statements = [
        chain([(option.condition, _noting(option, matched, save, restore)) for option in group], []) for group in others
    ]
    if not statements:
        return code
    first, *retried = *statements, code
    return [f"{matched} = False", *first, *(Block(f"if not {matched}", each) for each in retried)]


def _noting(option: Option, matched: str, save: Code, restore: Code) -> Code:
    code = [*option.body, f"{matched} = True"]
    return [*save, attempt(code), Block(f"if not {matched}", restore)] if option.backtracks else code


def _latest_retry(options: list[Option]) -> int:
    return max((index for index, option in enumerate(options) if option.retries), default=0)


def _is_short(code: Code) -> bool:
    return len(code) <= _SHORT and all(type(line) is str for line in code)
