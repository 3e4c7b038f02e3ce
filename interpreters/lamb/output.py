"""Prints a value while it is being computed."""

from collections.abc import Callable

from interpreters.lamb.limits import Halt, Meter
from interpreters.lamb.operators import charge_for_text, items_of
from interpreters.lamb.spelling import write_constant
from interpreters.lamb.values import NIL, Branch, Cons, Function, Value, force, is_undefined

# A list that ends in something else prints as `?`, which cannot be known until its end. So the end is looked for first,
# for as many steps as run in a fraction of a second.
LOOKAHEAD_STEPS = 500_000
_BUFFERED_PIECES = 4096


class ValueWriter:
    """Collects the text of one value. `on_undefined` gets each `?`, and each list that ends in what is no list.

    With a `stream`, text goes there before the rest is known, and `take` gives only what is left.
    """

    def __init__(
        self,
        meter: Meter,
        stream: Callable[[str], object] | None = None,
        on_undefined: Callable[[Value], object] | None = None,
    ) -> None:
        self._meter, self._stream, self._on_undefined = meter, stream, on_undefined
        self._pieces: list[str] = []
        self._has_item = False
        self._refunded = False

    def take(self) -> str:
        """The text that has not been taken yet."""
        text = "".join(self._pieces)
        self._pieces.clear()
        return text

    def flush(self) -> None:
        """Nothing goes out until a list has an item to show, so that any other value prints whole or not at all."""
        if self._stream and self._has_item:
            self._stream(self.take())

    def write(self, value: Value) -> None:
        add = self._pieces.append
        if type(value) is Cons:
            # The loop is here, and moves `value` on, so that no frame keeps the cells that have been printed.
            ends_well = self._look_ahead(value)
            if ends_well is False:
                self._undefined(value)
                return
            separator = "<"
            while type(value) is Cons:
                if ends_well is None:
                    self._meter.spend(1)
                add(separator)
                self.write(force(value.head))
                self._has_item, separator = True, ", "
                if len(self._pieces) > _BUFFERED_PIECES:
                    self.flush()
                last, value = value, force(value.tail)
            add(">")
            if value is not NIL:
                add(" CAT ")
                self._undefined(last)
        elif value is NIL:
            add("<>")
        elif isinstance(value, tuple):
            self._meter.spend(len(value))
            add("(")
            for index, field in enumerate(value):
                add(", " if index else "")
                self.write(force(field))
            add(")")
        elif type(value) is Branch:
            add(f"{write_constant(value.label)} NODE ")
            self.write(value.children)
        elif type(value) is Function:
            add("<function>")
        elif is_undefined(value):
            self._undefined(value)
        else:
            charge_for_text(self._meter, value)
            add(write_constant(value))

    def _undefined(self, value: Value) -> None:
        self._pieces.append("?")
        if self._on_undefined:
            self._on_undefined(value)

    def _look_ahead(self, cells: Cons) -> bool | None:
        """Whether the list ends as a list should; None if its end is too far off to wait for."""
        meter = self._meter
        if not self._stream:
            return items_of(meter, cells) is not None
        before = meter.steps_left
        try:
            with meter.at_most(LOOKAHEAD_STEPS):
                return items_of(meter, cells) is not None
        except Halt:  # if the program itself is at fault, it halts again when the printing gets there
            if not self._refunded:  # only once, or lists that nest without end would never use up their steps
                self._refunded = True
                meter.set_steps_left(before)
            return None
