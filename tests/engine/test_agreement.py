"""On random grammars, every way of running one gives the machine's answer."""

import io
import pickle
import random
from contextlib import contextmanager
from unittest import mock

import cloudpickle
import pytest
from hypothesis import assume, given, note, settings
from hypothesis import strategies as st

from combi import Lexer, ParseError, many, spanned
from combi.engine import mixed_mode, running
from combi.engine.compiler import program as program_module
from combi.engine.compiler.runtime import Halt, ParserState
from combi.engine.machine import MAX_DEPTH, Machine
from combi.engine.running import NO_CONTEXT, OBSERVER
from tests.random_grammars import Writer, build, cycle_of_rules

KINDS = ["text", "text", "text", "bytes", "items", "tokens"]
seeds = st.integers(0, 2**32)
many_examples = settings(max_examples=max(150, settings().max_examples))


def case(seed, kinds=KINDS, inputs=8, **options):
    rng = random.Random(seed)
    writer = Writer(rng, rng.choice(kinds), **options)
    source = writer.grammar()
    note(source)
    return build(source), [writer.input() for _ in range(inputs)]


@contextmanager
def on_the_machine(kind=Machine):
    previous = OBSERVER.set(kind)
    try:
        yield
    finally:
        OBSERVER.reset(previous)


def outcome(action, *arguments):
    try:
        return repr(action(*arguments))
    except ParseError as error:
        return str(error), error.offset, error.expected


def interpreted(parser, data):
    machine = Machine(data, NO_CONTEXT)
    if machine.run(parser._node):
        return repr((machine.value, machine.position, machine.context.state))
    return "halt" if machine.halt else None


def compiled(parser, data, room):
    """With no replay on the machine, which would hide a compiled path that fails where it should not."""
    program = parser._runner.program(data)
    run = ParserState(data, NO_CONTEXT, MAX_DEPTH, program.weight)
    run.room = run.limit = room
    try:
        result = program.start(data, 0, len(data), 0, run)
    except Halt:
        return "halt"
    return result and repr((*result, run.context.state))


@settings(max_examples=max(500, settings().max_examples))
@given(seeds, st.sampled_from([100, 100, 0, 1, 2]), st.sampled_from([1, 100]))
def test_the_compiler_agrees_on_value_end_and_state_wherever_it_hands_over(seed, room, uses_before_compiling):
    parser, inputs = case(seed)
    with mock.patch.object(program_module, "_USES_BEFORE_COMPILING", uses_before_compiling):
        for data in inputs:
            assert compiled(parser, data, room) == interpreted(parser, data), data


@many_examples
@given(seeds)
def test_the_compiler_agrees_on_cycles_of_left_recursion(seed):
    rng = random.Random(seed)
    note(source := cycle_of_rules(rng))
    parser = build(source)
    for data in ("".join(rng.choices("abcd"[: rng.randint(2, 4)], k=rng.randint(1, 7))) for _ in range(12)):
        assert compiled(parser, data, 100) == interpreted(parser, data), data


@many_examples
@given(seeds, st.sampled_from([-3, 1, 1, 2]))
def test_an_error_is_the_same_wherever_the_machine_leaves_the_work_to_compiled_code(seed, margin):
    parser, inputs = case(seed, inputs=4)
    parser = many(parser)
    with on_the_machine():
        expected = [outcome(parser.parse, data * 2) for data in inputs]
    with (
        mock.patch.multiple(running, WORK_BEFORE_COMPILING=0, MARGIN=margin),
        mock.patch.object(mixed_mode, "_LONG", 1),
    ):
        assert [outcome(parser.parse, data * 2) for data in inputs] == expected


@many_examples
@given(seeds)
def test_both_engines_give_the_same_errors_and_scans(seed):
    parser, inputs = case(seed, inputs=4)
    for action in parser.parse, lambda data: list(parser.scan(data)):
        with on_the_machine():
            expected = [outcome(action, data) for data in inputs]
        assert [outcome(action, data) for data in inputs] == expected


@many_examples
@given(seeds)
def test_the_memo_changes_no_result(seed):
    class Forgetful(Machine):
        def enter_branching(self, node):
            self.branches += 1
            assume(self.branches < 5000)  # with no memo, some grammars take exponential time
            return self.begin[type(node)](self, node)

        enter_choice = enter_repeat = enter_look = enter_branching

    parser, inputs = case(seed)
    for data in (data[:5] for data in inputs):
        with on_the_machine(Forgetful):
            expected = outcome(parser.parse, data)
        assert outcome(parser.parse, data)[1:] == expected[1:]


@given(seeds)
def test_recover_ends_and_starts_as_parse_does(seed):
    parser, inputs = case(seed, inputs=3)
    for data in inputs:
        value, errors = parser.recover(data)
        first = (str(errors[0]), errors[0].offset, errors[0].expected) if errors else repr(value)
        assert first == outcome(parser.parse, data)
        assert "Hole" not in repr(value)


class Trickle:
    """A file that gives a few characters at a time."""

    def __init__(self, data, size):
        self.file, self.size = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data), size

    def read(self, _):
        return self.file.read(self.size)


def streamed(parser, file):
    values = []
    return values, outcome(lambda: values.extend(map(repr, parser.stream(file))))


@many_examples
@given(seeds, st.integers(1, 3))
def test_a_stream_does_not_depend_on_where_its_pieces_end(seed, size):
    parser, inputs = case(seed, ["text", "text", "bytes"], inputs=4)
    for data in inputs:
        # Input that is known to be complete is the reference: no record of it is ever matched twice.
        with mock.patch(
            "combi.engine.streaming.Window.complete", property(lambda _: True, lambda *_: None), create=True
        ):
            expected = streamed(parser, Trickle(data, len(data)))
        assert streamed(parser, Trickle(data, size)) == expected, data
        with on_the_machine():
            assert streamed(parser, Trickle(data, size)) == expected, data


@given(seeds)
def test_a_lexer_takes_the_longest_match_of_its_kinds(seed):
    cases = [case(seed + offset, ["text"], commits=False) for offset in range(3)]
    kinds = {f"kind{index}": parser for index, (parser, _) in enumerate(cases)}
    lexer = Lexer(kinds, skip=[])
    for text in cases[0][1]:
        expected, position = [], 0
        while position < len(text):
            ends = {kind: interpreted_end(parser, text, position) for kind, parser in kinds.items()}
            kind = max(ends, key=ends.get)
            if ends[kind] <= position:
                with pytest.raises(ParseError) as caught:
                    lexer.tokenize(text)
                assert caught.value.offset >= position
                break
            expected.append((kind, text[position : ends[kind]]))
            position = ends[kind]
        else:
            assert [(token.type, token.value) for token in lexer.tokenize(text)] == expected


def interpreted_end(parser, text, position):
    machine = Machine(text, NO_CONTEXT)
    machine.position = position
    return machine.position if machine.run(parser._node) else -1


@given(seeds)
def test_a_pickled_parser_parses_alike(seed):
    parser, inputs = case(seed)
    parser = spanned(parser)
    expected = [outcome(parser.parse, data) for data in inputs]
    copy = pickle.loads(cloudpickle.dumps(parser))
    assert [outcome(copy.parse, data) for data in inputs] == expected
