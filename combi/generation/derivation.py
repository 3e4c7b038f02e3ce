"""Derives one sentence: the machine run backwards, writing input where that would read it.

`derive_x(node)` writes input for a node of type X and returns the value that parsing it would give, which is what
`where`, `bind` and `update` need. Each is a coroutine, so one that has no child to yield says `yield from ()`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from combi.analysis.lengths import ITEM
from combi.engine.machine import Methods
from combi.generation.backtracking import MANY_TRIES, TRIES, Refusal, Sentence, Steps
from combi.generation.choices import SIMPLEST, run_goes_on
from combi.generation.constraints import CONSUMES_NOTHING, FAILS, Conflict, Constraint, Lengths
from combi.generation.output import Output
from combi.generation.rules import has_description, name_of
from combi.generation.targets import Share, Target, share_out
from combi.generation.terminals import MANNERS, RANDOM, SIMPLE, TerminalWriter
from combi.grammar import nodes
from combi.grammar.graph import body_of, unwrapped
from combi.grammar.nodes import Data, Node
from combi.results import source_span

_USUAL_LENGTH, LONGEST = 300, 20_000  # in items: for what a `bind` asks for, and for any shortest sentence
_TERMINAL, _CHOICE, _ROUND, _RULE = range(1, 5)  # labels for groups of decisions
_END = nodes.End()


class Derivation(TerminalWriter):
    escapes = 0  # how many of the open choices have taken a recursive alternative to get out of a conflict
    is_described = False  # whether this is inside the description of a `Foreign`
    has_bound = False  # whether a `bind` has been given a budget yet

    def sentence(self, targets: list[Target]) -> Data:
        return self.grammar.vocabulary.written(self.run(self.grammar.root, targets), self.choices)

    def derive(self, node: Node) -> Steps:
        if self.grammar.overrides and name_of(node) in self.grammar.overrides:
            return self.overridden(node)
        steps: Steps = _METHODS[type(node)](self, node)
        return steps

    def overridden(self, node: Node) -> Steps:
        yield from ()
        whole = node if self.skip is None or isinstance(node, nodes.Terminal) else nodes.Spaced(node, self.skip)
        try:
            given = self.grammar.overrides[name_of(node) or ""](self.choices)
            value = self.write(whole, self.grammar.vocabulary.adopt(given, node))
        except Conflict as conflict:
            raise self.refuse(Refusal(node, None), conflict.since, TRIES) from None
        self.passed.add(node)
        return value

    def derive_sentence(self, node: Sentence) -> Steps:
        yield node.item
        yield _END

    def derive_terminal(self, node: nodes.Terminal) -> Steps:
        yield from ()
        self.choices.open(_TERMINAL)
        value = self.write_terminal(node)
        self.choices.close()
        return value

    def derive_node(self, node: Node) -> Steps:
        match node:
            case nodes.Succeed(value):
                return value
            case nodes.ReadContext():
                return self.output.context
            case nodes.Wrapper(item=inner) | Node(inner=Node() as inner):
                return (yield inner)
        raise Conflict

    def constrain(self, node: Node, lengths: Lengths) -> None:
        if self.grammar.ordered and not self.is_described:
            output = self.output
            added = Constraint(node, lengths, output.context, self.clock, None, self.skip, output.open_rules, True)
            self.output = output._replace(constraints=(*output.constraints, added))

    # Sequences, choices and repetitions

    def derive_sequence(self, node: nodes.Sequence) -> Steps:
        values = []
        for item, targets in share_out(node, self.targets, self.choices.random):
            self.targets = targets
            values.append((yield item))
        return tuple(values) if node.keep is None else values[node.keep]

    def alternative(self, node: Node, options: tuple[Node, ...], index: int) -> Steps:
        if rivals := _rivals(options, index):
            self.constrain(rivals, CONSUMES_NOTHING if self.measures[options[index]].cost < ITEM else FAILS)
        self.taken.append((node, options[index]))
        return (yield options[index])

    def derive_choice(self, node: nodes.Choice) -> Steps:
        if has_description(node):
            return (yield from self.described(node))
        order, choices, saved = self.measures.options_of(node).every, self.choices, self.save()
        since, escapes = -1, self.escapes
        for index, targets in self.proposals(node):
            self.targets = targets
            choices.open(_CHOICE)
            # The answer 0 takes the shortest input with no further decisions, so a shrinker gets there in one step.
            answer = choices.decide(1 + len(order), 1 + order.index(index)) if len(order) > 1 else 1
            self.choices = choices if answer else SIMPLEST
            try:
                value = yield from self.alternative(node, node.options, order[max(0, answer - 1)])
            except Conflict as conflict:
                since = max(since, conflict.since)
                self.restore(saved)
            else:
                choices.close()
                self.choices, self.escapes = choices, escapes
                return value
        self.escapes = escapes
        raise Conflict(since)

    def described(self, node: nodes.Choice) -> Steps:
        (foreign, description), before = node.options, self.output
        (_, self.targets), *_ = share_out(node, self.targets, self.choices.random) or [(description, [])]
        self.is_described = True
        try:
            yield from self.alternative(node, (description,), 0)
        finally:
            self.is_described = False
        assert isinstance(foreign, nodes.Foreign)
        text = self.output.text_since(before)
        value, end = foreign.match(text, 0) or (None, -1)
        if end != len(text):
            raise self.refusing(node, before)
        self.passed.add(node)
        return value

    def proposals(self, node: nodes.Choice) -> Iterator[tuple[int, list[Target]]]:
        """The alternative to take, with its targets, and then those to fall back on."""
        (order, finite), random, targets = self.measures.options_of(node), self.choices.random, self.targets
        if not order:
            return
        if shares := share_out(node, targets, random):
            first, inner = node.options.index(shares[0][0]), shares[0][1]
        else:
            first, inner = random.choice(finite) if self.choices.varies() else order[0], []
        yield first, inner
        # To escape a conflict by nesting deeper and deeper would never end.
        escapes = self.escapes
        others = [index for index in (order if escapes < 2 else finite) if index != first]
        for index in others[:1] + random.sample(others[1:], len(others[1:]))[:TRIES]:
            self.escapes = escapes + (index not in finite)
            yield index, targets[1:]

    def rounds(self, node: nodes.Repeat | nodes.Fold, shares: list[Share], derive: Callable[[Node], Steps]) -> Steps:
        """The optional rounds: one for each share, and more in a run of characters. One that conflicts is dropped."""
        if isinstance(node, nodes.Fold):
            steps: tuple[Node, ...] = node.steps
            room, is_run = 1 if node.once else LONGEST, False
        else:
            steps, room = (node.item,), (LONGEST if node.max is None else node.max - node.min)
            cost, is_recursive = self.measures[node.item]
            is_run = self.skip is None and not is_recursive and cost < 2 * ITEM
        choices, count = self.choices, 0
        if self.output.foreseen and not shares:  # a round may be just what a lookahead is waiting for
            shares = [(step, []) for step in steps[:TRIES]] if choices.varies() else []
        while count < room:
            saved = self.save()
            choices.open(_ROUND)
            step, self.targets = shares.pop(0) if shares else (None, [])
            goes_on = step or (is_run and choices.varies() and choices.random.random() < run_goes_on(count))
            answer = choices.decide(1 + len(steps), 1 + steps.index(step) if step in steps else bool(goes_on))
            try:
                if answer:
                    yield from derive(steps[answer - 1])
                    count += 1
            except Conflict:
                self.restore(saved)
            choices.close()
            if not answer:
                break

    def derive_repeat(self, node: nodes.Repeat) -> Steps:
        values: list[Any] = []

        def upcoming() -> Node:
            return node.item if values or node.first is None else node.first

        def one_round(_: Node) -> Steps:
            item, length = upcoming(), len(self.output.data)
            if self.measures[item].cost > LONGEST * ITEM:
                raise Conflict
            value = yield item
            if len(self.output.data) == length and item is not node.first and len(values) >= node.min:
                raise Conflict
            values.append(value)
            self.taken.append((node, item))

        shares = share_out(node, self.targets, self.choices.random)
        for item, targets in shares[: node.min]:
            self.targets = targets
            yield from one_round(item)
        yield from self.rounds(node, shares[node.min :], one_round)
        if len(values) != node.max:
            self.constrain(upcoming(), CONSUMES_NOTHING)
        return values

    def derive_fold(self, node: nodes.Fold) -> Steps:
        before = self.output
        (_, self.targets), *shares = share_out(node, self.targets, self.choices.random)
        value = yield node.first

        def take(step: Node) -> Steps:
            nonlocal value
            function, *operands = yield from self.alternative(node, node.steps, node.steps.index(step))
            span = [source_span(self.output.data, *self.output.since(before))] if node.spans else []
            value = self.call(step, function, [*span, value, *operands], before)
            self.passed.add(step)

        # No constraint ends it: where an inner level takes an outer one's operator, the text is still an expression.
        yield from self.rounds(node, shares, take)
        return value

    def derive_reference(self, node: nodes.Reference) -> Steps:
        open_rules = self.output.open_rules
        self.output = self.output._replace(open_rules=(*open_rules, node))
        self.choices.open(_RULE)
        value = yield body_of(node, self.rule)
        self.choices.close()
        if self.output.open_rules:
            self.output = self.output._replace(open_rules=open_rules)
        return value

    # Nodes that may refuse what their item has derived

    def call(self, node: Node, function: Callable[..., Any], arguments: Any, before: Output) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            if self.tolerant:
                return None
            raise self.refusing(node, before, error, function) from None

    def refusing(self, node: Node, before: Output, *cause: Any) -> Conflict:
        # A value that comes from the state alone would be the same on every try.
        from_state = isinstance(node, nodes.Wrapper) and isinstance(unwrapped(node.item), nodes.ReadContext)
        refusal = Refusal(node, self.output.text_since(before), *cause)
        return self.refuse(refusal, self.clock, 1 if from_state else MANY_TRIES)

    def derive_named(self, node: nodes.Named) -> Steps:
        before, outer, grammar = self.output, self.rule, self.grammar
        if grammar.wanted and self.tries % 2 and (wanted := grammar.wanted(node, self.choices)):
            self.targets = [target for each in wanted for target in grammar.routes_for(node).leading_to(each, node)]
        self.rule = node.name
        value = yield node.item
        self.rule = outer
        if grammar.keep and not grammar.keep(node.name, self.output.text_since(before)):
            raise self.refusing(node, before)
        self.passed.add(node)
        return value

    def derive_apply(self, node: nodes.Apply) -> Steps:
        before = self.output
        value = yield node.item
        value = self.call(node, node.function, value if node.spread else [value], before)
        self.passed.add(node)
        return value

    def derive_where(self, node: nodes.Where) -> Steps:
        before = self.output
        value = yield node.item
        if not self.call(node, node.predicate, [value], before):
            raise self.refusing(node, before)
        self.passed.add(node)
        return value

    def derive_update(self, node: nodes.Update) -> Steps:
        before = self.output
        value = yield node.item
        context = self.call(node, node.function, [self.output.context, value], before)
        self.output = self.output._replace(context=context or self.output.context)
        self.passed.add(node)
        return value

    def derive_bind(self, node: nodes.Bind) -> Steps:
        before, tries, own = self.output, self.tries, [target for target in self.targets if target.child is node]
        self.targets = [target for target in self.targets if target.child is not node]
        rest = self.call(node, node.continuation, [(yield node.item)], before)
        # A count in the input may ask for any length. In place of a huge one, look first for a modest one, not 0.
        is_choosy = self.choices.plainness < 1 and tries < MANY_TRIES // 3 and self.output.data != before.data
        least, most = (min(tries, 1), _USUAL_LENGTH) if is_choosy else (0, LONGEST)
        if rest is None or not least * ITEM <= self.measures[rest].cost < (most + 1) * ITEM:
            raise self.refusing(node, before)
        # The parts of this parser were not known when the targets were drawn, so they get theirs now.
        self.targets = [] if self.has_bound else self.draw_targets(rest, None)
        self.has_bound |= bool(self.targets)
        if own and (parts := (routes := self.grammar.routes_for(rest)).parts_in(rest)):
            self.targets += [routes.target(self.choices.random.choice(parts)[1]) for _ in own]
        earlier = len(self.refusals)
        try:
            value = yield rest
        except Conflict as conflict:
            if conflict.since >= 0:
                raise
            raise self.refusing(node, before, *list(self.refusals.values())[earlier:][-1:]) from None
        self.passed.add(node)
        return value

    # Other nodes around one other

    def derive_look(self, node: nodes.Look) -> Steps:
        value = None
        if not node.negate:
            before = self.output
            # What is foreseen may be half a terminal, so it is no test of an earlier lookahead.
            self.output = before._replace(constraints=tuple(each for each in before.constraints if not each.may_wait))
            value = yield node.item
            foreseen = self.output.text_since(before)
            self.output = before._replace(foreseen=foreseen + before.next_foreseen()[len(foreseen) :])
        self.constrain(node, (0,))
        return value

    def derive_spaced(self, node: nodes.Spaced) -> Steps:
        outer, self.skip = self.skip, node.skip
        self.output = self.output.skipping(node.skip)
        value = yield node.item
        self.skip = outer
        self.output = self.output.skipping(outer)
        return value

    def derive_text(self, node: nodes.Text) -> Steps:
        before, choices = self.output, self.choices
        choices.open(_TERMINAL)
        # The simplest way may well conflict, and it allows no second try, so it is left for a shrinker to ask for.
        manner = choices.decide(len(MANNERS), RANDOM if self.targets else self.propose_manner() or RANDOM)
        if (piece := self.known_piece(node, manner)) is not None:
            self.write(node, piece)
        else:
            self.choices = SIMPLEST if manner == SIMPLE else choices
            yield node.item
            self.choices = choices
        choices.close()
        return self.output.text_since(before)

    def derive_span(self, node: nodes.Span) -> Steps:
        before = self.output
        value = yield node.item
        return node.value_of(value, self.output.data, *self.output.since(before))

    def derive_scoped(self, node: nodes.Scoped) -> Steps:
        context = self.output.context
        value = yield node.item
        self.output = self.output._replace(context=context)
        return value


@lru_cache(maxsize=4096)
def _rivals(options: tuple[Node, ...], index: int) -> Node | None:
    """The earlier alternatives that might match in place of this one."""
    rivals = tuple(option for option in options[:index] if not _exclude_each_other(option, options[index]))
    return nodes.Choice(rivals) if rivals else None


def _exclude_each_other(first: Node, second: Node) -> bool:
    """A quick look that spares a choice of a thousand words from trying them all."""
    if isinstance(first, nodes.Literal) and isinstance(second, nodes.Literal):
        return any(one != other for one, other in zip(first.text.lower(), second.text.lower(), strict=False))
    return False


_METHODS: dict[type, Callable[[Derivation, Any], Any]] = Methods(Derivation, "derive_")  # type: ignore[arg-type]
