"""Strict JSON (RFC 8259). As a script, it prints the value in a file, or all the errors in it.

Example: python examples/json_parser.py examples/data/planets.json
"""

import re
import sys

from combi import fix, literal, or_, regex, separated, spaced, then

ESCAPES = {'"': '"', "\\": "\\", "/": "/", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


def unescape(escape):
    return chr(int(escape[1], 16)) if escape[1] else ESCAPES[escape[2]]


def unquote(source):
    if "\\" not in source:
        return source[1:-1]
    units = re.sub(r"\\(?:u(....)|(.))", unescape, source[1:-1])
    # Two escapes that form a UTF-16 surrogate pair are one character.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def to_number(source):
    # Python refuses to convert an integer of more than 4,300 digits.
    return int(source) if len(source) <= 4300 and source.lstrip("-").isdigit() else float(source)


# The strings and numbers of `combi.common` would accept more than the standard does, such as "\x41" and +1.
PLAIN = r'[^"\\\x00-\x1f]*'
ESCAPE = r'\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})'
string = regex(f'"{PLAIN}(?:{ESCAPE}{PLAIN})*"').apply(unquote).named("string")
number = regex(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?").apply(to_number).named("number")

value = fix(
    lambda value: or_(
        string,
        number,
        ("{" >> separated(then(string << ":", value), ",") << "}").apply(dict).named("object"),
        ("[" >> separated(value, ",") << "]").named("array"),
        literal("true").to(True),
        literal("false").to(False),
        literal("null").to(None),
    ).named("value")
)
json_document = spaced(value, regex(r"[ \t\r\n]+"))
loads = json_document.parse

if __name__ == "__main__":
    from pprint import pformat

    import click

    from combi.cli import command, encoding_option, read_source, report, write_output

    @command(help=__doc__)
    @click.argument("file", default="-")
    @encoding_option
    def main(file, encoding):
        source = read_source(file, encoding)
        result, errors = json_document.recover(source.text, filename=source.filename)
        for error in errors:
            report(error)
        if errors:
            sys.exit(1)
        write_output("-", pformat(result, sort_dicts=False) + "\n")

    main()
