import re
import shutil
import subprocess
from functools import cache
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import GrammarError, ParseError
from combi.automata.adaptive import RETURN, AdaptiveAutomaton, Call, Function, Transition, read_adaptive

EXAMPLES = Path(__file__).parents[2] / "examples/automata"
ANBNCN = str(EXAMPLES / "anbncn.adaptive")


@cache
def example(name):
    return read_adaptive((EXAMPLES / f"{name}.adaptive").read_text())


def texts(alphabet, longest):
    return ["".join(letters) for size in range(longest + 1) for letters in product(alphabet, repeat=size)]


def accepted(automaton, candidates):
    return [text for text in candidates if automaton.run(text).accepted]


def after_edit(transitions, body):
    """The transitions that are left, of `transitions`, by one call of a function with this body."""
    run = read_adaptive(f"start s final t (s, _) -> t, F() {transitions} F() = {{ {body} }}").run("")
    return sorted(str(transition) for transition in run.transitions if str(transition.source) != "s")


def test_anbncn_accepts_only_three_runs_of_one_length():
    assert accepted(example("anbncn"), texts("abc", 6)) == ["abc", "aabbcc"]
    counts = product(range(1, 6), repeat=3)
    expected = [n * "a" + n * "b" + n * "c" for n in range(1, 6)]
    assert accepted(example("anbncn"), [a * "a" + b * "b" + c * "c" for a, b, c in counts]) == expected


def test_brackets_are_balanced_with_no_stack():
    def balanced(text):
        shorter = text.replace("()", "").replace("[]", "")
        return not text or (shorter != text and balanced(shorter))

    candidates = [*texts("()[]", 4), "([()[]])[]", "([()[]))[]"]
    assert accepted(example("brackets"), candidates) == list(filter(balanced, candidates))
    assert not any(each.push or each.pop for each in example("brackets").run("([])").transitions)


@given(st.lists(st.text("ab", min_size=1, max_size=3), min_size=1, max_size=4))
def test_the_name_collector_knows_a_name_that_it_has_seen(names):
    assert example("names").run(",".join(names) + ".").accepted == (len(set(names)) == len(names))


_statements = st.sampled_from(["var a;", "var ab;", "use a;", "use ab;"])
_blocks = st.recursive(_statements, lambda inner: st.lists(inner, max_size=4), max_leaves=8)


@given(st.lists(_blocks, max_size=4))
def test_a_name_may_be_used_from_its_declaration_to_the_end_of_its_block(program):
    def write(item):
        return item if isinstance(item, str) else "{ " + " ".join(map(write, item)) + " }"

    def valid(block, declared):
        for item in block:
            if isinstance(item, list):
                if not valid(item, declared):
                    return False
            elif item.startswith("var"):
                declared = declared | {item[4:]}
            elif item[4:] not in declared:
                return False
        return True

    assert example("scopes").run(" ".join(map(write, program))).accepted == valid(program, set())


