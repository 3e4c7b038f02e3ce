"""Where each `?` comes from, for `--why`.

In a traced program a `?` is an `Undefined`, which has a place and a reason. An operation that fails because it was
given one passes that one on, so the result points to the first cause.
"""

from collections.abc import Iterator

from combi import ParseError
from interpreters.lamb.limits import Meter
from interpreters.lamb.spelling import write_constant
from interpreters.lamb.tree import Span
from interpreters.lamb.values import NIL, Branch, Cons, Function, Lazy, Thunk, Undefined, Value, force, is_undefined

# For a `?` from code that nobody wrote, such as SCRIPT's updates, or from a SPECIAL function.
NO_DETAILS = "this is not defined for the values that it was given"
_MOST_PARTS, _MOST_CHARACTERS = 4, 30


def _peek(lazy: Lazy) -> Lazy:
    """The value if it has been computed. Explaining must evaluate nothing, or it could change the result."""
    return lazy.value if type(lazy) is Thunk and lazy.code is None else lazy


def _cells(value: Lazy) -> Iterator[Cons]:
    """The cells of a list, as far as they have been computed. There may be no end to them."""
    while type(value) is Cons:
        yield value
        value = _peek(value.tail)


def sketch(lazy: Lazy, depth: int = 2) -> str:
    """A value in a few words, with `...` for what is left out or not computed yet.

    >>> sketch(("n = ", Cons(1, Thunk(force, ())), None))
    '("n = ", <1, ...>, ?)'
    """
    value = _peek(lazy)
    if type(value) is Cons:
        cells = [cell for _, cell in zip(range(_MOST_PARTS * bool(depth)), _cells(value), strict=False)]
        whole = cells and _peek(cells[-1].tail) is NIL
        return f"<{', '.join([sketch(cell.head, depth - 1) for cell in cells] + ['...'] * (not whole))}>"
    if isinstance(value, tuple):
        shown = [sketch(field, depth - 1) for field in value[: _MOST_PARTS * bool(depth)]]
        return f"({', '.join(shown + ['...'] * (len(shown) < len(value)))})"
    if type(value) is Branch:
        return f"{write_constant(value.label)} NODE {sketch(value.children, depth)}"
    if type(value) is int and abs(value) >= 10**_MOST_CHARACTERS:
        return "a huge number"
    if type(value) is str and len(value) > _MOST_CHARACTERS:
        return write_constant(value[:_MOST_CHARACTERS] + "...")
    if type(value) is Thunk or type(value) is Function:
        return "..." if type(value) is Thunk else "a function"
    return "<>" if value is NIL else "?" if is_undefined(value) else write_constant(value)


class Provenance:
    """What a traced session knows, and the causes of the `?`s that it has printed."""

    def __init__(self) -> None:
        # The tails of `PRE` that turned out to be no lists.
        self.bad_tails: dict[Thunk, Undefined] = {}
        self._printed: dict[Span, tuple[str, int]] = {}

    def end_of(self, value: Lazy) -> Undefined | None:
        """The cause, if this is a `?`, or a list that has been found to end in what is no list."""
        end, seen = None, set()
        for cell in _cells(value):
            if cell in seen:
                return None
            seen.add(cell)
            end, value = cell.tail, _peek(cell.tail)
        return value if type(value) is Undefined else self.bad_tails.get(end) if type(end) is Thunk else None

    def record(self, result_place: Span, value: Value) -> None:
        cause = self.end_of(value)
        place, reason = (cause.place, cause.reason) if cause and cause.place else (result_place, NO_DETAILS)
        reason, count = self._printed.get(place, (reason, 0))
        self._printed[place] = reason, count + 1

    def take_explanations(self) -> list[ParseError]:
        """One for each place, with the reason for its first `?`."""
        printed, self._printed = self._printed, {}
        return [
            place.error(f"? arose here: {reason}", [f"it is the cause of {count:,} ? in the result"] * (count > 1))
            for place, (reason, count) in printed.items()
        ]


class Site:
    """A place in a traced program that can yield `?`. `reason` has a `{}` for the values at fault.

    An operator gets its site in place of the meter, so that a list that fails long after it was made can still name it.
    """

    def __init__(self, provenance: Provenance, meter: Meter, place: Span | None, reason: str) -> None:
        self._provenance, self._place, self._reason = provenance, place, reason
        self.spend, self.limits = meter.spend, meter.limits

    def undefined(self, *operands: Lazy, part: Lazy = None) -> Undefined:
        """`part` is what lies inside an operand and made it fail, if that is known."""
        for value in map(_peek, (*operands, part)):
            if type(value) is Undefined:
                return value
        return Undefined(self._place, self._reason.format(" and ".join(map(sketch, operands))))

    def checked(self, result: Value, *operands: Lazy) -> Value:
        return self.undefined(*operands) if result is None else result

    def checked_walk(self, result: Value, items: Value, *others: Lazy) -> Value:
        """For an operator that fails if the list that it walks ends badly."""
        return self.undefined(items, *others, part=self._provenance.end_of(items)) if result is None else result

    def checked_conversion(self, result: Value, items: Value) -> Value:
        """For one that fails if an item is `?`, too. It has walked the whole list, so that list has an end."""
        if result is None:
            heads = [head for cell in _cells(items) if type(head := _peek(cell.head)) is Undefined]
            return heads[0] if heads else self.checked_walk(result, items)
        return result

    def adopted(self, result: Value) -> Value:
        """A `?` that has no place gets this one."""
        return Undefined(self._place, NO_DETAILS) if is_undefined(result) and not (result and result.place) else result

    def watched(self, tail: Lazy) -> Lazy:
        """The same value, which is noted if it turns out to be no list."""
        if tail is NIL or type(tail) is Cons:
            return tail
        thunk = Thunk(self._watch, ())
        thunk.value = thunk, tail
        return thunk

    def _watch(self, captured: tuple[Thunk, Lazy]) -> Value:
        value = force(captured[1])
        if value is not NIL and type(value) is not Cons:
            self._provenance.bad_tails[captured[0]] = self.undefined(value)
        return value
