"""Python's literals. They are all ASCII, so that they do not depend on which characters a Python can print."""

import math
import re
from typing import Any

_FITS_A_RAW_STRING = re.compile(r"(?:[ -&(-\[\]-~]|\\[ -&(-~])*")
_LONGEST_DECIMAL = 256  # bits; Python refuses to read a very long decimal number


def literal(value: Any) -> str | None:
    """Source for a value that has no parts and no identity worth keeping, or None for any other."""
    kind = type(value)
    if value is ...:
        return "..."
    if kind is int:
        return repr(value) if value.bit_length() <= _LONGEST_DECIMAL else hex(value)
    if kind is float and math.isinf(value):
        return "1e999" if value > 0 else "-1e999"
    if kind is float and not math.isnan(value):
        return repr(value)
    return ascii(value) if value is None or kind in (bool, str, bytes) or (kind is tuple and not value) else None


def pattern_literal(pattern: str | bytes) -> str:
    """A raw string if one can hold `pattern`, since that is how people read a regex."""
    text = pattern if isinstance(pattern, str) else pattern.decode("latin-1")
    if "\\" not in text or not _FITS_A_RAW_STRING.fullmatch(text):
        return ascii(pattern)
    return f"{'r' if isinstance(pattern, str) else 'rb'}'{text}'"


def comment(text: str) -> str:
    """A comment of one line, whatever `text` holds."""
    return "# " + re.sub(r"[^ -~]", lambda found: ascii(found[0])[1:-1], text)
