"""Tells a grammar's keywords from the words that a user chose."""

import re
from typing import Any

from combi import Parser
from combi.tools import to_wirth, wirth_syntax

_WORD = re.compile(r"\w+")
_LONG_WORD = re.compile(r"[^\W\d]\w+")  # a single letter is usually a part of a token, as the `e` of `1e9` is
_ESCAPE = r"\\(?:x\w{2}|u\w{4}|U\w{8}|.)"
_NOT_SPELT_OUT = {"terminal": re.compile(_ESCAPE), "regex": re.compile(rf"{_ESCAPE}|\[(?:\\.|[^\]\\])*\]")}


class Keywords:
    """The words that a grammar spells out, in a literal or in a regex. They are read off its Wirth notation."""

    def __init__(self, parser: Parser[Any]) -> None:
        self._exact: set[str] = set()
        self._in_any_case: set[str] = set()
        notation = to_wirth(parser)
        tree = wirth_syntax.tree(notation).value
        for node in tree.walk() if tree else ():
            if node.name in _NOT_SPELT_OUT:
                words = _LONG_WORD.findall(_NOT_SPELT_OUT[node.name].sub(" ", node.text))
                if notation.endswith("%i", 0, node.start) or re.match(r"/\(\?[a-z]*i", node.text):
                    self._in_any_case.update(map(str.casefold, words))
                else:
                    self._exact.update(words)

    def __contains__(self, token: str) -> bool:
        """A token may have signs in it or several words, as `#include` and `not in` do."""
        words = _WORD.findall(token)
        return bool(words) and all(word in self._exact or word.casefold() in self._in_any_case for word in words)
