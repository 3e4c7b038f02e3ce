"""YAML, kept to the values that JSON has. Numbers and text are read as in YAML 1.2, where PyYAML follows 1.1."""

import math
import re
from typing import Any

from combi.cli import needs_extra
from interpreters.events.values import MAX_DIGITS, join_surrogates

with needs_extra("events"):
    import yaml

TAG = "tag:yaml.org,2002:"
_JSON_TAGS = {TAG + name for name in ("map", "seq", "str", "int", "float", "bool", "null")}
# The core schema, from section 10.3.2 of the YAML 1.2 specification.
_NUMBERS = {
    TAG + "int": re.compile("[-+]?[0-9]+|0o[0-7]+|0x[0-9a-fA-F]+"),
    TAG + "float": re.compile(
        r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)"
    ),
}
_KEPT_FROM_1_1 = {TAG + name for name in ("bool", "null", "merge")}
_LINE_BREAKS_ONLY_IN_1_1 = dict.fromkeys([0x85, 0x2028, 0x2029], "\ufffd")


class JsonLoader(yaml.SafeLoader):
    def __init__(self, text: str) -> None:
        # The scanner decides by the characters that it is given here, and takes its values from `prefix`.
        super().__init__(text.translate(_LINE_BREAKS_ONLY_IN_1_1))
        self.text = text

    def prefix(self, length: int = 1) -> str:
        return self.text[self.index : self.index + length]

    def scan_flow_scalar(self, style: str) -> Any:
        try:
            token = super().scan_flow_scalar(style)
        except (ValueError, OverflowError):
            mark = self.get_mark()
            raise yaml.MarkedYAMLError(problem="no character has this code", problem_mark=mark) from None
        token.value = join_surrogates(token.value)
        return token

    def resolve(self, kind: type[yaml.Node], value: Any, implicit: Any) -> str:
        """The tag of a node that has none."""
        tag: str = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        if kind is not yaml.ScalarNode or not implicit[0] or tag in _KEPT_FROM_1_1:
            return tag
        return next((tag for tag, form in _NUMBERS.items() if form.fullmatch(value)), TAG + "str")

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if node.tag in (TAG + "timestamp", TAG + "value"):
            node.tag = TAG + "str"
        if node.tag not in _JSON_TAGS:
            raise refusal(f"the tag {node.tag.replace(TAG, '!!')} is not allowed", node)
        try:
            if node.tag == TAG + "int" and isinstance(node, yaml.ScalarNode):
                value: Any = int(node.value, 0 if node.value.startswith(("0o", "0x")) else 10)
            else:
                # Building each value whole makes PyYAML refuse one that contains itself.
                value = super().construct_object(node, deep=True)
        except (ValueError, LookupError):
            raise refusal(f"this is not a valid {node.tag.removeprefix(TAG)}", node) from None
        if isinstance(value, int | float) and not abs(value) < (10**MAX_DIGITS if type(value) is int else math.inf):
            raise refusal("this number is out of range: if it is text, put it in quotes", node)
        return value

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """A key is the text that is written, so `on` and `no` are names like any other."""
        if not isinstance(node, yaml.MappingNode):
            raise refusal("this is not a valid map", node)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value) for key, value in node.value}

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Keys are checked as they are read, since `<<` later adds some that the map's own may repeat."""
        node, seen = super().compose_mapping_node(anchor), set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise refusal("YAML reads this as a key, which must be text: put an expression in quotes", key)
            if key.value in seen:
                raise refusal(f"{key.value!r} is given twice", key)
            seen.add(key.value)
        return node


def refusal(problem: str, node: yaml.Node) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
