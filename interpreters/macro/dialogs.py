"""How `INPUT`, `ASK` and `SHOW` reach the user."""

import sys
from collections.abc import Callable


class Dialogs:
    """The three ways in which a text talks to its user. These use the terminal; a front end overrides them.

    >>> from interpreters.macro import Expander
    >>> class Agreeable(Dialogs):
    ...     def ask_question(self, title, question):
    ...         return True
    >>> Expander(dialogs=Agreeable()).expand("IF[(ASK[(Tea)(With milk?)])(white)(black)]")
    'white'
    """

    def get_input(self, title: str, prompt: str, initial: str) -> tuple[str, bool] | None:
        """For `INPUT`: the answer and whether to expand it, or None to expand the default.

        `initial` is the default as it is written, unexpanded. An answer that is not expanded stays verbatim.

        >>> Dialogs().get_input("Letter", "To whom?", "GET[(name)]")  # doctest: +SKIP
        Letter: To whom? Ines
        ('Ines', True)
        """
        answer = self._ask(title, prompt)
        return (answer, True) if answer else None

    def ask_question(self, title: str, question: str) -> bool:
        """For `ASK`: whether the answer is yes.

        >>> Dialogs().ask_question("Tea", "With milk?")  # doctest: +SKIP
        Tea: With milk? [y/N] y
        True
        """
        answer = self._ask(title, f"{question} [y/N]") or ""
        return answer.strip().lower() in ("y", "yes", "t")

    def show_message(self, title: str, message: str) -> None:
        """For `SHOW`. This one prints on standard error.

        >>> Dialogs().show_message("Tea", "It is ready.")
        """
        print(f"{title}: {message}" if title else message, file=sys.stderr)

    def _ask(self, title: str, prompt: str) -> str | None:
        if not (sys.stdin and sys.stdin.isatty()):
            return None
        print(f"{title}: {prompt} " if title else f"{prompt} ", end="", file=sys.stderr, flush=True)
        return sys.stdin.readline().rstrip("\r\n")


class CallbackDialogs(Dialogs):
    """Takes each line of answer from a function instead of the terminal."""

    def __init__(self, ask: Callable[[str, str], str | None]) -> None:
        self._callback = ask

    def _ask(self, title: str, prompt: str) -> str | None:
        return self._callback(title, prompt)
