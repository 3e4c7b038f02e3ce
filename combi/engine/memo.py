"""The machine's memo, which keeps only its latest entries for as long as that costs nothing.

An entry holds on to a failure and its stack. Keeping them all takes kilobytes for each character of input, and the
garbage collector then takes most of the time. Few parses ever go back far, and one that does keeps everything from
then on, so forgetting makes no input be parsed more than once again.
"""

from itertools import islice
from typing import Any

Key = tuple[Any, ...]  # the position comes first

_KEPT = 256


class Memo:
    def __init__(self) -> None:
        self.entries: dict[Key, Any] = {}
        self.forgotten = -1  # the furthest position of an entry that has been dropped
        self.forgetful = True

    def recall(self, key: Key) -> Any:
        entry = self.entries.get(key)
        if entry is None and key[0] <= self.forgotten:
            self.forgetful = False
        return entry

    def store(self, key: Key, entry: Any) -> None:
        entries = self.entries
        entries[key] = entry
        if self.forgetful and len(entries) > 2 * _KEPT:
            self.forgotten = max(self.forgotten, *(position for position, *_ in islice(entries, _KEPT)))
            self.entries = dict(islice(entries.items(), _KEPT, None))
