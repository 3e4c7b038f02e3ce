"""Reads an engine from YAML. It works on YAML's nodes, since they know their places in the file."""

import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from combi import ParseError, Parser, Source
from combi.cli import needs_extra
from interpreters.events import syntax
from interpreters.events.engine import Clause, Rule, RuleEngine
from interpreters.events.evaluator import check
from interpreters.events.stream import begins_with_event
from interpreters.events.tree import Action, Expression
from interpreters.events.yaml_values import TAG, JsonLoader, refusal

with needs_extra("events"):
    import yaml

T = TypeVar("T", Action, Expression)

_ODD_BLANK = re.compile(r"(?:^|[-:]) *[^\S ]")


def load(source: Source) -> RuleEngine:
    """The engine that `source` describes. Any mistake is a `ParseError` at its place in the file."""
    if begins_with_event(source.text):
        hint = "a file of events is given with -i, as in: combi events ENGINE.yaml -i EVENTS.jsonl"
        raise source.error(
            "this looks like an event, since an engine has 'rules'", source.text.index("{"), notes=[hint]
        )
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
        self.loader = JsonLoader(source.text)

    def engine(self) -> RuleEngine:
        root = self.loader.get_single_node()
        if root is None:
            raise self.source.error("the file is empty: an engine has an identifier, a configuration and rules", 0)
        parts = self.fields(root, "an engine", ["identifier", "configuration", "rules"])
        if "rules" not in parts:
            raise refusal("the engine has no 'rules'", root)
        identifier = parts.get("identifier")
        if identifier is not None and not isinstance(identifier, yaml.ScalarNode):
            raise refusal("the identifier must be a name", identifier)
        configuration = self.loader.construct_object(parts["configuration"]) if "configuration" in parts else None
        if not isinstance(configuration, dict | None):
            raise refusal("the configuration must be a map", parts["configuration"])
        rules = [self.rule(node) for node in self.items(parts, "rules")]
        return RuleEngine(identifier.value if identifier else "the engine", configuration or {}, rules)

    def rule(self, node: yaml.Node) -> Rule:
        parts = self.fields(node, "a rule", ["conditions", "actions"])
        names = {"event", "configuration"}
        conditions = [self.clause(item, syntax.condition, names) for item in self.items(parts, "conditions")]
        return Rule(conditions, [self.clause(item, syntax.action, names) for item in self.items(parts, "actions")])

    def fields(self, node: yaml.Node, what: str, known: list[str]) -> dict[str, yaml.Node]:
        listed = f"{', '.join(known[:-1])} and {known[-1]}"
        if not isinstance(node, yaml.MappingNode):
            raise refusal(f"{what} must be a map of {listed}", node)
        self.loader.flatten_mapping(node)
        for key, _ in node.value:
            if key.value not in known:
                raise refusal(f"unknown key: {what} has {listed}", key)
        return {key.value: value for key, value in node.value}

    def items(self, parts: dict[str, yaml.Node], name: str) -> list[yaml.Node]:
        node = parts.get(name)
        if node is None or node.tag == TAG + "null":
            return []
        if isinstance(node, yaml.ScalarNode) and name != "rules":
            return [node]
        if not isinstance(node, yaml.SequenceNode):
            raise refusal(f"the {name} must be a list", node)
        return list(node.value)

    def clause(self, node: yaml.Node, grammar: Parser[T], names: set[str]) -> Clause[T]:
        if not isinstance(node, yaml.ScalarNode):
            raise refusal("YAML reads this as a map or a list: put the whole expression in quotes", node)
        if re.match("!(?!!str )", self.source.text[node.start_mark.index : node.end_mark.index]):
            raise refusal("YAML takes a leading '!' for a tag: write 'not'", node)
        make_error = partial(self.error_within, node)
        try:
            clause = Clause(node.value, grammar.parse(node.value), make_error)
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
