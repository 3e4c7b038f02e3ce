import pytest

from combi import ParseError, ahead, extensible, fix, literal, many, regex, scoped, spaced, state, then

pytestmark = pytest.mark.usefixtures("engine")
letter = regex("[a-z]")
noted = letter.update(lambda seen, char: seen + char)


@pytest.mark.parametrize(
    ("parser", "data", "final"),
    [
        (many(noted), "abc", "abc"),
        (then(noted, noted, "!") | then(letter, noted), "ab", "b"),
        (many(noted << ",") >> letter, "a,b", "a"),
        (ahead(noted) >> letter, "a", ""),
        (then(noted, scoped(noted), noted), "abc", "ac"),
        (fix(lambda word: then(word, noted) | noted), "abc", "abc"),
    ],
)
def test_only_the_updates_on_the_path_that_matched_remain(parser, data, final):
    assert (parser >> state).parse(data, state="") == final


def test_a_remembered_result_is_not_used_under_another_state():
    nested = fix(lambda nested: "(" >> nested << ")" | state)
    options = [literal("x").update(lambda _, __, mark=mark: mark) >> nested << mark for mark in "1234"]
    assert (options[0] | options[1] | options[2] | options[3]).parse("x(())4") == "4"


def language():
    word = extensible(literal("0").to(0))
    definition = word.extend(then("def" >> letter, word).combine(lambda name, value: literal(name).to(value + 1)))
    block = fix(lambda block: many(definition.to("def") | scoped("{" >> block << "}") | word))
    return spaced(block), word, definition


def test_an_extension_holds_from_there_on_and_the_latest_comes_first():
    assert language()[0].parse("def a 0 a def a a a") == ["def", 1, "def", 2]


def test_an_extension_ends_with_its_scope_its_branch_and_its_parse():
    program, word, definition = language()
    assert program.parse("def a 0 { def a a a } a") == ["def", ["def", 2], 1]
    for parser, data in (program, "{ def b 0 } b"), (program, "a"), (definition >> "!" | "defa0" >> word, "defa0a"):
        with pytest.raises(ParseError):
            parser.parse(data)


def test_an_extension_may_be_left_recursive_and_used_often():
    number = extensible(regex("[0-9]").apply(int))
    declaration = number.extend(letter.apply(lambda sign: (number << sign).apply(lambda value: 2 * value)) << ":")
    assert (declaration >> many(number << ";")).parse("d:" + "1ddd;" * 300) == [8] * 300
