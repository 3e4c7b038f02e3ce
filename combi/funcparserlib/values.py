"""The values of `+` and `-`. Their classes are funcparserlib's, so that the two libraries' parsers can be mixed."""

from typing import Any

from funcparserlib.parser import _Ignored, _Tuple  # type: ignore[attr-defined]

__all__ = ["_Ignored", "_Tuple", "ignored", "joined"]


def joined(values: tuple[Any, ...]) -> Any:
    """The value of a sum. A first value that came from a sum is spread, by whatever way it came."""
    return _Tuple(values[0] + values[1:] if isinstance(values[0], _Tuple) else values)


def ignored(value: Any) -> _Ignored:
    return value if isinstance(value, _Ignored) else _Ignored(value)