fewer = settings(max_examples=settings().max_examples // 3)  # each run grows a tree of names
NAMES = st.sampled_from(["i", "in", "le", "lets", "reals"])


@fewer
@given(st.lists(st.tuples(st.none() | NAMES | st.just("print"), st.sampled_from(["42", "i", "le", "let"])), max_size=4))
def test_the_lexer_tells_new_names_from_known_and_reserved_ones(statements):
    known, valid = {"42"}, True
    for name, operand in statements:
        valid &= name not in {*known, "print"}
        known |= {name} - {None}
        valid &= operand in known
    program = "".join(f"let {name}= {operand};" if name else f"print 1+{operand} ;\n" for name, operand in statements)
    assert example("lexer").run(program).accepted == valid


@fewer
@given(
    st.lists(
        st.tuples(st.sampled_from(["int", "real"]), st.lists(NAMES, min_size=1, max_size=2), st.booleans()), max_size=2
    ),
    st.data(),
)
def test_an_assignment_respects_the_declared_types(declarations, data):
    declared = [(name, type) for type, names, _ in declarations for name in names]
    types, program = dict(declared), ""
    valid = len(types) == len(declared)
    for type, names, type_first in declarations:
        program += f"{type} {', '.join(names)}; " if type_first else f"{','.join(names)}: {type};"
    names = st.sampled_from([*types, *types, "in"])
    for target, operand in data.draw(st.lists(st.tuples(names, names), max_size=2)):
        program += f"{target} = 1 + {operand};"
        valid &= (types.get(target), types.get(operand)) in [("int", "int"), ("real", "int"), ("real", "real")]
    assert example("types").run(program).accepted == valid


MACROS = {"two": "#+#", "t": "(two[#])", "open": "(#+", "none": ""}
calls = st.recursive(
    st.sampled_from(["1", "2+3", "4)", "+", " ", ""]),
    lambda inner: st.builds("{}[{}]{}".format, st.sampled_from(list(MACROS)), inner, inner),
    max_leaves=4,
)


@fewer
@given(calls)
def test_macros_are_accepted_if_they_expand_to_a_sum(text):
    expanded, count = text, 1
    while count:
        expanded, count = re.subn(r"([a-z]+)\[([^][]*)\]", lambda call: MACROS[call[1]].replace("#", call[2]), expanded)
    reduced, count = re.sub("[0-9]", "0", expanded.replace(" ", "")), 1
    while count:
        reduced, count = re.subn(r"0\+0|\(0\)", "0", reduced)
    definitions = "".join(f"def {name}={body}; " for name, body in MACROS.items())
    assert example("macros").run(definitions + text).accepted == (reduced == "0")


def test_a_state_that_only_looks_ahead_is_not_blamed():
    assert example("types").run("z = 1;").error.message == "rejected: expected ',' or ':', found '='"


def test_a_name_may_end_in_primes():
    automaton = read_adaptive("""start'2b' final 2b′, 2b''  ('2b', 'a') -> 2b'  (2b', 'b') -> 2b''  (2b, 'c') -> 2b′""")
    assert accepted(automaton, ["a", "ab", "ac", "abb"]) == ["ab"]


def test_steps_grow_in_line_with_the_input():
    assert example("anbncn").run(2000 * "a" + 2000 * "b" + 2000 * "c", max_steps=20 * 2000).accepted


def test_each_path_edits_its_own_copy():
    automaton = read_adaptive("""start 1 final 3
        (1, "a") -> 2, Add("x")    (1, "a") -> 2, Add("y")
        Add(s) = { + [ (2, s) -> 2 ] + [ (2, ".") -> 3 ] }""")
    assert accepted(automaton, ["axx.", "ayy.", "axy."]) == ["axx.", "ayy."]


def test_an_empty_move_is_tried_beside_one_that_reads():
    automaton = read_adaptive('start 1 final 3  (1, "a") -> dead  (1, ε) -> 2  (2, _) -> 1  (2, "a") → 3')
    assert accepted(automaton, ["a", "b"]) == ["a"]


def test_an_endless_path_does_not_starve_the_others_and_stops_at_the_limit():
    automaton = read_adaptive('start 1 final 2  (_, 1, _) -> (more, 1, _)  (1, "a") -> 2')
    assert automaton.run("a").accepted
    with pytest.raises(ParseError, match="1:1: the automaton has not ended within 500 steps"):
        automaton.run("b", max_steps=500)


def test_a_function_that_calls_itself_stops_at_the_limit():
    with pytest.raises(ParseError, match="within 20,000 steps"):
        read_adaptive("start 1 final 2 (1, _) -> 2, F()  F() = { F() }").run("", max_steps=20_000)


def test_calls_and_returns_built_in_python():
    transitions = [Transition(1, "(", 1, push=2), Transition(1, "x", 3), Transition(2, ")", 3)]
    automaton = AdaptiveAutomaton(1, [3], [*transitions, Transition(3, None, RETURN)])
    assert accepted(automaton, texts("(x)", 5)) == ["x", "(x)", "((x))"]


def test_text_that_is_put_is_read_before_the_input():
    automaton = read_adaptive('start 1 final 3  (_, 1, "x") -> (_, 2, "ab")  (2, "abc") -> 3')
    assert accepted(automaton, ["xc", "x", "xabc"]) == ["xc"]


def test_no_input_passes_for_a_token():
    automaton = read_adaptive('start 1 final 3  (_, 1, "x") -> (_, 2, t)  (1, _) -> 2  (2, t) -> 3')
    assert accepted(automaton, ["x", "t"]) == ["x"]


def test_queries_run_first_then_removals_then_insertions_however_they_are_written():
    body = 'x : + [ (1, "a") -> x ] + [ (x, "b") -> 1 ] - [ (1, "a") -> 2 ] ? [ (1, "a") -> x ]'
    assert after_edit('(1, "a") -> 2', body) == ['(1, "a") -> 2', '(2, "b") -> 1']


def test_a_variable_takes_every_value_found():
    body = "x, s : - [ (x, s) -> 9 ] + [ (9, s) -> x ]"
    assert after_edit('(1, "a") -> 9 (2, "b") -> 9 (2, "c") -> 1', body) == [
        '(2, "c") -> 1',
        '(9, "a") -> 1',
        '(9, "b") -> 2',
    ]


def test_what_depends_on_a_failed_query_is_left_out():
    body = 'x, y : ? [ (7, "z") -> x ] - [ (x, "a") -> y ] + [ (x, "b") -> 1 ] + [ (3, "c") -> 4 ]'
    assert after_edit('(1, "a") -> 2', body) == ['(1, "a") -> 2', '(3, "c") -> 4']


def test_a_function_calls_others_before_and_after_its_actions():
    helper = "Add(p, s) = { + [ (p, s) -> 5 ] }"
    body = 'x, new* : Add(1, "a") - [ (1, "a") -> x ] Add(x, "b"), Add(new, "c")'
    assert after_edit(helper, body) == ['(*1, "c") -> 5', '(5, "b") -> 5']


def test_sets_abbreviate_families():
    family = 'some = {"a".."c"} - {"b"} + {"z"}  { (p, x) -> p } for p in {1, 2} for x in some'
    assert after_edit(family, "") == [f'({p}, "{x}") -> {p}' for p in "12" for x in "acz"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: the automaton has no start state"),
        ("start 1", "1:1: the automaton has no final state"),
        ("start 1 start 2", "1:9: there is already a start state"),
        ('(1, "a") 2', "1:11: expected '(', found end of input"),
        ('(1, "a") -> _', "1:13: expected state or '(', found '_'"),
        ('(1, "a") -> 2, Gro() Grow() = {}', "1:16: the function 'Gro' is not defined"),
        ('(1, "a") -> 2, F(1) F() = {}', "1:16: F takes 0 arguments, not 1"),
        ("F() = {} F() = {}", "1:10: 'F' is already defined"),
        ("F(x) = { x* : }", "1:10: 'x' is declared twice"),
        ('F() = { x : + [ (1, "a") -> x ] }', "1:9: no query gives 'x' a value"),
        ("(1, x) -> 1 for x in digits", "1:22: no set 'digits' is defined above"),
        ('s = {"z".."a"}', "1:6: a range goes from one character to a later one"),
        ('F(p) = { + [ (1, x) -> 1 ] for x in {"a"} - {p} }', "1:32: a set is spelt out before the automaton runs"),
        ('s = {"a".."\\U0010ffff"}', "1:1: the sets and families have more than 100,000 members"),
        ("start 1 final 2 (1, a) -> 2", "1:21: no transition puts the token a"),
    ],
)
def test_a_malformed_automaton_gives_the_place_and_the_cause(text, message):
    with pytest.raises(ParseError) as raised:
        read_adaptive(text, filename="m")
    assert str(raised.value).startswith(f"m:{message}")


