"""Many matches of one grammar in one input, for `scan`, `stream` and lexers."""

from combi.engine.compiler.plan import Origin, Target
from combi.engine.compiler.runtime import Halt, Run, need_more
from combi.engine.machine import MAX_DEPTH, QuietMachine
from combi.engine.running import NO_CONTEXT, OBSERVER, Runner
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Matched, Node
from combi.grammar.regexes import open_ended


class OpenEndedMachine(QuietMachine):
    """A machine for input that may go on: it raises `NeedMore` rather than look at the end."""

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        if not node.misfit(self.data):
            self.check_reach(node)
        return super().enter_terminal(node)

    def skip_plainly(self, blank: nodes.Terminal) -> None:
        self.check_reach(blank)
        while (matched := blank.match(self.data, self.position)) and matched[1] > self.position:
            self.position = matched[1]
            self.check_reach(blank)

    def check_reach(self, node: nodes.Terminal) -> None:
        end = self.position
        match node:
            case nodes.Literal(text):
                end += len(text)
            case nodes.Pattern(regex) if found := open_ended(regex).match(self.data, end):
                end = found.end()
            case nodes.Whitespace() if matched := node.match(self.data, end):
                end = matched[1]
            case nodes.Foreign():
                need_more()
        if end >= len(self.data):
            need_more()


class Matcher:
    """All its matches share one memo. `run.context` is the one that the latest match ended with."""

    def __init__(self, runner: Runner, data: Data, target: Target) -> None:
        self.node, self.data, self.length = runner.node, data, len(data)
        self.program = runner.usable_program(target)
        self.run = Run(data, NO_CONTEXT, MAX_DEPTH, self.program.weight if self.program else 1)
        self.run.machine_type = OpenEndedMachine if target.open_ended else OBSERVER.get() or QuietMachine

    def match(self, position: int, context: Context = NO_CONTEXT) -> Matched:
        """The match at `position`, if any. Raises `Halt` if the grammar stops the parse there."""
        run = self.run
        run.context, run.tail, run.attempt = context, 0, None
        if self.program:
            try:
                return self.program.start(self.data, position, self.length, 0, run)
            except Halt:  # the depth may only have been overstated
                run.context, run.tail, run.attempt = context, 0, None
        return run.interpret(run.deep_machine, Origin(self.node, None), position, 0)
