"""Imports of the packages that come with an extra."""

from collections.abc import Iterator
from contextlib import contextmanager


class MissingExtra(ModuleNotFoundError):
    pass


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turns a failed import inside the block into one that says which of combi's extras to install.

    >>> with needs_extra("events"):
    ...     import absent
    Traceback (most recent call last):
    combi.extras.MissingExtra: this needs absent, from the 'events' extra: pip install 'combi-parsers[events]'
    """
    try:
        yield
    except ModuleNotFoundError as error:
        message = f"this needs {error.name}, from the '{extra}' extra: pip install 'combi-parsers[{extra}]'"
        raise MissingExtra(message, name=error.name) from None
