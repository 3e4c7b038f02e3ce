"""The "did you mean" of every message."""

from collections.abc import Iterable

_ALIKE = 2 / 3  # one wrong letter in three


def closest(word: str, known: Iterable[str], likeness: float = _ALIKE) -> str | None:
    """The one of `known` that `word` is most likely a slip for. A word that is known is no slip."""
    from difflib import get_close_matches  # it is slow to import

    choices = sorted(known, reverse=True)
    if word in choices:
        return None
    by_lower = {choice.lower(): choice for choice in choices}
    letters = sorted(word.lower())
    rearranged = [lower for lower in by_lower if sorted(lower) == letters]
    close = get_close_matches(word.lower(), rearranged or by_lower, 1, 0 if rearranged else likeness)
    return by_lower[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> list[str]:
    """A note that offers the closest of the `known` words, or no note if none is close. It suits `Source.error`.

    >>> did_you_mean("widht", ["width", "height"]), did_you_mean("x", ["width", "height"])
    (["did you mean 'width'?"], [])
    """
    close = closest(word, known)
    return [] if close is None else [f"did you mean {close!r}?"]
