"""TOML 1.0, with the values that `tomllib` gives. As a script, it prints the table in a file.

The grammar reads a list of statements, and `assemble` puts them into tables, which is where redefinitions show.

Example: python examples/toml_parser.py pyproject.toml
"""

from datetime import date, datetime, time
from enum import Enum

from combi import (
    Source,
    ahead,
    eof,
    fail,
    forward,
    keyword,
    literal,
    many,
    optional,
    or_,
    regex,
    separated,
    spaced,
    spanned,
    then,
    tight,
)

# Tables


class Origin(Enum):
    """How a table came to be. An inline table has no origin, so nothing can be added to it."""

    IMPLIED = "a, by [a.b]"
    DOTTED = "a, by a.b = 1"
    HEADER = "a, by [a]"
    ARRAY = "a, by [[a]]"


OPEN_TO_HEADERS = tuple(Origin)
OPEN_TO_DOTTED_KEYS = (Origin.IMPLIED, Origin.DOTTED)


class Redefined(ValueError):
    """A key, with its span, clashes with an earlier one at its first `depth` parts."""

    def __init__(self, key, depth):
        super().__init__(f"{'.'.join(key.value[:depth])!r} is already defined")
        self.key = key


def assemble(statements):
    """The table that `(key, value)` and `(key, Origin)` statements describe."""
    root = section = {}
    origins = {}  # by id, so that the tables are plain dicts

    def parent_of(key, table, origin, may_enter):
        for depth, name in enumerate(key.value[:-1], 1):
            if name not in table:
                table[name] = {}
                origins[id(table[name])] = Origin.IMPLIED
            table = table[name]
            found = origins.get(id(table))
            if found not in may_enter:
                raise Redefined(key, depth)
            if found is Origin.IMPLIED:
                origins[id(table)] = origin
            elif found is Origin.ARRAY:
                table = table[-1]
        return table

    def open_section(key, origin):
        parent, name = parent_of(key, root, Origin.IMPLIED, OPEN_TO_HEADERS), key.value[-1]
        if name not in parent:
            parent[name] = [] if origin is Origin.ARRAY else {}
        elif origins.get(id(parent[name])) is not (origin if origin is Origin.ARRAY else Origin.IMPLIED):
            raise Redefined(key, len(key.value))
        origins[id(parent[name])] = origin
        if origin is Origin.HEADER:
            return parent[name]
        parent[name].append({})
        return parent[name][-1]

    for key, value in statements:
        if type(value) is Origin:
            section = open_section(key, value)
            continue
        path = key.value
        table = section if len(path) == 1 else parent_of(key, section, Origin.DOTTED, OPEN_TO_DOTTED_KEYS)
        if path[-1] in table:
            raise Redefined(key, len(path))
        table[path[-1]] = value
    return root


# Space

CONTROL = r"\x00-\x08\x0a-\x1f\x7f"  # all but the tab

blanks = regex("[ \t]+")
newline = regex(r"\r?\n").named("end of line")
comment = regex(rf"#[^{CONTROL}]*")

# Strings

ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "\\": "\\"}

code_point = (
    regex("u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}")
    .apply(lambda code: int(code[1:], 16))
    .where(lambda code: code < 0xD800 or 0xDFFF < code <= 0x10FFFF, "not a Unicode scalar value")
)
escape = "\\" >> or_(
    *(literal(letter).to(meaning) for letter, meaning in ESCAPES.items()),
    code_point.apply(chr).named("uXXXX or UXXXXXXXX"),
)
basic_text = regex(rf'[^"\\{CONTROL}]+') | escape
literal_text = regex(rf"[^'{CONTROL}]+")
line_continuation = regex(r"\\[ \t]*\r?\n(?:[ \t]|\r?\n)*").to("")


def one_line(quote, piece):
    return tight(quote >> many(piece) << quote).apply("".join)


def multi_line(quote, piece):
    # One or two quotes are text, even just before the three that close the string.
    quotes = regex(f"{quote}{{1,2}}(?=(?:{quote * 3})?(?!{quote}))")
    return tight(quote * 3 >> optional(newline) >> many(piece | newline.to("\n") | quotes) << quote * 3).apply("".join)


one_line_string = one_line('"', basic_text) | one_line("'", literal_text)
string = multi_line('"', basic_text | line_continuation) | multi_line("'", literal_text) | one_line_string

# Numbers, dates and times


def digits(digit):
    return f"{digit}+(?:_{digit}+)*"


DIGITS = digits("[0-9]")
# The lookahead keeps the start of a wrong date or time from passing as a number.
DECIMAL = rf"(?![0-9]{{4}}-|[0-9]{{2}}:)[+-]?(?:0|(?=[1-9]){DIGITS})"
EXPONENT = f"[eE][+-]?{DIGITS}"
DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
TIME = r"(?!24)[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?"  # Python 3.14 would read the hour 24 as midnight
DATE_TIME = f"{DATE}[Tt ]{TIME}(?:[Zz]|[+-][0-9]{{2}}:[0-5][0-9])?"

number = or_(
    regex(rf"{DECIMAL}(?:\.{DIGITS}(?:{EXPONENT})?|{EXPONENT})|[+-]?(?:inf|nan)").apply(float),
    regex(f"0x{digits('[0-9a-fA-F]')}|0o{digits('[0-7]')}|0b{digits('[01]')}").apply(lambda source: int(source, 0)),
    regex(DECIMAL).convert(int, "the integer has too many digits"),
)
moment = or_(
    regex(DATE_TIME).apply(str.upper).convert(datetime.fromisoformat, "no such date or time"),
    regex(f"{DATE}(?![Tt ]{TIME})").convert(date.fromisoformat, "no such date"),
    regex(TIME).convert(time.fromisoformat, "no such time"),
)

# Structure

value = forward("value")
key = spanned(separated(or_(regex("[A-Za-z0-9_-]+"), one_line_string).named("key"), ".", min=1))
pair = then(key << "=", value)

# The brackets are outside each `spaced`, so that what may follow them is up to the enclosing rule. Without `tight`, an
# enclosing array would skip line ends just inside the braces.
array = "[" >> spaced(separated(value, ",", trailing=True), blanks | newline | comment) << "]"
inline_table = tight("{" >> spaced(separated(pair, ","), blanks) << "}").apply(assemble)
value.define(or_(string, number, moment, keyword("true").to(True), keyword("false").to(False), array, inline_table))

header = then("[[" >> key, literal("]]").to(Origin.ARRAY)) | then("[" >> key, literal("]").to(Origin.HEADER))
lone_return = ahead("\r") >> fail("a carriage return needs a line feed after it")
statement = (pair | header) << (newline | eof | lone_return) << many(newline)
toml_document = spaced(many(newline) >> many(statement), blanks | comment).apply(assemble)


def loads(text, *, filename=None):
    """The table that `text` describes. Anything that is not TOML 1.0 is a `ParseError`."""
    try:
        return toml_document.parse(text, filename=filename)
    except Redefined as error:
        raise Source(text, filename).error(str(error), error.key.start, error.key.end) from None


if __name__ == "__main__":
    from pprint import pformat

    import click

    from combi.cli import command, encoding_option, read_source, write_output

    @command(help=__doc__)
    @click.argument("file", default="-")
    @encoding_option
    def main(file, encoding):
        source = read_source(file, encoding, keep_line_ends=True)
        table = loads(source.text, filename=source.filename)
        write_output("-", pformat(table, sort_dicts=False) + "\n")

    main()
