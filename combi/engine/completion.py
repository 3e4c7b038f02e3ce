"""`Parser.complete`: parses up to a word, and reads off the tokens that the grammar tries there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from combi.analysis.longest_match import spellings
from combi.analysis.terminals import describe
from combi.analysis.vocabulary import token_text
from combi.engine.explain import is_in_vain
from combi.engine.frames import LookFrame, WrapperFrame, frames
from combi.engine.lexed import Lexed
from combi.engine.recovery.driver import prepare, run_through
from combi.engine.recovery.repairing import Snapshot
from combi.engine.running import Runner, target_of
from combi.grammar import nodes
from combi.grammar.graph import rule_name, unwrapped, walk
from combi.grammar.nodes import Context, Node
from combi.results import Completions
from combi.words import is_word, word_start

_MOST_ERRORS = 100
_STAND_IN = "x"  # for a word that is not begun yet. If a comment or a string takes it in, no token can stand there.


def complete(runner: Runner, text: str, offset: int, lex: Callable[[str], Lexed], context: Context) -> Completions:
    start = word_start(text, offset)
    # A literal such as `#include` or `is not` may have begun before the word did.
    longer = (each for each in runner.scanner.vocabulary.texts if not is_word(each)) if start < offset else ()
    earlier = {
        offset - length
        for each in longer
        for length in range(offset - start + 1, min(len(each), offset) + 1)
        if text.startswith(each[:length], offset - length)
    }
    for begins in sorted(earlier):
        if (found := _complete_from(runner, text, begins, offset, lex, context)).words:
            return found._replace(kinds=[])
    return _complete_from(runner, text, start, offset, lex, context)


def _complete_from(
    runner: Runner, text: str, start: int, offset: int, lex: Callable[[str], Lexed], context: Context
) -> Completions:
    typed = text[start:offset]
    lexed = lex(text[:start] + (typed or _STAND_IN) + text[offset:])
    if (goal := lexed.position_of(start)) is None:
        return Completions(start, [], [])
    recovery = prepare(runner, lexed.items, None, context, target_of(lexed.items), goal=goal)
    words: set[str] = set()
    kinds: set[str] = set()
    for place in run_through(recovery, _MOST_ERRORS, goal).machine.offered:
        token = place.node
        if token and not (_is_ruled_out(place) or is_in_vain(token, place.stack)):
            texts = _texts_of(token)
            words.update(word for word in texts if word and _begins(word, typed, token))
            kinds.update(_kind_of(place) if None in texts else ())
    return Completions(start, sorted(words), sorted(kinds))


def _is_ruled_out(place: Snapshot) -> bool:
    return sum(frame.node.negate for frame in frames(place.stack) if isinstance(frame, LookFrame)) % 2 == 1


def _texts_of(token: Node) -> list[str | None]:
    """None stands for all that is open-ended."""
    if isinstance(token, nodes.End | nodes.Whitespace):
        return []
    return [text] if (text := token_text(token)) else [spelling.text for spelling in spellings(token)]


def _begins(word: str, typed: str, token: Node) -> bool:
    ignores_case = any(isinstance(node, nodes.Literal) and node.ignore_case for node in walk(token))
    return nodes.Literal(typed, ignores_case).match(word, 0) is not None


def _kind_of(place: Snapshot) -> Iterator[str]:
    """The nearest name: of a rule that is just this token, of the token itself, or of a rule that starts with it."""
    assert place.node
    rules = [
        frame.node
        for frame in frames(place.stack)
        if isinstance(frame, WrapperFrame) and frame.start == place.position and isinstance(frame.node, nodes.Named)
    ]
    token = unwrapped(place.node)
    own = rule_name(place.node) or rule_name(token) or describe(token)
    same = [rule.name for rule in reversed(rules) if unwrapped(rule) is token]  # a later name replaces an earlier one
    yield from islice(filter(None, [*same, own, *(rule.name for rule in rules)]), 1)
