"""Imports of the packages that come with an extra."""

from collections.abc import Iterator
from contextlib import contextmanager


class MissingExtra(ModuleNotFoundError):
    pass


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turns a failed import inside the block into one that says what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        message = f"this needs {error.name}, from the '{extra}' extra: pip install 'combi-parsers[{extra}]'"
        raise MissingExtra(message, name=error.name) from None
