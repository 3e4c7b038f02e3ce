"""What the peers of the Lua example share. They read a short string as one token, and decode it afterwards."""

import re

from examples.lua_parser import ESCAPES, encode, encode_code_point

LONG_COMMENT = r"--\[(?P<comment_level>=*)\[[\s\S]*?\](?P=comment_level)\]"
ESCAPE = re.compile(rb"\\(?:([0-9]{1,3})|x([0-9a-fA-F]{2})|u\{([0-9a-fA-F]+)\}|(\r\n?|\n\r?)|(z\s*)|(.))")


def escape_value(found):
    decimal, hexadecimal, code_point, line_end, blanks, letter = found.groups()
    if decimal or hexadecimal:
        return bytes([int(decimal) if decimal else int(hexadecimal, 16)])
    if code_point and int(code_point, 16) < 2**31:
        return encode_code_point(int(code_point, 16))
    if line_end or blanks:
        return b"\n" if line_end else b""
    if letter and chr(letter[0]) in ESCAPES:
        return bytes([ESCAPES[chr(letter[0])]])
    raise ValueError(f"bad escape {found[0]}")


def short_string_value(source):
    content = encode(source[1:-1])
    return ESCAPE.sub(escape_value, content) if b"\\" in content else content
