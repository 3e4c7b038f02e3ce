import pickle
import subprocess
import sys
from functools import reduce
from operator import add, or_

import pytest
from funcparserlib import parser as original
from funcparserlib.lexer import Token

import combi
import combi.funcparserlib as layer
from combi.funcparserlib import (
    NoParseError,
    Parser,
    State,
    a,
    embed,
    finished,
    forward_decl,
    many,
    maybe,
    native,
    pure,
    running,
    some,
    tok,
)

either_library = pytest.mark.parametrize("library", [original, layer], ids=["funcparserlib", "combi"])


def error_of(parser, tokens):
    with pytest.raises(NoParseError) as caught:
        parser.parse(tokens)
    return caught.value


def test_it_offers_funcparserlibs_names():
    assert set(layer.__all__) == {*original.__all__, "native", "embed"}
    assert layer.NoParseError is original.NoParseError
    assert layer.State is original.State
    assert Parser[str, int] is Parser


@either_library
@pytest.mark.usefixtures("path")
class TestBothLibraries:
    def test_naming_a_parser_changes_errors_where_it_is_already_used(self, library):
        digit = library.some(str.isdigit)
        pair = digit + digit
        assert pair.parse("12") == ("1", "2")
        assert digit.named("digit") is digit
        assert str(error_of(pair, "1x")) == "got unexpected token: 'x', expected: digit"
        assert pair.name == "(some(...), some(...))"

    def test_naming_a_tok_leaves_its_errors_alone(self, library):
        error = error_of(library.tok("int").named("number"), [Token("op", "+", (1, 2), (1, 2))])
        assert str(error) == "1,2-1,2: got unexpected token: '+', expected: int"

    def test_any_parser_can_be_defined_again_after_it_has_run(self, library):
        x, y, z = map(library.a, "xyz")
        start = x | y
        whole = (start | z) + z
        assert whole.parse("xz") == ("x", "z")
        start.define(library.some(str.isalpha) >> str.upper)
        assert whole.parse("xz") == ("X", "z")

    def test_a_copy_and_a_skip_keep_the_definition_that_they_saw(self, library):
        rule = library.forward_decl()
        rule.define(library.a("x"))
        skipped = -rule + library.pure(1)
        rule.define(library.Parser(rule) | library.a("y"))
        assert library.many(rule).parse("xy") == ["x", "y"]
        assert str(error_of(skipped, "y")) == "got unexpected token: 'y', expected: 'x'"

    def test_an_undefined_rule_is_a_mistake_only_once_it_is_reached(self, library):
        rule = library.forward_decl()
        parser = library.a("x") | rule
        assert parser.parse("x") == "x"
        with pytest.raises(NotImplementedError, match=r"you must define\(\) a forward_decl somewhere"):
            parser.parse("y")
        rule.define(library.a("y"))
        assert parser.parse("y") == "y"

    def test_an_error_from_a_nested_parse_backtracks_and_is_worded_twice(self, library):
        inside = library.some(lambda _: True) >> (library.a(1) + library.a(2)).parse
        assert (inside | library.a([1, 3])).parse([[1, 3]]) == [1, 3]
        error = error_of(inside, [[1, 3], "next"])
        assert str(error) == "got unexpected token: 3, expected: 2: 'next', expected: 2"
        assert (error.state.pos, error.state.max) == (1, 1)

    def test_any_other_exception_from_an_action_propagates(self, library):
        with pytest.raises(ValueError, match="invalid literal"):
            (library.a("x") >> int | library.a("x")).parse("x")

    def test_a_subclass_may_bring_its_own_run(self, library):
        class Rest(library.Parser):
            def __init__(self):
                self.name = "rest"

            def run(self, tokens, s):
                return tokens[s.pos :], State(len(tokens), len(tokens))

        assert Rest().parse("xy") == "xy"
        assert (library.a("x") + Rest() + -library.finished).parse("xyz") == ("x", "yz")

    def test_token_types_need_not_be_text(self, library):
        kind = object()
        parser = library.many(library.tok(kind, "x") | library.tok(7))
        assert parser.parse([Token(kind, "x"), Token(7, "y"), Token(kind, "z")]) == ["x", "y"]

    def test_items_decide_what_they_equal(self, library):
        class Word:
            value = "hello"

            def __eq__(self, other):
                return other == "WORD"

        assert (library.a("WORD") >> (lambda word: word.value) | library.pure(None)).parse([Word()]) == "hello"

    def test_a_lexers_tokens_are_read_and_placed(self, library):
        tokens = combi.Lexer({"int": combi.regex("[0-9]+"), "op": "+"}).tokenize("1 +\n +")
        error = error_of(library.tok("int") + library.tok("op", "+") + library.tok("int"), tokens)
        assert str(error) == "2,2-2,2: got unexpected token: '+', expected: int"

    def test_the_deprecated_forward_declarations_work(self, library):
        with pytest.deprecated_call():
            nested = library.with_forward_decls(lambda: -library.a("(") + nested | library.a("x"))
        assert nested.parse("((x") == "x"


