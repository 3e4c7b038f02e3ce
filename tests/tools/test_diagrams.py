import sys
from html.parser import HTMLParser

import pytest

from combi import literal, not_, regex, some, then
from combi.tools import diagram, from_wirth


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.ids, self.links, self.texts = [], [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name.endswith("href")]

    def handle_data(self, data):
        if self.tags[-1:] == ["text"] and data.strip():
            self.texts.append(data)


def test_each_rule_has_a_diagram_linked_both_ways():
    page = Page(diagram(from_wirth('sum = ( term \\ "+" ) . term = "0" … "9"^d | "(" sum ")" | ε .')))
    assert page.ids == ["sum", "term"]
    assert page.tags.count("svg") == 2
    assert page.links == ["#term", "#term", "#sum", "#sum"]
    assert page.texts == ["term", "+", '"0" … "9"', "^d", "(", "sum", ")"]


def test_grammar_text_stays_text():
    nasty = '"><script>alert(1)</script>&amp;'
    parser = then(literal(nasty).named(nasty), regex(nasty + " " * 80), not_(nasty), some(bool, nasty))
    page = Page(diagram(parser.named("</title><script>")))
    assert "script" not in page.tags
    assert page.texts.count(nasty) == 3
    assert {link[1:] for link in page.links} == set(page.ids)


def test_characters_that_do_not_show_are_made_to():
    assert Page(diagram(then(" ", "\n", "\ud800"))).texts == ["␣", "\\n", "\\ud800"]


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "railroad", None)
    with pytest.raises(ModuleNotFoundError, match=r"pip install 'combi-parsers\[diagrams\]'"):
        diagram("a")
