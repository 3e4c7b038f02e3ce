"""Finds two bugs in a small grammar of settings, such as `{debug = true, sizes = [1, 2]}`, and shows their repairs.

Each bug passes every example that its author thought of. The checks find it, and shrink it to a few characters.

Example: python examples/testing_a_grammar.py
"""

from hypothesis import given

from combi import fix, keyword, literal, or_, regex, separated, spaced, then
from combi.cli import command
from combi.testing import check_round_trip, coverage, sentences


def settings_grammar(word):
    """`word` makes the parsers for `true` and `false`."""
    name = regex("[a-z]+").named("name")
    value = fix(
        lambda value: or_(
            word("true").to(True),
            word("false").to(False),
            name,
            regex("[0-9]+").apply(int).named("number"),
            regex('"[^"]*"').apply(lambda quoted: quoted[1:-1]).named("string"),
            "[" >> separated(value, ",") << "]",
            ("{" >> separated(then(name << "=", value), ",") << "}").apply(dict),
        ).named("value")
    )
    return spaced(value)


def show(value, needs_quotes):
    match value:
        case bool():
            return str(value).lower()
        case str() if needs_quotes(value):
            return f'"{value}"'
        case list():
            return "[" + ", ".join(show(item, needs_quotes) for item in value) + "]"
        case dict():
            return "{" + ", ".join(f"{key} = {show(item, needs_quotes)}" for key, item in value.items()) + "}"
    return str(value)


def is_no_name(text):
    return not (text.isascii() and text.isalpha() and text.islower())


def is_no_name_or_reserved(text):
    return is_no_name(text) or text in ("true", "false")


def check(word, needs_quotes):
    """What is wrong with this version of the grammar and its printer, or None."""
    try:
        check_round_trip(settings_grammar(word), lambda value: show(value, needs_quotes))
    except AssertionError as failure:
        return str(failure)
    return None


def measure(grammar):
    """How much of `grammar` a property test uses."""

    @given(sentences(grammar))
    def white_space_around_a_value_changes_nothing(text):
        assert grammar.parse(f" {text}\n") == grammar.parse(text)

    with coverage(grammar) as report:
        white_space_around_a_value_changes_nothing()
    return report


@command(help=__doc__)
def main():
    print("1. The printer leaves the quotes off any string that looks like a name:")
    print(check(keyword, is_no_name))
    print("\n2. The grammar has literal('true'), which also matches the start of a longer name:")
    print(check(literal, is_no_name_or_reserved))
    print("\n3. With both repaired:")
    print(check(keyword, is_no_name_or_reserved) or "the round trip holds")
    print(measure(settings_grammar(keyword)))


if __name__ == "__main__":
    main()
