import re
import shutil
import subprocess

import pytest
from click.testing import CliRunner

from combi import ParseError, Source
from examples import rename_lua
from examples.lua_parser import chunk
from tests.examples.scripts import EXAMPLES, run_script

QUEUE = (EXAMPLES / "data/queue.lua").read_text("utf-8")


def renamed(text, old, new, *place):
    tree, errors = chunk.tree(text)
    assert not errors
    return rename_lua.rename(Source(text), tree, old, new, place)


# Each `@` is a name of one variable, which is called x at first. Each `x` is something else.
@pytest.mark.parametrize(
    "marked",
    [
        "local  @ --[[x]] = 1 -- x\r\n\treturn @, 'x', [[x]]",
        "local @; t.x, t[@] = {x = @, [@] = 1, @}, @.x:x(@); ::x:: goto x",
        "local x = 1; local @ = x; return @",
        "local @ = 1; local x = @; return x",
        "local x, @ = x; return @",
        "local @ <const>, y <x> = 1; return @",
        "local @ do local x = @; f(x) end f(@)",
        "do local @; f(@) end f(x)",
        "do local @ end;x()",
        "if a then local @; f(@) elseif x then f(x) else f(x) end",
        "while x do local @; f(@) end",
        "repeat local @ until @ or function() return @ end; f(x)",
        "repeat do local @ end until x",
        "for @ = x, x, x do f(@) end f(x)",
        "for k, @ in x do f(@) end f(x)",
        "local function @() return @ end return @",
        "local function x(@) return @ end return x",
        "local @ = function() return x end return @",
        "f(function(a, @, ...) return function() return @ end end, x)",
        "local @; function @() end function @.x.x:x(x) return x end",
        "function x.x(@) return @ end",
        "@ = 1; function @() local x = @; return x end",
        "@ = 1; local _ENV = {}; x = 2",
        "#!/bin/x\nlocal @ = x",
    ],
)
def test_a_variable_is_renamed_from_any_of_its_names_and_nothing_else_is(marked):
    for mark in re.finditer("@", marked):
        place = Source(marked).locate(mark.start())
        assert renamed(marked.replace("@", "x"), "x", "fresh", *place) == marked.replace("@", "fresh")


@pytest.mark.parametrize(
    ("text", "old", "new", "error"),
    [
        ("local x; do local y; f(x) end", "x", "y", "1:24: this would come to mean another variable called 'y'"),
        ("local x; f(y)", "x", "y", "1:12: this 'y' would come to mean the renamed variable"),
        ("local y; local x; f(y)", "x", "y", "1:21: this 'y' would come to mean the renamed variable"),
        ("local x, y; f(x)", "x", "y", "1:15: this would come to mean another variable called 'y'"),
        ("x = y", "x", "y", "1:5: this 'y' would come to mean the renamed variable"),
        ("local y; x = 1", "x", "y", "1:10: this would come to mean another variable called 'y'"),
        ("local x; function t:m() f(x) end", "x", "self", "1:27: this would come to mean another variable"),
        ("function t:m() f(self) end", "self", "y", "1:18: this self is declared by the ':' of its method"),
        ("local x; f()", "x", "_ENV", "1:7: _ENV holds the globals"),
        ("local _ENV; f()", "_ENV", "y", "1:7: _ENV holds the globals"),
        ("local x; local x", "x", "y", "1:7: 2 variables are called 'x'"),
        ("t.x = 1", "x", "y", "there is no variable 'x' in the text"),
    ],
)
def test_a_renaming_that_would_change_the_meaning_is_refused(text, old, new, error):
    with pytest.raises(ParseError, match="^" + re.escape(error)):
        renamed(text, old, new)


def test_a_name_in_use_may_be_taken_where_nothing_is_captured():
    assert renamed("local y = 1; local x = y; return x", "x", "y") == "local y = 1; local y = y; return y"
    assert renamed("function t.f(self) return self end", "self", "t") == "function t.f(t) return t end"


def test_a_long_chain_of_calls_needs_no_recursion():
    assert list(rename_lua.resolve(chunk.tree("local x; x" + "()" * 520).value).values()) == [("x", 0)] * 2


@pytest.mark.skipif(not shutil.which("luac5.4"), reason="Lua 5.4 is not installed (Debian: lua5.4)")
def test_renaming_any_local_leaves_the_bytecode_alone():
    def bytecode(text):
        command = ["luac5.4", "-s", "-o", "-", "-"]
        return subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout

    text = QUEUE
    declared = [local for local in rename_lua.all_locals(chunk.tree(QUEUE).value) if local.node]
    for number, local in enumerate(declared):
        new = chr(ord("A") + number) * len(local.name)  # as long as the old name, so that the places hold
        text = renamed(text, local.name, new, *Source(QUEUE).locate(local.node.start))
    assert (len(declared), "item " in text.replace("the item ", "")) == (8, False)
    assert bytecode(text) == bytecode(QUEUE)


def test_the_script_keeps_line_ends():
    result = run_script("rename_lua", "-", "x", "y", "--at", 2, stdin=b"local x\r\nlocal x -- x\r\nf(x)\r\n")
    assert result == (0, "local x\r\nlocal y -- x\r\nf(y)\r\n", "")


@pytest.mark.parametrize(
    ("arguments", "text", "status", "message"),
    [
        (["x", "y"], "local x = = 1\nf(x,)", 1, "<stdin>:2:5: expected expression"),
        (["x", "end"], "local x", 2, "'end' is not a name in Lua"),
        (["x", "y", "--at", "one"], "local x", 2, "write a line"),
        (["x", "y", "--at", "3"], "local x", 1, "there is no variable 'x' at 3 in <stdin>"),
    ],
)
def test_the_script_prints_nothing_after_a_mistake(arguments, text, status, message):
    result = CliRunner().invoke(rename_lua.main, ["-", *arguments], text, catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
