"""Many matches of one grammar in one input, for `scan`, `stream` and lexers."""

from combi.engine.compiler.ir import Origin, Target
from combi.engine.compiler.runtime import Halt, ParserState
from combi.engine.machine import MAX_DEPTH, QuietMachine
from combi.engine.open_ended import OpenEndedMachine
from combi.engine.running import NO_CONTEXT, OBSERVER, Runner
from combi.grammar.nodes import Context, Data, Matched


class Matcher:
    """All its matches share one memo. `run.context` is the one that the latest match ended with."""

    def __init__(self, runner: Runner, data: Data, target: Target) -> None:
        self.node, self.data, self.length = runner.node, data, len(data)
        self.program = runner.usable_program(target)
        self.run = ParserState(data, NO_CONTEXT, MAX_DEPTH, self.program.weight if self.program else 1)
        self.run.machine_type = OBSERVER.get() or (OpenEndedMachine if target.open_ended else QuietMachine)
        self.is_observed_stream = target.open_ended and OBSERVER.get() is not None

    def match(self, position: int, context: Context = NO_CONTEXT) -> Matched:
        """The match at `position`, if any. Raises `Halt` if the grammar stops the parse there."""
        run = self.run
        run.context, run.token_end, run.attempt = context, 0, None
        if self.program:
            try:
                return self.program.start(self.data, position, self.length, 0, run)
            except Halt:  # the depth may only have been overstated
                run.context, run.token_end, run.attempt = context, 0, None
        if self.is_observed_stream:  # the observer must see only matches that more input cannot change
            machine = OpenEndedMachine(self.data, context)
            machine.position = position
            machine.run(self.node)
        return run.interpret(run.deep_machine, Origin(self.node, None), position, 0)
