"""The views of the macro language, calc, LAMB and SCRIPT. Each imports its language when it is first run."""

from typing import Any

from combi import ParseError, Source
from interpreters.playground.worker.page import Page
from interpreters.playground.worker.problems import problem_of

Fields = dict[str, Any]


def macro(fields: Fields, page: Page) -> None:
    from interpreters.macro import Expander

    source = Source(fields["source"])
    try:
        page.write(Expander(syntax=fields["syntax"], trim=fields["trim"], dialogs=page).expand(source.text))
    except ParseError as error:
        page.report([problem_of(error, "source", source)])


def calc(fields: Fields, page: Page) -> None:
    from interpreters.arithmetic.evaluator import Calculator
    from interpreters.arithmetic.numbers import show
    from interpreters.arithmetic.syntax import lexer, program

    source = Source(fields["source"])
    lines, errors = program.recover(source.text, lexer=lexer)
    try:
        for value in Calculator().run([] if errors else lines or []):
            page.write(f"{show(value)}\n")
    except ParseError as error:
        errors = [error]
    page.report(problem_of(error, "source", source) for error in errors)


def lamb(fields: Fields, page: Page) -> None:
    from interpreters.lamb import evaluator, syntax

    source = Source(fields["source"])
    try:
        evaluator.Session(why=fields["why"]).print(evaluator.parse(syntax.program, source), source)
    except ParseError as error:
        page.report([problem_of(error, "source", source)])


def script(fields: Fields, page: Page) -> None:
    from interpreters.playground.worker.projects import load_without_files
    from interpreters.script import ScriptError

    # The name of each file is that of its field, except that the expression is no file.
    sources = {name: Source(fields[name], name) for name in ("source", "input", "expression")}
    expression = fields["expression"] if fields["expression"].strip() else None
    try:
        program = load_without_files(sources["source"], sources["input"])
        if fields["panel"] == "lamb":
            page.write(program.lamb(expression))
        elif fields["panel"] == "haskell":
            page.write(program.haskell(expression))
        else:
            program.run(expression, why=fields["why"])
    except ParseError as error:
        for each in error.errors if isinstance(error, ScriptError) else [error]:
            field = each.filename or "expression"
            page.report([problem_of(each, field, sources[field])])
