import pytest

from combi import ParseError
from interpreters.lamb import evaluate


def notes_on(program):
    with pytest.raises(ParseError) as caught:
        evaluate(program)
    return caught.value.notes


@pytest.mark.parametrize(
    ("program", "hint"),
    [
        ("1 + 2", "write PLUS for +"),
        ("(1*2)", "write MULT for *"),
        ("1 == 2", "write EQ for =="),
        ("1 <= 2", "write LE for <="),
        ("1 < 2 -> 3, 4", "write LS for <"),
        ("LAM n . n+1", "+ is part of a name: write PLUS"),
        ("LAM n . n-1", "subtraction is MINUS"),
        ("1 plus 2", "write PLUS"),
        ("True", "write TT"),
        ("if TT then 1 else 2", "test -> a, b"),
        ("LAM f x . f x", "LAM f . LAM x . e"),
        ("LAM x -> x", "LAM x . e"),
        ("\\x . x", "LAM x . e"),
        ("LET f x = x IN f", "f = LAM x . e"),
        ("LET f = LAM n . f n IN f", "for recursion, write DEF"),
        ("LET a = b ALSO (b, c) = (1, 2) IN a", "for recursion, write DEF"),
        ("DEF a = 1; IN a", "does not end a DEF"),
        ("DEF a = 1; ! one\nDEF b = 2 IN a", "does not end a DEF"),
        ("DEF a = 1 b = 2 IN a", "with WITH"),
        ("let a = 1 in a", "write LET"),
        ("LET a = 1 in a", "write IN"),
        ("[1, 2]", "a list is written <1, 2>"),
        ("LET total = 1 IN totl", "did you mean 'total'?"),
    ],
)
def test_a_habit_from_another_language_gets_a_hint(program, hint):
    assert hint in notes_on(program)[-1]


@pytest.mark.parametrize("program", ["1 PLUS", 'DEF a = ";" ! ; in\n', "(LET f = 1 IN f, f)", "1 PLUS + 2"])
def test_other_mistakes_get_none(program):
    assert [note for note in notes_on(program) if not note.endswith("is not closed")] == []