def test_a_bad_call_in_python_is_a_grammar_error():
    with pytest.raises(GrammarError, match="F takes 1 argument, not 0"):
        AdaptiveAutomaton(1, [1], [Transition(1, "a", 1, after=(Call("F"),))], {"F": Function(parameters=["x"])})


def test_white_space_at_the_end_of_a_file_may_be_read_or_left(combi):
    result = combi("adaptive", ANBNCN, stdin="aabbcc \r\n\r\n")
    assert (result.exit_code, result.stdout) == (0, "accepted\n")
    assert combi("adaptive", ANBNCN, "-e", "aabbcc ").exit_code == 1
    Path("line").write_text('start 1 final 2 (1, "a\\n") -> 2')
    assert combi("adaptive", "line", stdin="a\n").exit_code == 0


def test_the_command_says_where_the_input_was_rejected(combi):
    result = combi("adaptive", ANBNCN, "-e", "aabcc")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("1:4: rejected: expected 'b', found")


def test_the_trace_shows_moves_and_edits(combi):
    assert combi("adaptive", ANBNCN, "-e", "aa", "--trace").stdout.splitlines()[:5] == [
        '1:1 (first, "a") -> counting',
        '1:2 (counting, "a") -> counting, Lengthen()',
        '  - (counting, "b") -> between',
        '  - (between, "c") -> done',
        '  + (counting, "b") -> *1',
    ]


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_the_machine_as_it_ended(combi):
    graph = combi("adaptive", ANBNCN, "-e", "aabbcc", "--dot", "--trace").stdout
    layout = subprocess.run(["dot", "-Tplain"], input=graph, text=True, capture_output=True, check=True).stdout
    assert layout.count(" dashed ") == 4


def test_a_query_by_its_target_does_not_search_the_whole_machine():
    copy = read_adaptive("""
        start 0  final done
        (0, x) -> 0, Add(x) for x in {"a", "b"}
        (0, "#") -> head
        (head, _) -> done
        Add(c) = { last, new* : - [ (last, _) -> done ]  + [ (last, c) -> new ]  + [ (new, _) -> done ] }
    """)
    word = "abb" * 100
    assert copy.run(f"{word}#{word}", max_steps=20 * len(word)).accepted
    assert copy.run("ab#aa").error.column == 5
    assert len(copy.run("ab#ab").transitions) == 6


def test_python_may_give_lists_for_tuples_and_one_name_for_the_final_states():
    step = Transition("q0", "a", "q1", after=[Call("F", [1])])
    automaton = AdaptiveAutomaton("q0", "q1", [step], {"F": Function(parameters=["x"])})
    assert automaton.run("a").accepted
    with pytest.raises(TypeError, match="run needs a str"):
        automaton.run(b"a")


def test_a_byte_order_mark_before_the_notation_is_passed_over():
    assert read_adaptive("\ufeffstart 1  final 1").run("").accepted
