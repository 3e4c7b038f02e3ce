"""Says which rule stands in the way of a sentence, and what to do about it."""

from __future__ import annotations

from math import inf
from pathlib import Path
from traceback import extract_tb
from typing import NamedTuple

from combi.generation.backtracking import Refusal
from combi.generation.prepared import PreparedGrammar
from combi.generation.rules import name_of
from combi.grammar import nodes
from combi.grammar.graph import children, on_cycles, postorder
from combi.grammar.nodes import Node
from combi.wirth.translation import sketch

_LIBRARY = Path(__file__).parent.parent
_WAYS_TO_REFUSE = (ValueError, KeyError, ArithmeticError, SyntaxError)  # any other exception is the action's own fault


class Diagnosis(NamedTuple):
    rule: str | None
    reason: str
    node: Node | None = None
    error: Exception | None = None

    @property
    def is_bug(self) -> bool:
        return self.error is not None and not isinstance(self.error, _WAYS_TO_REFUSE)

    def describe(self, example: str) -> str:
        part = f"the part {sketch(self.node)}" if self.node else "the grammar"
        fault = f"cannot generate {f'the rule {self.rule!r}' if self.rule else part}: {self.reason}"
        if self.is_bug:
            return fault
        call = ".bind(...)" if isinstance(self.node, nodes.Bind) else ""
        give = "Give" if self.rule else f'Name all of it, as in {call}.named("part"), and give'
        if self.error:
            give = f"If it is right to refuse that input, {give[0].lower()}{give[1:]}"
        override = f'overrides={{"{self.rule or "part"}": st.sampled_from({example})}}'
        return f"{fault}. {give} combi.testing a strategy for its input: {override}"


def diagnose(refusal: Refusal, rule: str | None, grammar: PreparedGrammar) -> Diagnosis:
    cause = refusal.cause
    if isinstance(cause, Refusal):
        inner = diagnose(cause, rule, grammar)
        after = "" if inner.reason.startswith("after") else "after its bind, "
        return inner._replace(reason=after + inner.reason, node=refusal.node)
    if cause:
        text = refusal.text if isinstance(refusal.text, str | bytes) else as_words(refusal.text)
        reason = f"on {text!r:.60}, {_action(cause, refusal.function)} raises {type(cause).__name__}: {cause}"
        return Diagnosis(rule, reason, refusal.node, cause)
    return Diagnosis(rule, _reason(refusal.node, grammar), refusal.node)


def as_words(items: list[object]) -> str:
    """A sentence of tokens or other objects, for a person to read."""
    return " ".join(str(getattr(item, "value", item)) for item in items)


def _action(error: Exception, function: object) -> str:
    """The action and its place. A call with the wrong arguments, or of a built-in function, leaves no frame."""
    frames = [frame for frame in extract_tb(error.__traceback__) if _LIBRARY not in Path(frame.filename).parents]
    if frames:
        *_, last = (frame for frame in frames if frame.filename == frames[0].filename)
        return f"the action at {last.filename}:{last.lineno}"
    if code := getattr(function, "__code__", None):
        return f"the action at {code.co_filename}:{code.co_firstlineno}"
    name = getattr(function, "__qualname__", None)
    return f"the action {name}" if name else "an action"


def _reason(node: Node, grammar: PreparedGrammar) -> str:
    if name_of(node) in grammar.overrides:
        return "it matches nothing that its override gives"
    if isinstance(node, nodes.Terminal) and (misfit := node.misfit(grammar.vocabulary.empty)):
        return misfit
    match node:
        case nodes.Where(_, _, message):
            return f"nothing that was tried passes where(..., {message!r})"
        case nodes.Bind():
            return "nothing that was tried leads its bind to a parser with a short sentence"
        case nodes.Pattern(regex) if grammar.vocabulary.alphabet is not None:
            return f"nothing that was tried from the alphabet matches regex({regex.pattern!r})"
        case nodes.Pattern(regex):
            return f"nothing that was tried matches regex({regex.pattern!r}) in its place"
        case nodes.Some():
            return "no item that was tried passes its some(...), for which alphabet=... can list the items"
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)) if isinstance(grammar.vocabulary.empty, list):
            return f"the lexer makes no such token as {text!r}"
        case nodes.TokenOf(kind):
            return f"no token of the kind {kind!r} could be made"
        case nodes.Named():
            return "every derivation that was tried is filtered out"
    return "no input that was tried matches it"


def why_endless(grammar: PreparedGrammar) -> str | None:
    """For a grammar with no sentence, a message if the fault is in its shape, so that no override is the answer."""

    def blocked(node: Node) -> list[Node]:
        return [child for child in children(node) if grammar.measures[child].cost == inf]

    dead = postorder([grammar.root], blocked)
    if any(isinstance(node, nodes.Terminal) for node in dead):
        return None
    if not (cycle := on_cycles([grammar.root], blocked)):
        return "the grammar has no sentence: every way through it fails"
    names = [node.name for node in dead if node in cycle and isinstance(node, nodes.Named)]
    rule = f"the rule {names[-1]!r}" if names else "a recursive rule"
    return f"the grammar has no finite sentence: {rule} can never end. Give it an alternative that does not recurse"
