"""What the server needs of a language, and the languages that are built in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from combi import GrammarError, Lexer, ParseError, Parser, Source
from combi.tools import from_grammar, wirth_syntax
from interpreters.server.keywords import Keywords


@dataclass
class Language:
    """`check` finds the errors in a text, for a language that knows more of them than `recover` does."""

    parser: Parser[Any]
    lexer: Lexer | None = None
    check: Callable[[Source], list[ParseError]] | None = None
    reads_other_files: bool = False

    def errors(self, source: Source) -> list[ParseError]:
        if self.check:
            return self.check(source)
        return self.parser.recover(source.text, filename=source.filename, lexer=self.lexer).errors

    @cached_property
    def keywords(self) -> Keywords:
        return Keywords(self.parser)


# Each language is imported only when it is asked for, since building its grammar takes time.


def _calc() -> Language:
    from interpreters.arithmetic.syntax import lexer, program

    return Language(program, lexer)


def _lamb() -> Language:
    from interpreters.lamb import hints, syntax

    def check(source: Source) -> list[ParseError]:
        errors = syntax.program.recover(source.text).errors
        for error in errors[:1]:  # a hint is read off the text before its error, which must be right
            hints.add_to(error, source.text)
        return errors

    return Language(syntax.program, check=check)


def _script() -> Language:
    from interpreters.script.syntax import modules
    from interpreters.server.script_errors import script_errors

    return Language(modules, check=script_errors, reads_other_files=True)


def _wirth() -> Language:
    return Language(wirth_syntax, check=_wirth_errors)


def _wirth_errors(source: Source) -> list[ParseError]:
    """The reader has the say, since it also takes what reports print and checks names. But it stops at one error."""
    try:
        from_grammar(source.text, notation="wirth")
    except GrammarError as error:
        return [source.error(str(error), 0)]
    except ParseError as first:
        if first.filename:  # it is in a `--rule` of a comment
            return [source.error(f"{first.filename}: {first.message}", 0, notes=first.notes)]
        errors = wirth_syntax.recover(source.text).errors
        if not errors or errors[0].offset != first.offset:
            return [first]
        first.repair = errors[0].repair
        return [first, *errors[1:]]
    return []


BUILT_IN: dict[str, Callable[[], Language]] = {"calc": _calc, "lamb": _lamb, "script": _script, "wirth": _wirth}
