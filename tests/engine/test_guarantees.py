"""No overflow, no blow-up, left recursion, and no global state."""

import pickle
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import add, neg, sub

import pytest

from combi import (
    GrammarError,
    ParseError,
    ahead,
    extensible,
    fix,
    forward,
    infix_left,
    infix_right,
    literal,
    many,
    not_,
    operators,
    optional,
    or_,
    prefix,
    regex,
    scoped,
    separated,
    some,
    spaced,
    spanned,
    state,
    succeed,
    then,
    tight,
)
from tests.counting import error_of, grows_linearly, steps

integer = regex("[0-9]+").apply(int)
depth_of = fix(lambda nested: ("[" >> nested << "]").apply(lambda depth: depth + 1) | succeed(0))


def brackets(depth, inside="", opener="[", closer="]"):
    return opener * depth + inside + closer * depth


def test_deep_input_parses_on_a_thread_with_a_small_stack_and_runs_each_action_once():
    calls = []
    nested = fix(lambda nested: ("[" >> optional(nested) << "]").apply(calls.append))
    items = fix(lambda items: then(integer, optional("," >> items, 0)).combine(add))
    limit, size = sys.getrecursionlimit(), threading.stack_size(1024 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(nested.parse, brackets(100_000)).result()
            assert pool.submit(items.parse, ",".join("1" * 100_000)).result() == 100_000
    finally:
        threading.stack_size(size)
    assert (len(calls), sys.getrecursionlimit()) == (100_000, limit)


def test_a_caller_with_little_stack_left_can_compile_and_parse():
    parser = fix(lambda nested: ("[" >> nested << "]").apply(lambda depth: depth + 1) | succeed(0))

    def room():
        try:
            return room() + 1
        except RecursionError:
            return 0

    def descend(levels):
        return descend(levels - 1) if levels else parser.parse(brackets(2000))

    assert [descend(room() - left) for left in (30, 60, 200, 30)] == [2000] * 4


@pytest.mark.parametrize("limit", [1, 5, 40, 3000])
def test_max_depth_is_exact(engine, limit):
    assert depth_of.parse(brackets(limit - 1), max_depth=limit) == limit - 1
    with pytest.raises(ParseError, match=f"nested too deeply: over {limit:,} rules are open") as caught:
        depth_of.parse(brackets(limit), max_depth=limit)
    assert caught.value.offset == limit


def test_a_bind_that_never_ends_stops_at_max_depth():
    def again(_):
        return succeed(0).bind(again)

    with pytest.raises(ParseError, match="nested too deeply"):
        again(0).parse("", max_depth=1000)


def naive_sum(join):
    expression = forward()
    term = integer | "(" >> expression << ")"
    expression.define(join(term, expression))
    return expression


def layers(count):
    expression = forward()
    layer = integer | "(" >> expression << ")"
    for index in range(count):
        below, layer = layer, forward()
        layer.define(spanned(then(layer, f"<{index}>", below)) | below)
    expression.define(layer)
    return expression


BACKTRACKING = {
    "as written": naive_sum(lambda term, rest: then(term, "+", rest) | term),
    "with actions": naive_sum(lambda term, rest: then(term.apply(str), "+", rest) | then(term, "-", rest) | term.to(0)),
    "lookahead": naive_sum(lambda term, rest: ahead(term) >> not_(term >> "!") >> term),
    "repetition": naive_sum(lambda term, rest: many(term << "+") >> term),
    "optional": naive_sum(lambda term, rest: optional(term << "=") >> term),
    "state": naive_sum(
        lambda term, rest: (counted := succeed(0).update(lambda old, _: [old]) >> term) << "+" | counted
    ),
    "bind": naive_sum(lambda term, rest: succeed(0).bind(lambda _: term) << "+" | succeed(0).bind(lambda _: term)),
    "left recursion": naive_sum(lambda term, rest: then(rest, "+", term) | term),
    "hidden left recursion": naive_sum(lambda term, rest: then(optional("~"), rest, "+", term) | term),
    "fifteen layers": layers(15),
    "two kinds of bracket": fix(
        lambda outer: fix(lambda inner: "(" >> inner << ")" | "1") << "!" | "(" >> outer << ")" | "1"
    ),
}


@pytest.mark.parametrize("name", BACKTRACKING)
@pytest.mark.parametrize("closer", [")", ""])
def test_nested_parentheses_take_linear_time_valid_or_not(engine, name, closer):
    parser = BACKTRACKING[name]
    assert parser.recover(brackets(5, "1", "(", ")")).errors == []
    parse = parser.parse if closer else partial(error_of, parser.parse)
    assert grows_linearly(lambda size: parse(brackets(size, "1", "(", closer)), 5)


@pytest.mark.parametrize("name", ["as written", "repetition", "state", "hidden left recursion"])
def test_backtracking_stays_linear_where_deep_input_passes_to_the_machine(name):
    parser = BACKTRACKING[name]
    assert grows_linearly(lambda size: parser.parse(brackets(size, "1", "(", ")")), 1500)


def test_prefix_operators_do_not_multiply_the_work_on_failing_input():
    table = [[infix_right("^", pow)], [prefix("-", neg)], [infix_left("+", add)], [prefix("!", neg)]]
    parser = fix(lambda expression: operators(integer | "(" >> expression << ")", table))
    assert grows_linearly(lambda size: error_of(parser.parse, "!-1^(1+" * size), 5)


def test_scanning_unclosed_brackets_takes_linear_time(engine):
    parser = fix(lambda nested: "(" >> many(nested) << ")")
    assert grows_linearly(lambda size: list(parser.scan("(" * size)), 50)


def test_a_parser_used_twice_at_each_of_forty_levels(engine):
    parser = literal("x")
    for _ in range(40):
        parser = parser.apply(str) << "a" | parser << "b"
    assert parser.parse("x" + "b" * 40) == "x"
    assert steps(lambda: error_of(parser.parse, "x" + "b" * 39 + "c")) < 100_000


def test_a_grammar_that_one_character_decides_has_no_memo():
    value = spaced(fix(lambda value: integer | "[" >> separated(value, ",") << "]"))
    assert "run.recall" not in value._runner.program("").source
    assert "run.recall" in BACKTRACKING["repetition"]._runner.program("").source


@pytest.mark.parametrize(
    ("grow", "data", "value"),
    [
        (lambda parser, index: parser | literal(f"w{index};").to(index), "w2999;", 2999),
        (lambda parser, index: parser.apply(lambda value: index), "x", 2999),
        (lambda parser, index: "(" >> parser << ")", brackets(3000, "x", "(", ")"), "x"),
        (lambda parser, index: parser << some(str.isdigit), "x" + "1" * 3000, "x"),
        (lambda parser, index: optional(parser).named("n"), "x", "x"),
        (lambda parser, index: many(parser, max=1).apply("".join), "x", "x"),
    ],
)
def test_a_grammar_built_in_a_loop(grow, data, value):
    parser = literal("x")
    for index in range(3000):
        parser = grow(parser, index)
    assert parser._runner.program("").source
    assert parser.parse(data) == value
    with pytest.raises(ParseError):
        parser.parse("?")


def mutual():
    a, b = forward("A"), forward("B")
    a.define(then(b, "a", b))
    b.define(a | "b")
    return a


def indirect():
    total, difference = forward(), forward()
    difference.define(then(total << "-", integer).combine(sub))
    total.define(difference | integer)
    return total


LEFT_RECURSIVE = {
    "direct": fix(lambda total: then(total << "-", integer).combine(sub) | integer),
    "indirect": indirect(),
    "hidden": fix(lambda total: then(optional("~") >> total << "-", integer).combine(sub) | integer),
    "on both sides": fix(lambda total: then(total << "-", total).combine(sub) | integer),
    "spaced inside": fix(lambda total: spaced(then(total << "-", total).combine(sub) | integer)),
    "tight inside": spaced(fix(lambda total: tight(then(total << "-", integer)).combine(sub) | integer)),
    "through bind": fix(lambda total: then(succeed(0).bind(lambda _: total) << "-", integer).combine(sub) | integer),
}


@pytest.mark.parametrize("name", LEFT_RECURSIVE)
def test_left_recursion_leans_left_in_linear_time(engine, name):
    parser = LEFT_RECURSIVE[name]
    assert parser.parse("9-3-2-1") == 3
    assert parser.parse("0" + "-1" * 5000) == -5000
    assert grows_linearly(lambda size: parser.parse("0" + "-1" * size), 200)
    assert grows_linearly(lambda size: error_of(parser.parse, "0" + "-1" * size + "-"), 200)


def test_a_left_recursive_rule_that_skips_may_start_with_white_space(engine):
    assert LEFT_RECURSIVE["spaced inside"].parse(" 9 - 3 - 2 ") == 4


def test_mutual_left_recursion(engine):
    assert mutual().parse("bab") == ("b", "a", "b")
    with pytest.raises(ParseError, match="expected A"):
        mutual().parse("")


@pytest.mark.parametrize(
    ("entry", "source"), [(0, "a.b().c"), (1, "f().g()"), (1, "f()().a.b()()"), (2, "f().g"), (2, "a.b()")]
)
@pytest.mark.parametrize("call_first", [True, False])
def test_a_cycle_of_rules_grows_from_whichever_it_is_entered_at(engine, entry, source, call_first):
    variable, call, head = rules = forward(), forward(), forward()
    name = regex("[a-z]")
    variable.define(then(head, ".", name).apply("".join) | name)
    call.define(then(head, "()").apply("".join))
    head.define(call | variable if call_first else variable | call)
    assert rules[entry].parse(source) == source
    assert grows_linearly(lambda size: call.parse("f" + ".g()" * size), 50)


@pytest.mark.parametrize("closer", [")", ""])
def test_extensions_and_states_that_cannot_be_compared_do_not_blow_up(engine, closer):
    word, total = extensible(integer), forward()
    opener = literal("(").update(lambda old, _: object()) >> word.extend(regex("[a-z]").apply(literal))
    term = word | scoped(opener >> total << ")")
    total.define(then(term, "+", total) | then(term.apply(str), "-", total) | term)
    assert total.parse("(a(ba))") == "a"
    parse = total.parse if closer else partial(error_of, total.parse)
    assert steps(lambda: parse(brackets(25, "a", "(a", closer))) < 300_000


def test_scanning_white_space_takes_linear_time():
    weight = spaced(integer << "kg")
    assert steps(lambda: list(weight.scan(" " * 10_000 + "x"))) < 100


def test_a_rule_that_is_only_itself_fails(engine):
    with pytest.raises(ParseError, match="unexpected 'a'"):
        fix(lambda rule: rule).parse("a")


def test_threads_share_a_parser_and_its_actions_may_call_it():
    quoted = regex("'[^']*'").apply(lambda source: parser.parse(source[1:-1], state=0))
    parser = separated(or_(integer, quoted, "s" >> state), "+").apply(sum)
    with ThreadPoolExecutor(8) as pool:
        totals = list(pool.map(lambda number: parser.parse(f"'1+s+{number}'+s", state=number), range(300)))
    assert totals == [2 * number + 1 for number in range(300)]


def test_a_used_parser_pickles_however_deep_it_is():
    rules = [forward() for _ in range(500)]
    for rule, following in zip(rules, [*rules[1:], rules[0]], strict=True):
        rule.define(integer | "-" >> following.apply(neg))
    assert rules[0].parse("---1") == -1
    assert pickle.loads(pickle.dumps(rules[0])).parse("--1") == 1


def test_explaining_a_late_error_keeps_no_memory_of_the_early_input():
    word = or_(regex("[a-z]+"), integer)
    items = many(or_(word << "!", word << "?").to(None))
    tracemalloc.start()
    try:
        with pytest.raises(ParseError):
            items.parse("ab?" * 6000 + "#")
        assert tracemalloc.get_traced_memory()[1] < 6000 * 100  # keeping every entry takes over 400 bytes an item
    finally:
        tracemalloc.stop()


def test_going_back_further_than_the_memo_keeps_is_still_linear():
    filler = many(or_(then(word := or_("a", "b"), "!"), then(word, "?")))
    nested = fix(lambda nested: or_(then("(", nested, filler, ")"), then("(", nested, filler, "]"), "x"))

    def explain(depth):
        with pytest.raises(ParseError):
            nested.parse("(" * depth + "x" + ("a?" * 400 + "]") * depth + "#")

    assert steps(lambda: explain(12)) < 4 * steps(lambda: explain(4))


@pytest.mark.parametrize("before", ["", "q;"])
def test_how_a_cycle_of_rules_is_read_does_not_depend_on_earlier_input(engine, before):
    first, second = forward(), forward()
    first.define(or_(then(first, "x"), "b", then(second, "y"), "q"))
    second.define(then(first, "z"))
    assert (optional(first << ";") >> first).parse_prefix(before + "bxzy")[0] == ("b", "x")


def test_rules_that_all_start_with_each_other_are_refused_before_they_take_too_long():
    rules = [forward(name) for name in "abcdefghijkl"]
    for rule in rules:
        rule.define(or_(*(then(other, "+") for other in rules), "1"))
    with pytest.raises(GrammarError, match=r"rules 'a', .* start with each other in too many ways"):
        rules[0].parse("1++")


def test_many_states_at_one_position_do_not_make_backtracking_exponential(engine):
    def opener():
        return literal("(").update(lambda depth, _: depth + 1)

    nested = fix(lambda nested: then(opener(), nested, ")", "x") | then(opener(), nested, ")") | "n")

    def work(depth):
        return steps(lambda: list(nested.scan("(" * depth + "n", state=0)))

    assert work(24) < 6 * work(12)  # each start has its own states, so a square is the best there is


@pytest.mark.parametrize("fixity", [prefix, infix_right, infix_left])
def test_left_recursion_may_pass_through_many_levels_of_operators(engine, fixity):
    def expression_of(expression):
        levels = [[fixity(f"<{level}>", max)] for level in range(25)]
        return operators(then(expression, "()") | "f", levels)

    assert fix(expression_of).parse("f()()") == (("f", "()"), "()")


def test_a_rule_leans_left_when_its_operators_are_a_choice_after_its_start(engine):
    digit = regex("[0-9]").apply(int)
    rule = fix(lambda e: then(e, "+" >> e | "-" >> e.apply(lambda n: -n)).apply(sum) | digit)
    assert rule.parse("9-3-2+1") == 5
