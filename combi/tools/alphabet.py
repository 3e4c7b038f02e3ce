"""The characters on which `lint` tries a grammar."""

import re
import sys
from collections.abc import Iterable

from combi.analysis.terminals import as_text
from combi.grammar import nodes

_CODE = re.compile(r"\\(?:x|u|U00)((?<=x)[0-9a-fA-F]{2}|(?<=u)[0-9a-fA-F]{4}|(?<=U00)[0-9a-fA-F]{6})")
_BEYOND_ASCII = "\x85\xa0ªÉéß²×ΩλЖж٣\u0301\u2028…中😀"
_MOST_MENTIONED = 100


def telling_characters(graph: Iterable[nodes.Node]) -> list[str]:
    """A sample to stand for all of Unicode: ASCII, a few of each other kind, and those that the grammar mentions."""
    near = [min(code + step, sys.maxunicode) for code in mentioned_codes(graph) for step in (0, -1, 1)]
    return list(dict.fromkeys([*map(chr, range(128)), *_BEYOND_ASCII, *map(chr, near)]))


def mentioned_codes(graph: Iterable[nodes.Node]) -> list[int]:
    """The first of the characters beyond ASCII that a grammar's regexes hold."""
    texts = [as_text(node.regex.pattern) for node in graph if isinstance(node, nodes.Pattern)]
    codes = [code for text in texts for code in (*map(ord, text), *(int(code, 16) for code in _CODE.findall(text)))]
    return [code for code in dict.fromkeys(codes) if 128 <= code <= sys.maxunicode][:_MOST_MENTIONED]
