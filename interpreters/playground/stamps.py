"""What tells that a file has changed."""

import os

Stamp = str | None


def stamp_of(path: str) -> Stamp:
    """None while there is no such file, as for a moment when an editor saves it."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return f"{status.st_mtime_ns} {status.st_size} {status.st_ino}"
