"""Reads an engine from YAML. It works on YAML's nodes, since they know their places in the file."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

from combi import ParseError, Parser, Source
from combi.cli import needs_extra
from interpreters.events import syntax
from interpreters.events.engine import Clause, Engine, Rule
from interpreters.events.evaluator import check
from interpreters.events.tree import Action, Expression
from interpreters.events.values import MAX_DIGITS

with needs_extra("events"):
    import yaml

T = TypeVar("T", Action, Expression)

_TAG = "tag:yaml.org,2002:"
_JSON_TAGS = {_TAG + name for name in ("map", "seq", "str", "int", "float", "bool", "null")}
_ODD_BLANK = re.compile(r"(?:^|[-:]) *[^\S ]")


class _JsonLoader(yaml.SafeLoader):
    """The safe loader, kept to the values that JSON has. A date stays text."""

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if node.tag in (_TAG + "timestamp", _TAG + "value"):
            node.tag = _TAG + "str"
        if node.tag not in _JSON_TAGS:
            raise _refusal(f"the tag {node.tag.replace(_TAG, '!!')} is not allowed", node)
        try:
            # Building each value whole makes PyYAML refuse one that contains itself.
            value = super().construct_object(node, deep=True)
        except (ValueError, LookupError):
            raise _refusal(f"this is not a valid {node.tag.removeprefix(_TAG)}", node) from None
        if isinstance(value, int | float) and not abs(value) < (10**MAX_DIGITS if type(value) is int else math.inf):
            raise _refusal("this number is out of range", node)
        return value

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """A key is the text that is written, so `on` and `no` are names like any other."""
        if not isinstance(node, yaml.MappingNode):
            raise _refusal("this is not a valid map", node)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value) for key, value in node.value}

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Keys are checked as they are read, since `<<` later adds some that the map's own may repeat."""
        node, seen = super().compose_mapping_node(anchor), set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal("YAML reads this as a key, which must be text: put an expression in quotes", key)
            if key.value in seen:
                raise _refusal(f"{key.value!r} is given twice", key)
            seen.add(key.value)
        return node


def _refusal(problem: str, node: yaml.Node) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def load(source: Source) -> Engine:
    """The engine that `source` describes. Any mistake is a `ParseError` at its place in the file."""
    try:
        return _Reader(source).engine()
    except yaml.MarkedYAMLError as error:
        start = error.problem_mark.index if error.problem_mark else 0
        message, notes = error.problem or "this is not YAML", []
        if message.startswith("but "):
            message = f"{error.context}, {message}"
        elif error.context and error.context_mark:
            notes.append(f"{error.context} at line {error.context_mark.line + 1}")
        advice = _odd_blank(source, start)
        if not advice and isinstance(error, yaml.scanner.ScannerError | yaml.parser.ParserError):
            advice = ["if this is in an expression, put all of it in quotes; if not, check the indentation"]
        raise source.error(message, start, notes=notes + advice) from None
    except yaml.reader.ReaderError as error:
        raise source.error("YAML does not allow this character", error.position) from None
    except RecursionError:
        raise source.error("the file is nested too deeply", 0) from None


def _odd_blank(source: Source, offset: int) -> list[str]:
    """A note on a blank that stands where YAML wants a space, on the line of `offset` or the one before."""
    line, _ = source.locate(offset)
    for number, text in reversed(list(enumerate(source.text.split("\n"), 1))[max(line - 2, 0) : line]):
        if found := _ODD_BLANK.search(text):
            name = "tab" if found[0][-1] == "\t" else unicodedata.name(found[0][-1], "control character").lower()
            return [f"line {number} has a {name} in column {found.end()}: write an ordinary space"]
    return []


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.loader = _JsonLoader(source.text)

    def engine(self) -> Engine:
        root = self.loader.get_single_node()
        if root is None:
            raise self.source.error("the file is empty: an engine has an identifier, a configuration and rules", 0)
        parts = self.fields(root, "an engine", ["identifier", "configuration", "rules"])
        if "rules" not in parts:
            raise _refusal("the engine has no 'rules'", root)
        identifier = parts.get("identifier")
        if identifier is not None and not isinstance(identifier, yaml.ScalarNode):
            raise _refusal("the identifier must be a name", identifier)
        configuration = self.loader.construct_object(parts["configuration"]) if "configuration" in parts else None
        if not isinstance(configuration, dict | None):
            raise _refusal("the configuration must be a map", parts["configuration"])
        rules = [self.rule(node) for node in self.items(parts, "rules")]
        return Engine(identifier.value if identifier else "the engine", configuration or {}, rules)

    def rule(self, node: yaml.Node) -> Rule:
        parts = self.fields(node, "a rule", ["conditions", "actions"])
        names = {"event", "configuration"}
        conditions = [self.clause(item, syntax.condition, names) for item in self.items(parts, "conditions")]
        return Rule(conditions, [self.clause(item, syntax.action, names) for item in self.items(parts, "actions")])

    def fields(self, node: yaml.Node, what: str, known: list[str]) -> dict[str, yaml.Node]:
        listed = f"{', '.join(known[:-1])} and {known[-1]}"
        if not isinstance(node, yaml.MappingNode):
            raise _refusal(f"{what} must be a map of {listed}", node)
        self.loader.flatten_mapping(node)
        for key, _ in node.value:
            if key.value not in known:
                raise _refusal(f"unknown key: {what} has {listed}", key)
        return {key.value: value for key, value in node.value}

    def items(self, parts: dict[str, yaml.Node], name: str) -> list[yaml.Node]:
        node = parts.get(name)
        if node is None or node.tag == _TAG + "null":
            return []
        if isinstance(node, yaml.ScalarNode) and name != "rules":
            return [node]
        if not isinstance(node, yaml.SequenceNode):
            raise _refusal(f"the {name} must be a list", node)
        return list(node.value)

    def clause(self, node: yaml.Node, grammar: Parser[T], names: set[str]) -> Clause[T]:
        if not isinstance(node, yaml.ScalarNode):
            raise _refusal("YAML reads this as a map or a list: put the whole expression in quotes", node)
        if re.match("!(?!!str )", self.source.text[node.start_mark.index : node.end_mark.index]):
            raise _refusal("YAML takes a leading '!' for a tag: write 'not'", node)
        make_error = partial(self.error_within, node)
        try:
            clause = Clause(grammar.parse(node.value), make_error)
        except ParseError as error:
            raise make_error(error.message, error.offset, error.offset + 1, notes=self.advice(node, error)) from None
        clause.run(check, names)
        return clause

    def advice(self, node: yaml.ScalarNode, error: ParseError) -> list[str]:
        if not node.style and self.source.text.startswith((",", " #"), node.end_mark.index):
            return ["YAML ends the expression early: put all of it in quotes"]
        # A note that gives a place counts it from the start of the expression, not of the file.
        return [note for note in error.notes if note.startswith("did you mean")]

    def error_within(
        self, node: yaml.ScalarNode, message: str, start: int, end: int, *, notes: Sequence[str]
    ) -> ParseError:
        """An error at offsets in a scalar's value, which the file holds among quotes, escapes and indentation."""
        position, limit = node.start_mark.index + bool(node.style), node.end_mark.index
        offsets = []
        for character in node.value[:end]:
            found = -1 if character.isspace() else self.source.text.find(character, position, limit)
            offsets.append(max(found, position))
            position = max(found + 1, position)
        return self.source.error(message, offsets[start] if start < len(offsets) else position, position, notes=notes)