def test_the_two_libraries_parsers_mix(path):
    assert (a("x") + -original.a("y") + original.a("z")).parse("xyz") == ("x", "z")
    assert (original.a("x") + -a("y") + a("z")).parse("xyz") == ("x", "z")
    assert (Parser(original.a("x") + original.a("y")) + a("z")).parse("xyz") == ("x", "y", "z")


def test_what_is_no_parser_is_refused():
    with pytest.raises(TypeError, match=r"expected a parser, not 'y': use a\(...\) for an item"):
        a("x") + "y"
    with pytest.raises(TypeError, match="use embed for funcparserlib's own"):
        native(original.a("x"))
    with pytest.raises(TypeError, match="embed needs a funcparserlib parser"):
        embed("x")


def test_an_action_may_raise_with_no_state(path):
    def refuse(_):
        raise NoParseError("no", None)

    assert (a("x") >> refuse | a("x")).parse("x") == "x"
    assert str(error_of(a("x") >> refuse, "xy")) == "no: 'y'"


def test_repeating_what_consumes_nothing_ends(path):
    assert many(maybe(a("x"))).parse("xxy") == ["x", "x"]


def test_deep_input_parses_and_fails_cleanly(path):
    depth = 5000
    nested = forward_decl()
    nested.define(-a("(") + nested + -a(")") >> (lambda count: count + 1) | a("x") >> (lambda _: 0))
    assert nested.parse("(" * depth + "x" + ")" * depth) == depth
    error = error_of(nested, "(" * depth + "x" + ")" * (depth - 1))
    assert (str(error), error.state.max) == ("got unexpected end of input, expected: ')'", 2 * depth)


def test_deep_binds_parse(path):
    def count(so_far):
        return a("x").bind(lambda _: count(so_far + 1)) | pure(so_far)

    assert count(0).parse("x" * 3000) == 3000


def test_endless_recursion_is_stopped(monkeypatch):
    monkeypatch.setattr("combi.funcparserlib.machine.MAX_DEPTH", 1000)

    def again(_):
        return pure(0).bind(again)

    assert str(error_of(again(0), "x")) == "got over 1,000 nested rules: 'x'"


def test_long_chains_of_operators_work(path):
    numbers = range(1200)
    assert reduce(or_, map(a, numbers)).parse([1199]) == 1199
    assert reduce(add, map(a, numbers)).parse(numbers) == tuple(numbers)


def show(values):
    return f"({''.join(values)})"


def test_left_recursion_leans_left(path):
    symbols = "+-*/%^&|<>=!~@#$?:;,._abcdefghijklmnopqrstuvwxyz"
    expression = forward_decl()
    expression.define(reduce(or_, [expression + a(symbol) + expression >> show for symbol in symbols]) | a("1"))
    assert expression.parse("1+1z1+1") == "(((1+1)z1)+1)"


def test_indirect_and_hidden_left_recursion_work(path):
    call, target = forward_decl(), forward_decl()
    call.define(-maybe(a("@")) + target + a("!") >> show)
    target.define(call | a("f"))
    assert (target + -finished).parse("f!!") == "((f!)!)"
    assert str(error_of(target + -finished, "f!?")) == "got unexpected token: '?', expected: end of input"


