"""Line breaking for generated programs."""

_WIDTH = 90
# Indenting a text copies it, at every level that encloses it. Past this length nobody reads it, so it stays as it is.
_LONGEST_INDENTED = 20_000


def indented(text: str, spaces: int = 2) -> str:
    """`text` with every line after the first moved to the right."""
    return text if len(text) > _LONGEST_INDENTED else text.replace("\n", "\n" + " " * spaces)


def lined_up(*parts: str) -> str:
    """The parts on one line if they fit, or else one under the other."""
    fits = sum(map(len, parts)) + len(parts) <= _WIDTH and not any("\n" in part for part in parts)
    return (" " if fits else "\n").join(parts)


def hanging(first: str, *rest: str) -> str:
    """The parts on one line if they fit, or else the rest indented under the first."""
    text = lined_up(first, *rest)
    return first + indented(text[len(first) :])


def bracketed(opening: str, items: list[str], closing: str) -> str:
    """Items with commas between them, as many to a line as fit."""
    lines: list[str] = []
    for item in items:
        if lines and "\n" not in lines[-1] + item and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    return opening + indented(",\n".join(lines), len(opening)) + closing
