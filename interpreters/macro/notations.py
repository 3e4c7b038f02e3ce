"""What the expander has to know about each of the two syntaxes."""

from collections.abc import Sequence
from functools import cached_property
from types import ModuleType

from combi import ParseError, Source
from interpreters.macro import syntax
from interpreters.macro.tree import Call, MacroError, brief
from interpreters.macro.verbatim import PLAIN_BACKSLASH, trimmed, unescape

TOO_NESTED = "the text is nested too deeply"  # the one way in which parsing can fail


def _is_name(text: str) -> bool:
    try:
        return bool(syntax.name.parse(text))
    except ParseError:
        return False


class Notation:
    """The bracket syntax: any word may be a call, and arguments are pasted into the body."""

    contextual = False
    literal_call = "LIT[({})]"  # for messages

    def have_no_delimiters(self, values: Sequence[str]) -> bool:
        """Whether each of these can be pasted into a text without changing its tree."""
        for value in values:  # noqa: SIM110 (a generator would take twice as long)
            if "(" in value or ")" in value or "[" in value or "]" in value:
                return False
        return True

    def parse(self, text: str) -> Sequence[Call]:
        return syntax.calls.parse(text) if "[" in text else ()

    def parse_file(self, source: Source) -> tuple[Source, Sequence[Call]]:
        try:
            return source, self.parse(source.text)
        except ParseError as error:
            raise source.error(TOO_NESTED, error.offset) from None

    def parsing_cost(self, text: str) -> int:
        """In steps."""
        return 2 * (text.count("(") + text.count("[")) if "[" in text else 0

    def name(self, text: str) -> str:
        """`text` as the name of a macro."""
        name = trimmed(text)
        if not (name.isascii() and name.isidentifier()) and not _is_name(name):
            rule = "which is made of letters, digits and '_', and does not start with a digit"
            raise MacroError(f"'{brief(name)}' cannot be a macro's name, {rule}")
        return name

    def show(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name}[({')('.join(arguments)})]" if arguments else name

    def escape(self, text: str) -> str:
        """Plain text in a form that stays plain when it is expanded again, where the syntax has an escape."""
        return text

    def plain(self, written: str) -> str:
        """What the text between two calls stands for, escaped."""
        return written

    def written(self, plain: str) -> str:
        """The reverse of `plain`."""
        return plain


_DEEPEST_REGION = 10_000  # each open region holds the delimiters of all those around it


class ContextualNotation(Notation):
    """The contextual syntax: every call is delimited, and parameters are local macros."""

    contextual = True
    literal_call = r"\!literal(\?{}?\)!" + "\\"

    def have_no_delimiters(self, values: Sequence[str]) -> bool:
        return not any("\\" in value for value in values)

    @cached_property
    def _grammar(self) -> ModuleType:
        from interpreters.macro import contextual  # most runs never need it, and start-up time counts

        return contextual

    def parse(self, text: str) -> Sequence[Call]:
        return self._grammar.calls.parse(text, state="", max_depth=_DEEPEST_REGION) if "\\" in text else ()

    def parsing_cost(self, text: str) -> int:
        return 4 * text.count("\\")

    def name(self, text: str) -> str:
        text = unescape(text)
        name: str | None = None if "(" in text else self._grammar.name_in(text)
        if not name:
            rule = "which is not empty and has no backslash, comma or parenthesis"
            raise MacroError(f"'{brief(text.strip())}' cannot be a macro's name, {rule}")
        return name

    def show(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name}({', '.join(arguments)})" if arguments else name

    def escape(self, text: str) -> str:
        return text.replace("\\", PLAIN_BACKSLASH)

    def plain(self, written: str) -> str:
        return self.escape(written.replace("\\\\", "\\"))

    def written(self, plain: str) -> str:
        return plain.replace(PLAIN_BACKSLASH, "\\\\")


NOTATIONS = {"bracket": Notation(), "contextual": ContextualNotation()}
