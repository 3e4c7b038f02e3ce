"""The promises that the project makes about its own shape.

After adding a public name, run `python -m tests.test_structure` to record it. That never removes a line.
"""

import ast
import dis
import inspect
import re
from importlib import import_module
from itertools import groupby
from pathlib import Path

import click
import pytest

from combi.cli import main
from combi.grammar.graph import cycles

ROOT = Path(__file__).parent.parent
RECORDS = Path(__file__).with_name("public_surface")
LIBRARY = [
    "combi",
    "combi.automata",
    "combi.automata.adaptive",
    "combi.cli",
    "combi.common",
    "combi.funcparserlib",
    "combi.testing",
    "combi.tools",
]
LANGUAGES = [f"interpreters.{name}" for name in ["arithmetic", "events", "lamb", "macro", "script"]]
PUBLIC = [*LIBRARY, *(name for name in LANGUAGES if hasattr(import_module(name), "__all__"))]
OPERATORS = {f"__{name}__" for name in ["add", "call", "lshift", "neg", "or", "rlshift", "ror", "rrshift", "rshift"]}
LAYERS = [
    ["errors", "excerpt", "results", "extras", "syntax", "words"],
    ["grammar"],
    ["analysis"],
    ["engine"],
    [
        "",
        "combinators",
        "common",
        "context",
        "indentation",
        "lexer",
        "parser",
        "precedence",
        "primitives",
        "spans",
        "tokenizing",
        "tokens",
    ],
    ["earley", "funcparserlib", "generation", "wirth"],
    ["automata", "export", "testing", "tools"],
    ["cli"],
]


def public_objects():
    for module_name in PUBLIC:
        module = import_module(module_name)
        for name in module.__all__:
            yield f"{module_name}.{name}", (value := getattr(module, name))
            if inspect.isclass(value):
                for member in {member for base in ours(value) for member in vars(base) if not member.startswith("_")}:
                    yield f"{module_name}.{name}.{member}", getattr(value, member)


def ours(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith(("combi", "interpreters"))]


def attributes_and_operators(cls):
    """What an instance offers besides the named members of its class."""
    for base in ours(cls):
        yield from OPERATORS.intersection(vars(base))
        yield from (name for name in inspect.get_annotations(base) if not name.startswith("_"))
        if code := getattr(vars(base).get("__init__"), "__code__", None):
            stored = (step.argval for step in dis.get_instructions(code) if step.opname == "STORE_ATTR")
            yield from (name for name in stored if not name.startswith("_"))


def call_facts(name, function):
    """One line for each thing that a caller may rely on, so that widening a signature only adds lines."""
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        kind, label = parameter.kind, parameter.name
        if label.startswith("_") or label == "self":
            continue
        if kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{name}: argument {index}" + f" is {label}" * (kind is parameter.POSITIONAL_OR_KEYWORD)
        else:
            yield f"{name}: takes {'*' if kind is parameter.VAR_POSITIONAL else label}"
        if parameter.default is not parameter.empty:
            yield f"{name}: {label} may be left out"
        elif kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{name}: needs {label}"


def command_facts(name, command):
    yield name
    for parameter in command.params:
        for flag in parameter.opts if isinstance(parameter, click.Option) else [parameter.name.upper()]:
            yield f"{name} {flag}"
            yield from (f"{name} {flag} {choice}" for choice in getattr(parameter.type, "choices", ()))
            yield from [f"{name}: needs {flag}"] * parameter.required
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in command.list_commands(context):
            yield from command_facts(f"{name} {inner}", command.get_command(context, inner))


def surface():
    facts = set(command_facts("$ combi", main))
    for name, value in public_objects():
        facts.add(name)
        if inspect.isclass(value):
            facts.update(f"{name}.{member}" for member in attributes_and_operators(value))
        if inspect.isfunction(value) or (inspect.isclass(value) and not issubclass(value, Exception)):
            facts.update(call_facts(name, value))
    return facts


def recorded_surface():
    return {fact for path in RECORDS.glob("*.txt") for fact in path.read_text().splitlines()}


def record_of(fact):
    """Each public module and each command has a record of its own."""
    if fact.startswith("$"):
        return "-".join(["command", *re.findall(r"^\$ combi (\w+)", fact)])
    return max((module for module in PUBLIC if fact.startswith(f"{module}.")), key=len)


def test_nothing_public_is_removed_narrowed_or_added_unrecorded():
    recorded, current = recorded_surface(), surface()
    assert sorted(fact for fact in recorded - current if ": needs " not in fact) == [], "removed or narrowed"
    assert sorted(current - recorded) == [], "not recorded"


def test_every_public_function_and_class_shows_an_example():
    documented = (pair for pair in public_objects() if inspect.isfunction(pair[1]) or inspect.isclass(pair[1]))
    own = ((name, value) for name, value in documented if value.__module__.startswith(("combi", "interpreters")))
    assert sorted(name for name, value in own if ">>>" not in (value.__doc__ or "")) == []


@pytest.mark.parametrize("module", [name for name in LIBRARY if name != "combi.funcparserlib"])
def test_the_manual_mentions_every_public_name(module):
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in import_module(module).__all__ if not re.search(rf"\b{name}\b", manual)] == []


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom | ast.Import):
            yield from [node.module] if isinstance(node, ast.ImportFrom) else (alias.name for alias in node.names)


def layer(parts):
    part = "" if parts[1:2] in ([], ["__init__"]) else parts[1]
    return next(index for index, members in enumerate(LAYERS) if part in members)


@pytest.mark.parametrize("package", ["combi", "interpreters", "examples"])
def test_imports_run_one_way(package):
    wrong = []
    for path in (ROOT / package).rglob("*.py"):
        for module in imports(path):
            parts = module.split(".")
            if package != "combi":
                allowed = parts[0] != "combi" or module in LIBRARY
            else:
                own = list(path.relative_to(ROOT).with_suffix("").parts)
                allowed = parts[0] != "interpreters" and (parts[0] != "combi" or layer(parts) <= layer(own))
            wrong += [] if allowed else [f"{path.relative_to(ROOT)} imports {module}"]
    assert wrong == []


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_modules_import_each_other():
    paths = {module_of(path): path for name in ("combi", "interpreters") for path in (ROOT / name).rglob("*.py")}

    def imported(path):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                members = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (member if member in paths else node.module for member in members)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)

    graph = {module: paths.keys() & imported(path) for module, path in paths.items()}
    assert [sorted(cycle) for cycle in cycles(graph, graph.__getitem__)] == []


if __name__ == "__main__":
    known = recorded_surface()
    additions = surface() - known
    if narrowed := [fact for fact in additions if ": needs " in fact and fact.split(": ")[0] in known]:
        raise SystemExit(f"existing callers would break: {narrowed}")
    for record, facts in groupby(sorted(sorted(known | additions), key=record_of), record_of):
        (RECORDS / f"{record}.txt").write_text("".join(f"{fact}\n" for fact in facts))
