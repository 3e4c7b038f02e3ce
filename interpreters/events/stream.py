"""Reads events, one JSON object to a line."""

import io
import json
import math
import sys
from collections.abc import Iterator
from typing import Any

from combi import ParseError, Source
from interpreters.events.values import MAX_DIGITS, kind


def live_lines() -> Iterator[str] | None:
    """The lines of standard input as they arrive, if it is a pipe and not UTF-16 or UTF-32."""
    pipe = sys.stdin.buffer if sys.stdin else None
    if not isinstance(pipe, io.BufferedReader) or pipe.seekable() or pipe.isatty():
        return None
    if any(byte in (0x00, 0xFE, 0xFF) for byte in pipe.peek(2)[:2]):
        return None
    return (_decode(line) for chunk in pipe for line in chunk.splitlines())


def _decode(line: bytes) -> str:
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:
        print("warning: an event is not UTF-8, so it is read as Windows-1252", file=sys.stderr)
        return line.decode("cp1252", "replace")


def read_event(line: str, number: int, filename: str | None) -> dict[str, Any]:
    def refusal(message: str, offset: int = 0) -> ParseError:
        error = Source(line, filename).error(message, offset)
        error.line = number
        return error

    try:
        event = json.loads(line, parse_int=_integer, parse_float=_real, parse_constant=_real)
    except json.JSONDecodeError as error:
        raise refusal(f"line {number} is not JSON: {error.msg.removesuffix(' at')}", error.pos) from None
    except ValueError as error:
        raise refusal(f"line {number} has {error}") from None
    except RecursionError:
        raise refusal(f"line {number} is nested too deeply") from None
    if not isinstance(event, dict):
        raise refusal(f"line {number} must be a JSON object, not {kind(event)}")
    return event


def _integer(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"a number of more than {MAX_DIGITS:,} digits")
    return int(digits)


def _real(digits: str) -> float:
    if not math.isfinite(value := float(digits)):
        raise ValueError(f"{digits:.20}, which is not a finite number")
    return value
