import pytest

from interpreters.macro import Dialogs, Expander


class Recorded(Dialogs):
    def __init__(self, reply):
        self.reply, self.shown = reply, []

    def get_input(self, title, prompt, initial):
        self.shown.append((title, prompt, initial))
        return self.reply

    def ask_question(self, title, question):
        self.shown.append((title, question))
        return self.reply

    def show_message(self, title, message):
        self.shown.append((title, message))


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        (("DEC[(1)]", True), "<0>"),
        (("DEC[(1)])", False), "<DEC[(1)])>"),
        (("INC[(7)]", True), "<8>"),
        (("INC[(7)]", False), "<INC[(7)]>"),
        (("", True), "<>"),
        (None, "<8>"),
    ],
)
def test_input_shows_its_default_unexpanded_and_expands_the_answer_on_request(reply, expected):
    dialogs = Recorded(reply)
    text = "DEF[(f)(<#1>)]DEF[(g)(INPUT[(Item INC[(1)])(How many?)(INC[(#1)])])]f[(g[(7)])]"
    assert Expander(dialogs=dialogs).expand(text) == expected
    assert dialogs.shown == [("Item 2", "How many?", "INC[(7)]")]


@pytest.mark.parametrize(("reply", "expected"), [(True, "T."), (False, "F.")])
def test_questions_and_messages_go_to_the_dialogs_alone(reply, expected, capsys):
    dialogs = Recorded(reply)
    text = r"\.ask question(\-Tea-\, \-Milk?-\).\\.show message(\-Saved-\, \-C:\\tea-\).\."
    assert Expander(syntax="contextual", dialogs=dialogs).expand(text) == expected
    assert (dialogs.shown, capsys.readouterr().err) == ([("Tea", "Milk?"), ("Saved", r"C:\tea")], "")


def test_there_is_one_hook_at_a_time():
    with pytest.raises(ValueError, match="either ask or dialogs"):
        Expander(ask=input, dialogs=Dialogs())