def test_a_rule_that_is_only_itself_fails(path):
    rule = forward_decl()
    rule.define(rule + a("x"))
    assert str(error_of(rule, "x")) == "got unexpected token: 'x'"


@pytest.mark.parametrize("recursion", ["left", "right"])
@pytest.mark.parametrize(("digit", "growth"), [("some", 2.1), ("function", 4.2)])
def test_backtracking_on_failing_input_is_not_exponential(path, recursion, digit, growth):
    """A function may depend on the whole state, so there the bound is quadratic."""
    steps = []
    number = some(lambda char: steps.append(char) or char.isdigit())
    expression, term = forward_decl(), forward_decl()
    term.define((number if digit == "some" else Parser(number.run)) | -a("(") + expression + -a(")"))
    expression.define((expression + a("+") + term if recursion == "left" else term + a("+") + expression) | term)

    def cost(depth):
        steps.clear()
        error = error_of(expression + finished, "(" * depth + "1+1" + ")" * depth + "+")
        assert error.state.max == 2 * depth + 4
        return len(steps)

    assert cost(16) < growth * cost(8)
    assert cost(60) < growth * cost(30)


def test_failing_nested_parses_are_not_exponential(path):
    visits = []
    tree = forward_decl()
    tree.define(a(0) | some(lambda item: visits.append(item) or isinstance(item, list)) >> tree.parse)
    error_of(tree, reduce(lambda inner, _: [inner], range(16), 1))
    assert len(visits) <= 16 * 16


def test_a_parser_is_compiled_once_it_has_had_enough_input(monkeypatch):
    translated = []
    translation = running.Translation
    monkeypatch.setattr(running, "Translation", lambda *args, **kw: translated.append(1) or translation(*args, **kw))
    parser = many(a("x"))
    assert (parser.parse("xx"), translated) == (["x", "x"], [])
    assert all(parser.parse("xx") == ["x", "x"] for _ in range(500))
    assert translated == [1]


def test_a_parser_pickles_after_it_has_run(path):
    items, undefined = forward_decl(), forward_decl()
    items.define(tok("int") + maybe(-tok("op", ",") + items) + -finished | undefined)
    tokens = [Token("int", "1"), Token("op", ","), Token("int", "2")]
    assert items.parse(tokens) == pickle.loads(pickle.dumps(items)).parse(tokens) == ("1", ("2", None))


def test_a_native_parser_pickles_after_it_has_run():
    rule = forward_decl()
    rule.define(some(str.isalpha).bind(a) + maybe(rule))
    parser = native(rule)
    assert parser.parse("xxyy") == pickle.loads(pickle.dumps(parser)).parse("xxyy") == ("x", ("y", None))


def test_a_native_parser_has_combis_errors_and_recovery(engine):
    number = (some(str.isdigit) >> int).named("number")
    numbers = native(-a("[") + number + many(-a(",") + number) + -a("]"))
    with pytest.raises(combi.ParseError, match="1:4: expected number, found 'x'"):
        numbers.parse("[1,x]")
    value, errors = numbers.recover("[1,2")
    assert (value, len(errors)) == ((1, [2]), 1)


def test_a_native_parser_may_be_taken_before_its_rule_is_defined(engine):
    rule = forward_decl()
    parser = native(many(rule))
    rule.define(a("x"))
    assert parser.parse("xx") == ["x", "x"]


def test_an_embedded_parsers_error_is_placed_where_it_got_furthest(engine):
    pairs = combi.separated(embed(original.a("x") + original.a("y")), ",")
    with pytest.raises(combi.ParseError, match="1:5: expected 'y', found 'z'"):
        pairs.parse("xy,xz")


def test_types_are_inferred_as_in_funcparserlib():
    program = """
from typing import assert_type
from funcparserlib.lexer import Token
import combi
from combi.funcparserlib import Parser, forward_decl, many, maybe, native, tok

number = tok("int") >> int
assert_type((-tok("op") + number + -tok("op")).parse([]), int)
assert_type((number + -tok("op") + many(maybe(tok("name")))).parse([]), tuple[int, list[str | None]])
assert_type(native(number | tok("name")), combi.Parser[int | str])
rule: Parser[Token, int] = forward_decl()
rule.define(number)
"""
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent", "-c", program]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout
