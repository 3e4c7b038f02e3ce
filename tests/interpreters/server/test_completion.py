import pytest

from combi import many, regex, spaced
from interpreters.server.completion import completions
from tests.interpreters.server.documents import corners, with_cursor


@pytest.mark.parametrize(
    ("language", "text", "labels"),
    [
        ("lua", "if a then f() e‸", ["else", "elseif", "end"]),
        ("lua", "local tall, top = 1, 'two' f(a b) x = t‸", ["tall", "top", "true"]),
        ("lua", "for i ‸", ["in", ",", "="]),
        ("lua", "x = 1 -- e‸", []),
        ("lua", "x = 'e‸'", []),
        ("calc", "side = 2\n3 * s‸", ["side"]),
        ("lamb", "LET Total = 1 IN T‸", ["Total", "TAIL", "TRUTH", "TT"]),
        ("script", "MODULE A DEFI‸", ["DEFINITIONS"]),
        ("wirth", 'term = "x" . sum = t‸', ["term"]),
        (spaced(many(regex("[a-z]+").where(lambda word: {}[word], "unknown"))), "a b‸", []),
    ],
)
def test_what_is_offered(language, text, labels):
    assert [item.label for item in completions(*with_cursor(language, text))] == labels


def test_an_item_replaces_what_has_been_typed_of_it():
    [item] = completions(*with_cursor("lua", 'x = 1\ny = "😀" whi‸'))
    assert (item.text_edit.new_text, corners(item.text_edit.range)) == ("while", (1, 9, 1, 12))
