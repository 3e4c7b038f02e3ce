"""The GRAMMAR argument: a file that holds a grammar, or `module:name` or `file.py:name` for a combi parser."""

from __future__ import annotations

import importlib
import os
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial, reduce
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import click

from combi.analysis.inputs import empty_input
from combi.analysis.suggestions import did_you_mean
from combi.cli.files import read_source, refuse_if_output
from combi.earley.parser import ExactParser
from combi.errors import GrammarError, ParseError
from combi.lexer import Lexer
from combi.parser import Parser, node_of
from combi.wirth.from_parser import grammar_of
from combi.wirth.notations import NOTATIONS
from combi.wirth.options import Options
from combi.wirth.reader import UnknownRule, known_rule, read
from combi.wirth.tree import Grammar

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_KEPT = "combi.grammar_options"
_PYTHON_NAME = re.compile(r"(?P<module>.+\.py|\w+(?:\.\w+)*):(?P<name>\w+(?:\.\w+)*)")

output_option = click.option("-o", "--output", metavar="FILE", help="Write to this file, not to standard output.")


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    context.meta.setdefault(_KEPT, {})[option.name] = value


# `load` finds these in the context, so that a command need not list them all.
_kept_option = partial(click.option, expose_value=False, callback=_keep)
_OPTIONS = [
    _kept_option("--notation", type=click.Choice(list(NOTATIONS)), help="The notation. By default, it is recognised."),
    click.option("--start", metavar="RULE", help="The rule to start from. By default, the first."),
    _kept_option(
        "--rule", "rules", metavar="'NAME = ... .'", multiple=True, help="Add or replace a rule, in Wirth notation."
    ),
    click.option(
        "--tight",
        metavar="RULE",
        multiple=True,
        help="A rule inside which nothing is skipped. Repeat the option, or list several with commas.",
    ),
    _kept_option("--skip", metavar="RULE", multiple=True, help="A rule to skip besides white space, as a comment."),
    _kept_option(
        "--keywords",
        is_flag=True,
        help="Make words whole and reserved, give tight rules the longest match, and read an undefined name in "
        "capitals as that keyword.",
    ),
    _kept_option("--ignore-case", is_flag=True, help="Let terminals match in any letter case."),
]


def grammar_options(command: F) -> F:
    """Give a click command the options of a grammar in text. It gets `start` and `tight`, to pass to `load_parser`.

    >>> [option.name for option in click.command()(grammar_options(lambda start, tight: None)).params]
    ['notation', 'start', 'rules', 'tight', 'skip', 'keywords', 'ignore_case']
    """
    return reduce(lambda decorated, option: option(decorated), reversed(_OPTIONS), command)


def load_parser(
    grammar: str,
    start: str | None = None,
    tight: Iterable[str] = (),
    encoding: str | None = None,
    *,
    lexer: str | None = None,
) -> tuple[Parser[Any], Lexer | None]:
    """The parser of text that a GRAMMAR argument names, and the `Lexer` that `lexer` names, if that is given.

    Each is `module:name` or `file.py:name`, or `grammar` is a file that holds a grammar. A `file.py` is run anew at
    each call. A wrong name is a `click.UsageError`, and a faulty grammar a `ParseError` or a `GrammarError`.

    >>> parser, lexer = load_parser("combi.common:integer")
    >>> parser.parse("42", lexer=lexer)
    42
    """
    import_once = cache(_import)
    loaded = load(grammar, start, tight, encoding, importer=import_once)
    parser = ExactParser(loaded) if isinstance(loaded, Grammar) else loaded
    kind = "" if isinstance(loaded, Grammar) else empty_input(node_of(loaded))
    if kind == b"":
        raise click.UsageError(f"{grammar} reads bytes, not text")
    if lexer is None:
        if kind == []:
            raise click.UsageError(f"{grammar} reads tokens, not text: name its lexer with --lexer MODULE:NAME")
        return parser, None
    if isinstance(loaded, Grammar):
        raise click.UsageError("a grammar in a file reads text itself, and takes no --lexer")
    if not (named := _PYTHON_NAME.fullmatch(lexer)):
        raise click.UsageError(f"name the lexer as MODULE:NAME or FILE.py:NAME, not as {lexer!r}")
    return parser, _value_in(import_once(named["module"]), named["name"], named["module"], Lexer)


