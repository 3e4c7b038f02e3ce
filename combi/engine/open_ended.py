"""A machine for input that may go on."""

from combi.analysis.partial import needs_more
from combi.engine.compiler.runtime import need_more
from combi.engine.machine import QuietMachine
from combi.grammar import nodes
from combi.grammar.nodes import Node


class OpenEndedMachine(QuietMachine):
    """It raises `NeedMore` rather than look at the end."""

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
        if needs_more(node, self.data, self.position):
            need_more()
