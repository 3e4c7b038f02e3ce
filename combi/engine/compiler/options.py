"""Joins the code for the options of a choice, with no more bookkeeping than their ways of failing need."""

from typing import NamedTuple

from combi.engine.compiler.code import FAIL, Block, Code, chain, on_failure

_SHORT = 2  # lines that are worth copying to each place where the option before them fails


class Option(NamedTuple):
    condition: str
    body: Code
    backtracks: bool  # it can fail halfway while a later option may still match


def attempt(code: Code, otherwise: Code | None = None) -> Block:
    """Runs `code` until it fails, if it does, and then `otherwise`."""
    return Block("while True", [*on_failure(code, [*(otherwise or []), "break"]), "break"])


def join_options(options: list[Option], matched: str, save: Code, restore: Code) -> Code:
    """An option that backtracks ends an `if`, and those after it go in another, which the variable `matched` guards."""
    match options:
        case [*earlier, Option(condition, body, True), Option("", default, _) as last] if _is_short(default):
            # This is what `optional` makes, and it then costs nothing where it does not start to match.
            options = [*earlier, Option(condition, [*save, attempt(body, restore + default)], False), last]
    statements: list[Code] = []
    branches: list[tuple[str, Code]] = []
    for condition, body, backtracks in options:
        if backtracks:
            marked = [(test, [*code, f"{matched} = True"]) for test, code in branches]
            statements.append(chain([*marked, (condition, [attempt([*body, f"{matched} = True"])])], []))
            branches = []
        else:
            branches.append((condition, body))
    first, *retries = *statements, chain(branches, [FAIL])
    if not retries:
        return first
    return [
        *save,
        f"{matched} = False",
        *first,
        *(Block(f"if not {matched}", restore + code) for code in retries),
    ]


def _is_short(code: Code) -> bool:
    return len(code) <= _SHORT and all(type(line) is str for line in code)
