"""The view of a grammar: its errors and those of the input, its mistakes, and the one panel that is open."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from importlib.abc import MetaPathFinder
from importlib.machinery import PathFinder
from itertools import islice
from typing import Any

from combi import GrammarError, Lexer, ParseError, Parser, Source
from combi.cli import load_parser
from combi.tools import Tree, from_grammar
from interpreters.playground.stamps import stamp_of
from interpreters.playground.worker.commands import Printed, grammar_command
from interpreters.playground.worker.page import Page
from interpreters.playground.worker.problems import Problem, problem_of
from interpreters.playground.worker.trees import derivation_rows, syntax_rows

Command = Callable[..., Printed]

_MOST_NODES = 20_000
_SENTENCES = 12
_FINDING = re.compile(r"(?s)(?:<stdin>:(?P<line>\d+)|.*?): (?P<message>(?P<rule>.*?): .*)\n")


class PythonGrammar:
    """The parser that the command line names. The server starts a new worker when it has changed."""

    def __init__(self, argument: str, lexer: str | None = None) -> None:
        self.argument, self._lexer = argument, lexer
        self._loaded: tuple[Parser[Any], Lexer | None] | None = None

    def load(self, page: Page) -> tuple[Parser[Any], Lexer | None]:
        if self._loaded is None:
            with _reporting_imports(page):
                self._loaded = load_parser(self.argument, lexer=self._lexer)
        return self._loaded

    def command(self, name: str, *options: str) -> Printed:
        return grammar_command(name, *options, "--", self.argument)


@contextmanager
def _reporting_imports(page: Page) -> Iterator[None]:
    """A module is reported before it runs, so that one that fails or never ends is watched as well."""

    class Reporter(MetaPathFinder):
        def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
            if (spec := PathFinder.find_spec(name, path)) and spec.origin:
                page.send("imported", path=spec.origin, stamp=stamp_of(spec.origin))

    # Python would take its cached code for that of a file that is saved again in the same second, at the same size.
    sys.dont_write_bytecode = True
    sys.meta_path.insert(0, reporter := Reporter())
    try:
        yield
    finally:
        sys.meta_path.remove(reporter)


def explore(fields: dict[str, Any], page: Page, python: PythonGrammar | None) -> None:
    """What is quickest to find comes first, so that it is shown even if the rest passes the limit on time."""
    grammar, text = Source(fields["grammar"]), Source(fields["input"])
    if python and fields["fromFile"]:
        parser, lexer = python.load(page)
        command: Command = python.command
        page.show("grammar", command("show").text)
        _parse(parser, lexer, text, page, is_typed=False)
        is_readable = True
    else:
        start = fields["start"].strip() or None
        command = partial(_typed_command, grammar.text, start)
        if is_readable := _is_readable(grammar, start, page):
            _parse(_typed_parser(grammar.text, start), None, text, page, is_typed=True)
    findings = command("lint")
    if findings.pieces or not findings.failed:
        warnings = [_warning(finding, grammar) for finding in findings.pieces]
        page.show("lint", {"value": [warning._asdict() for warning in warnings]})
    if fields["panel"] in _PANELS:
        printed, content = _PANELS[fields["panel"]](command, fields)
        if is_readable or not printed.failed:  # otherwise it would only repeat the grammar's error
            page.show(fields["panel"], {"value": content, "note": printed.note, "failed": printed.failed})


def _typed_command(grammar: str, start: str | None, name: str, *options: str) -> Printed:
    return grammar_command(name, *options, *([f"--start={start}"] if start else []), "-", stdin=grammar)


@lru_cache(maxsize=4)
def _typed_parser(grammar: str, start: str | None) -> Parser[Tree]:
    return from_grammar(grammar, start=start)


def _is_readable(grammar: Source, start: str | None, page: Page) -> bool:
    try:
        _typed_parser(grammar.text, start)
    except ParseError as error:
        # An error with a file name is in the text of an option, and its offset is not one of the grammar.
        page.report([Problem(str(error)) if error.filename else problem_of(error, "grammar", grammar)])
    except GrammarError as error:
        page.report([Problem(str(error))])
    else:
        return True
    return False


def _parse(parser: Parser[Any], lexer: Lexer | None, source: Source, page: Page, *, is_typed: bool) -> None:
    """For a grammar in text, `tree` uses ordered choice, so it has the say only where there is no derivation."""
    value, errors = parser.recover(source.text, lexer=lexer)
    page.report(problem_of(error, "input", source) for error in errors)
    ordered = lru_cache(partial(parser.tree, source.text, lexer=lexer))
    if not errors and isinstance(value, Tree) and (is_typed or ordered().errors):
        rows = derivation_rows(value, source.text, lambda: ordered().value)[: _MOST_NODES + 1]
    else:
        syntax = ordered().value
        rows = list(islice(syntax_rows(syntax), _MOST_NODES + 1)) if syntax else []
    note = f"Only the first {_MOST_NODES:,} nodes are shown." if len(rows) > _MOST_NODES else ""
    page.show("tree", {"value": rows[:_MOST_NODES], "note": note})


def _warning(finding: str, grammar: Source) -> Problem:
    """It is placed at the name of its rule, where that is defined."""
    parts = _FINDING.fullmatch(finding)
    if not (parts and parts["line"]):
        return Problem(parts["message"] if parts else finding, severity="warning")
    *before, line = grammar.text.split("\n")[: int(parts["line"])]
    name = re.search(rf"(?<!\w){re.escape(parts['rule'])}(?=\s*(?:=|::=))", line)
    start, end = (sum(map(len, before)) + len(before) + column for column in (name.span() if name else (0, len(line))))
    return Problem(parts["message"], "grammar", start, end, severity="warning")


def _diagram(command: Command, fields: dict[str, Any]) -> tuple[Printed, str]:
    printed = command("diagram")
    return printed, printed.text.partition("<body>")[2].rpartition("</body>")[0]


def _automaton(command: Command, fields: dict[str, Any]) -> tuple[Printed, str]:
    printed = command("automaton", f"--stage={fields['stage']}")
    return printed, printed.text


def _sentences(command: Command, fields: dict[str, Any]) -> tuple[Printed, list[str]]:
    patterns = [
        f"--{'require' if each['kind'] == 'require' else 'forbid'}={each['rule']}={each['regex']}"
        for each in fields["patterns"]
        if each["rule"].strip() and each["regex"]
    ]
    printed = command("generate", f"-n{_SENTENCES}", f"--seed={fields['seed']}", *patterns)
    return printed, [sentence.removesuffix("\n") for sentence in printed.pieces]


_PANELS: dict[str, Callable[[Command, dict[str, Any]], tuple[Printed, Any]]] = {
    "diagram": _diagram,
    "automaton": _automaton,
    "sentences": _sentences,
}
