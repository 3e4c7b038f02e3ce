import pickle
import random
from unittest import mock

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from combi import Lexer, fix, many, optional, regex, separated, some, spaced, text, then, token, whitespace
from combi.common import block_comment
from combi.engine import mixed_mode, running
from combi.tools import from_wirth
from examples import lua_parser
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.random_grammars import Writer, build, cycle_of_rules

name = regex("[a-z]+").named("name")
comment = regex("#.*").named("comment") | block_comment("/*", "*/")
call = fix(lambda call: then(name, optional("(" >> separated(call, ",") << ")")).named("call"))
calls = spaced(many(call), whitespace | comment)


def leaves(tree):
    return [(leaf.role, leaf.text) for leaf in tree.leaves()]


def check_shape(tree, source):
    assert [item for leaf in tree.leaves() for item in leaf.text] == list(source)
    for node in tree.walk():
        edges = [node.start, *(edge for child in node.children for edge in (child.start, child.end)), node.end]
        assert edges[::2] == edges[1::2] or not node.children
        if node.role == "rule" and node is not tree:
            assert "skipped" not in (node.children[0].role, node.children[-1].role)


def test_the_outline_has_rules_tokens_and_each_comment_apart():
    assert str(calls.tree(" f( a # one\n# two\n) ").value).splitlines() == [
        "rule 0:20",
        "  skipped ' '",
        "  rule call 1:19",
        "    rule name 1:2",
        "      terminal 'f'",
        "    terminal '('",
        "    skipped ' '",
        "    rule call 4:5",
        "      rule name 4:5",
        "        terminal 'a'",
        "    skipped ' '",
        "    skipped comment '# one'",
        "    skipped '\\n'",
        "    skipped comment '# two'",
        "    skipped '\\n'",
        "    terminal ')'",
        "  skipped ' '",
    ]


def test_what_is_wrong_and_what_is_missing_are_leaves():
    tree, errors = calls.tree("f(a ? , b  ")
    assert [(role, part) for role, part in leaves(tree) if role in ("error", "missing")] == [
        ("error", "?"),
        ("missing", ""),
    ]
    assert ([error.offset for error in errors], tree.at(0)[1].text) == ([4, 11], "f(a ? , b")
    assert leaves(calls.tree("f /* x").value)[-1] == ("error", "/* x")


def test_a_tight_parser_is_one_terminal_and_an_action_that_raises_does_no_harm():
    number = text(many(some(str.isdigit).named("digit"), min=1)).apply(lambda digits: 1 / int(digits))
    assert leaves(spaced(many(number)).tree("12 0").value) == [("terminal", "12"), ("skipped", " "), ("terminal", "0")]


def test_replace_keeps_all_else():
    tree = calls.tree("f( a , /* a */ g(a))").value
    assert (
        tree.replace({node: "b" for node in tree.walk() if node.text == "a" and node.name == "name"})
        == "f( b , /* a */ g(b))"
    )
    with pytest.raises(ValueError, match="overlaps"):
        tree.replace(dict.fromkeys(tree.at(3), ""))
    with pytest.raises(ValueError, match="no part of this tree"):
        tree.replace({calls.tree("zz").value: ""})


def test_with_a_lexer_offsets_are_in_the_text_and_its_errors_are_passed():
    lexer = Lexer({"int": regex("[0-9]+"), "comma": ","}, skip=[whitespace, comment])
    numbers = separated(token("int"), ",").named("list")
    tree, errors = numbers.tree("1, $$ 22 # c\n, @, 3", lexer=lexer)
    assert [(leaf.name, leaf.text) for leaf in tree.leaves() if leaf.text.strip()] == [
        ("int", "1"),
        ("comma", ","),
        (None, "$$"),
        ("int", "22"),
        ("comment", "# c"),
        ("comma", ","),
        (None, "@,"),
        ("int", "3"),
    ]
    assert [error.offset for error in errors] == [3, 15]
    assert numbers.recover("1, $$ 22 /* c", lexer=lexer).value == numbers.parse("1, 22", lexer=lexer) == ["1", "22"]


def test_any_depth_prints_compares_and_pickles():
    source = "f(" * 6000 + "a" + ")" * 6000
    tree = calls.tree(source).value
    assert (len(tree.at(12000)), str(tree).count("\n")) == (6004, 30003)
    assert pickle.loads(pickle.dumps(tree)) == tree
    derivation = from_wirth('s = "(" s ")" | "a" .').parse(source.replace("f", ""))
    assert pickle.loads(pickle.dumps(derivation)) == derivation


def compiled_early():
    return mock.patch.object(running, "WORK_BEFORE_COMPILING", 0)


@given(st.integers(0, 2**32))
def test_the_leaves_are_the_input_and_both_engines_give_one_tree_on_random_grammars(seed):
    rng = random.Random(seed)
    writer = Writer(rng, rng.choice(["text", "text", "bytes", "items"]))
    is_cycle = rng.random() < 0.25
    note(source := cycle_of_rules(rng) if is_cycle else writer.grammar())
    parser = many(build(source))
    for data in ("".join(rng.choices("abcd", k=6)) if is_cycle else writer.input() for _ in range(2)):
        with mock.patch.object(running, "WORK_BEFORE_COMPILING", 10**9):
            tree, errors = parser.tree(data)
        check_shape(tree, data)
        with compiled_early(), mock.patch.object(mixed_mode, "_LONG", 1):
            compiled, _ = parser.tree(data)
        check_shape(compiled, data)
        assert errors or str(compiled) == str(tree), data


LUA = """-- a queue
local function push(queue, item)  --[[ at the end ]]
  if item ~= nil and #queue < 10 then
    queue[#queue + 1] = {value = item, "a\\n"}
  end
  return queue:size()
end
"""


@settings(max_examples=max(20, settings().max_examples // 5))
@given(st.integers(0, 2**32))
def test_the_leaves_are_the_input_in_damaged_programs(seed):
    rng = random.Random(seed)
    languages = [(lua_parser.chunk, None, LUA), (java.on_tokens, java.lexer, make_program(1, seed)[:500])]
    parser, lexer, source = rng.choice(languages)
    for _ in range(rng.randint(0, 2)):
        start = rng.randrange(len(source))
        source = (
            source[:start] + rng.choice(["", '"', "$", "(", "}", "/*", " end "]) + source[start + rng.randint(0, 9) :]
        )
    with compiled_early():
        tree, errors = parser.tree(source, lexer=lexer)
    check_shape(tree, source)
    assert bool(errors) == any(leaf.role in ("error", "missing") for leaf in tree.leaves())


def test_a_tight_rule_of_a_grammar_file_names_its_terminal():
    tree, _ = from_wirth('s = name "=" name . name = /[a-z]+/ .', tight=["name"]).tree("a=b")
    assert [leaf.name for leaf in tree.leaves()] == ["name", None, "name"]