def load(
    argument: str,
    start: str | None = None,
    tight: Iterable[str] = (),
    encoding: str | None = None,
    *,
    check: bool = True,
    importer: Callable[[str], ModuleType] | None = None,
) -> Grammar | Parser[Any]:
    """What `argument` names, in the form in which it was written."""
    context = click.get_current_context(silent=True)
    options = Options(start=start, tight=tuple(tight), **(context.meta.get(_KEPT, {}) if context else {}))
    named = None if os.path.exists(argument) else _PYTHON_NAME.fullmatch(argument)
    if not named and argument.endswith(".py"):
        raise click.UsageError(f"say which parser of {argument} to use, as in {argument}:NAME")
    if not named:
        try:
            return read(read_source(argument, encoding), options, check=check)
        except UnknownRule as error:
            raise click.UsageError(str(error)) from None
    if options != Options():
        raise click.UsageError("options such as --start and --tight are for Wirth files and other grammars in text")
    module = (importer or _import)(named["module"])
    refuse_if_output(getattr(module, "__file__", None) or "")
    parser = _value_in(module, named["name"], named["module"], Parser)
    return parser.grammar if isinstance(parser, ExactParser) else parser


def load_grammar(
    argument: str, start: str | None = None, tight: Iterable[str] = (), encoding: str | None = None
) -> Grammar:
    """What `argument` names, as a grammar, with a `Remark` for what the notation cannot say."""
    loaded = load(argument, start, tight, encoding)
    return loaded if isinstance(loaded, Grammar) else grammar_of(loaded)


def rule_in_option(name: str, names: Collection[str]) -> str:
    """As `known_rule`, but an unknown rule is a fault of the call."""
    try:
        return known_rule(name, names)
    except GrammarError as error:
        raise click.UsageError(str(error)) from None


def _import(name: str) -> ModuleType:
    is_file = name.endswith(".py")
    if is_file and not os.path.isfile(name):
        raise click.UsageError(f"cannot read {name}: there is no such file")
    # As under `python file.py` and `python -m module`, the grammar can import its neighbours.
    sys.path.insert(0, str(Path(name).resolve().parent) if is_file else os.getcwd())
    try:
        return _run_file(name) if is_file else importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise click.UsageError(f"there is no module {name!r}") from None
        raise GrammarError(f"cannot load {name}: {_describe(error)}") from None


def _run_file(path: str) -> ModuleType:
    spec = spec_from_file_location(f"_combi_grammar_{Path(path).stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)  # dataclasses look their module up there
    spec.loader.exec_module(module)
    return module


def _value_in(module: ModuleType, name: str, where: str, wanted: type[T]) -> T:
    found: Any = module
    for attribute in name.split("."):
        if not hasattr(found, attribute):
            fitting = [known for known, value in vars(module).items() if isinstance(value, wanted)]
            raise click.UsageError(": ".join([f"{where} has no {name!r}", *did_you_mean(name, fitting)]))
        found = getattr(found, attribute)
    if (layer := sys.modules.get("combi.funcparserlib")) and isinstance(found, layer.Parser):
        found = layer.native(found)
    if not isinstance(found, wanted):
        kind = f"{type(found).__module__}.{type(found).__name__}".removeprefix("builtins.")
        raise click.UsageError(f"{name} in {where} is a {kind}, not a combi {wanted.__name__.lower()}")
    return found


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Turns an exception from a parser's own functions into a message that starts with `what`."""
    try:
        yield
    except (ParseError, GrammarError, click.ClickException, RecursionError, MemoryError, BrokenPipeError):
        raise
    except Exception as error:
        raise GrammarError(f"{what}: {_describe(error)}") from None


def _describe(error: BaseException) -> str:
    """An exception from the user's Python, on one line, with the last place in their code that it passed."""
    library = str(Path(__file__).parent.parent) + os.sep
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith((library, "<"))
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{'' if isinstance(error, SyntaxError) else place}"
