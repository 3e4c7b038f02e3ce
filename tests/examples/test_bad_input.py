"""Each example's grammar gives nothing but a clean error for its near misses and for random bytes."""

import re
import shutil
from contextlib import suppress
from pathlib import Path
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import ParseError, Source, keyword, or_
from combi.testing import near_misses
from combi.tools import from_wirth
from examples import (
    json_parser,
    lambda_calculus,
    logs_with_dask,
    outline,
    png_chunks,
    scheme,
    testing_a_grammar,
    toml_parser,
    user_operators,
)
from interpreters.script import load, parsing, projects
from tests.examples.scripts import EXAMPLES
from tests.examples.test_png_chunks import END, HEADER

SETTINGS = testing_a_grammar.settings_grammar(keyword)
CHUNKS = st.sampled_from([HEADER, END])
# How to read a text, a good one, and the parser with what `near_misses` needs for it.
GRAMMARS = {
    "json": (json_parser.loads, "data/planets.json", json_parser.json_document, {}),
    "lambda": (lambda_calculus.parser.parse, rb"(\x y'. x) (y z)", lambda_calculus.parser, {}),
    "log": (logs_with_dask.log.parse, "data/access.log", logs_with_dask.log, {}),
    "operators": (user_operators.run, "data/means.ops", user_operators.program, {"state": user_operators.BUILT_IN}),
    "outline": (outline.parse, "data/trip.outline", outline.outline, {"lexer": outline.lexer}),
    "png": (png_chunks.png.parse, "data/gradient.png", png_chunks.png, {"overrides": {"chunk": CHUNKS}}),
    "scheme": (
        lambda text: scheme.run(Source(text), dict(scheme.BUILTINS)),
        b"(define (f x) (if (< x 2.5) '(a #t) x)) (f 1)",
        scheme.program,
        {},
    ),
    "settings": (SETTINGS.parse, b'{debug = true, sizes = [1, "a"]}', SETTINGS, {}),
    "toml": (toml_parser.loads, b'a.b = [1e3, {c = "\\u00e9"}]\n[[d]]\ne = 2024-02-29', toml_parser.toml_document, {}),
}


def damaged(good, count):
    """Random bytes, alone and in place of one byte of `good`."""
    random = Random(0)
    for _ in range(count):
        at, noise = random.randrange(len(good)), random.randbytes(random.choice([1, 3, 100]))
        yield from (noise, good[:at] + noise + good[at + 1 :])


@pytest.mark.parametrize("name", GRAMMARS)
def test_a_near_miss_is_a_clean_error(name):
    _, _, parser, options = GRAMMARS[name]

    @settings(max_examples=settings().max_examples // 10)
    @given(near_misses(parser, **options))
    def check(miss):
        with pytest.raises(ParseError) as raised:
            parser.parse(miss, state=options.get("state"))
        assert raised.value.message in str(raised.value)

    check()


@pytest.mark.parametrize("name", GRAMMARS)
def test_random_bytes_alone_or_in_a_good_text_are_read_or_are_a_clean_error(name):
    read, good, _, _ = GRAMMARS[name]
    for data in damaged(good if isinstance(good, bytes) else (EXAMPLES / good).read_bytes(), 20):
        try:
            read(data if name == "png" else data.decode(errors="surrogateescape"))
        except ParseError as error:
            assert error.message in str(error)


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.wirth")), ids=lambda path: path.name)
def test_a_wirth_example_gives_a_clean_error_for_near_misses_and_noise(path):
    parser = from_wirth(path.read_text("utf-8"))

    @settings(max_examples=settings().max_examples // 25)
    @given(near_misses(parser), st.binary())
    def check(miss, noise):
        with pytest.raises(ParseError) as raised:
            parser.parse(miss)
        with suppress(ParseError):
            parser.parse(miss[: raised.value.offset] + noise.decode(errors="surrogateescape"))

    check()


def test_a_near_miss_of_imp_is_a_clean_error():
    with patch.object(projects, "parse", wraps=parsing.parse) as parse:
        load(EXAMPLES / "imp/project.script").lamb()
    grammar, start, _ = parse.call_args.args

    @settings(max_examples=settings().max_examples // 10)
    @given(near_misses(parsing._parser(grammar, start, or_)))
    def check(miss):
        with pytest.raises(ParseError, match=r"^miss\.imp:\d+:\d+: "):
            parsing.parse(grammar, start, Source(miss, "miss.imp"))

    check()


def test_a_damaged_imp_program_runs_or_is_a_clean_error(combi):
    shutil.copytree(EXAMPLES / "imp", "imp")
    for data in damaged((EXAMPLES / "imp/factors.imp").read_bytes(), 2):
        Path("imp/factors.imp").write_bytes(data)
        result = combi("script", "run", "imp/project.script", "--max-steps", "100000")
        assert result.exit_code == 0 or re.search(r"(?m)^imp/factors.imp:\d+:\d+: ", result.stderr)
