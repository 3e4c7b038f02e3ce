"""Loads exported modules, and compares what they do with what combi does."""

import dataclasses
import sys
from itertools import count
from types import ModuleType

from combi.tools import export

_numbers = count()


class Failure(tuple):
    pass


def loaded(text):
    module = ModuleType(f"exported_{next(_numbers)}")
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    try:
        exec(compile(text, module.__name__, "exec", dont_inherit=True), vars(module))
    finally:
        del sys.modules[module.__name__]
    return module


def exported(parser, lexer=None):
    return loaded(export(parser, lexer=lexer))


def plain(value):
    """`value` in a form that equals that of its counterpart, whose classes are copies."""
    if dataclasses.is_dataclass(value):
        return type(value).__qualname__, [plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        return type(value).__name__, list(map(plain, value))
    return getattr(value, "__name__", None) or repr(value)


def outcome(parse, data, **options):
    """All that an exported parser promises: the value, or the error without its notes."""
    try:
        return plain(parse(data, **options))
    except Exception as error:
        if not hasattr(error, "expected"):
            return type(error).__name__
        shown = [line for line in str(error).split("\n") if not line.lstrip().startswith("= ")]
        return Failure((error.offset, error.line, error.column, error.expected, error.found, error.message, shown))


def assert_agrees(parser, inputs, lexer=None, **options):
    module = exported(parser, lexer)
    for data in inputs:
        assert outcome(module.parse, data, **options) == outcome(parser.parse, data, lexer=lexer, **options), data
    return module
