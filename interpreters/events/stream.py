"""Reads events, one JSON object to a line."""

import io
import json
import math
import sys
from collections.abc import Iterator
from typing import Any

from combi import ParseError, Source
from combi.cli import read_input
from interpreters.events.values import MAX_DIGITS, kind

_FORMAT = "events are written one object to a line, with no commas or brackets around them"


def live_lines() -> Iterator[str] | None:
    """The lines of standard input as they arrive, if it is a pipe and not UTF-16 or UTF-32.

    Bytes that are not UTF-8 are kept as a command line keeps them, for `read_input` to decode.
    """
    pipe = sys.stdin.buffer if sys.stdin else None
    if not isinstance(pipe, io.BufferedReader) or pipe.seekable() or pipe.isatty():
        return None
    if any(byte in (0x00, 0xFE, 0xFF) for byte in pipe.peek(2)[:2]):
        return None
    lines = (line.decode("utf-8-sig", "surrogateescape") for chunk in pipe for line in chunk.splitlines())
    return (source.text for line in lines if (source := read_input(None, line)))


def read_event(line: str, number: int, filename: str | None) -> dict[str, Any]:
    def refusal(message: str, offset: int = 0, *notes: str) -> ParseError:
        error = Source(line, filename).error(message, offset, notes=notes)
        error.line = number
        return error

    try:
        event = json.loads(line, parse_int=_integer, parse_float=_real, parse_constant=_real)
    except json.JSONDecodeError as error:
        raise refusal(f"line {number} is not JSON: {error.msg.removesuffix(' at')}", error.pos, _FORMAT) from None
    except ValueError as error:
        raise refusal(f"line {number} has {error}") from None
    except RecursionError:
        raise refusal(f"line {number} is nested too deeply") from None
    if not isinstance(event, dict):
        raise refusal(f"line {number} must be a JSON object, not {kind(event)}", 0, _FORMAT)
    return event


def begins_with_event(text: str) -> bool:
    """Whether the first line that is not blank is a JSON object, and cannot be an engine that is written as JSON."""
    try:
        return "rules" not in read_event(text.lstrip().partition("\n")[0], 1, None)
    except ParseError:
        return False


def copy_of_json(value: Any) -> Any:
    """`value` as it would be read from its JSON text. Raises `TypeError` or `ValueError` if JSON cannot hold it."""
    return json.loads(json.dumps(value, allow_nan=False), parse_int=_integer)


def _integer(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"a number of more than {MAX_DIGITS:,} digits")
    return int(digits)


def _real(digits: str) -> float:
    if not math.isfinite(value := float(digits)):
        raise ValueError(f"{digits:.20}, which is not a finite number")
    return value
