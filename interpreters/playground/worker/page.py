"""The page, as one run sees it."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import partial
from typing import Any

from interpreters.macro import Dialogs
from interpreters.playground.limits import MAX_LINES, MAX_TEXT
from interpreters.playground.worker.problems import Problem


class TooMuchOutput(Exception):
    pass


class Stream(io.TextIOBase):
    """A text stream that hands each piece to a function."""

    def __init__(self, take: Callable[[str], object]) -> None:
        self._take = take

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # click tells a binary stream by its accepting bytes
            raise TypeError(f"a text stream takes a str, not {type(text).__name__}")
        if text:
            self._take(text)
        return len(text)


class Page(Dialogs):
    def __init__(self, send: Callable[[dict[str, Any]], object], receive: Callable[[], Any]) -> None:
        self._send, self._receive = send, receive
        self._characters_left, self._lines_left = MAX_TEXT, MAX_LINES

    def send(self, kind: str, **content: Any) -> None:
        self._send({"kind": kind, **content})

    def write(self, text: str, *, is_note: bool = False) -> None:
        """Add to the result."""
        *lines, rest = text[: self._characters_left].split("\n", self._lines_left)
        self._lines_left -= len(lines)
        shown = "\n".join([*lines, rest if self._lines_left else ""])
        self._characters_left -= len(shown)
        self.send("output", text=shown, isNote=is_note)
        if shown != text:
            raise TooMuchOutput(f"Stopped: a run may print {MAX_TEXT:,} characters, in {MAX_LINES:,} lines.")

    @contextmanager
    def as_terminal(self) -> Iterator[None]:
        """What is printed inside goes to the result."""
        with redirect_stdout(Stream(self.write)), redirect_stderr(Stream(partial(self.write, is_note=True))):
            yield

    def report(self, problems: Iterable[Problem]) -> None:
        if found := [problem._asdict() for problem in problems]:
            self.send("problems", problems=found)

    def show(self, name: str, content: Any) -> None:
        self.send("panel", name=name, content=content)

    def get_input(self, title: str, prompt: str, initial: str) -> tuple[str, bool] | None:
        answer = self._dialog("input", title, prompt, initial=initial)
        return None if answer is None else (answer["text"], answer["expand"])

    def ask_question(self, title: str, question: str) -> bool:
        return self._dialog("question", title, question) is not None

    def show_message(self, title: str, message: str) -> None:
        self._dialog("message", title, message)

    def _dialog(self, form: str, title: str, text: str, initial: str = "") -> Any:
        """What was in the dialog when the user agreed to it, or None."""
        self.send("dialog", form=form, title=title[:MAX_TEXT], text=text[:MAX_TEXT], initial=initial)
        return self._receive()["value"]
