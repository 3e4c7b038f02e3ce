"""Lets the memo recognise a context that it has seen before.

Memo entries hold for one context, known by its identity. When input is parsed again, its updates run again and make
new contexts; unless those give way to the equal ones made before, no entry would ever fit.
"""

from combi.grammar.nodes import Context

_PER_POSITION = 8


class Contexts(dict[int, list[Context]]):
    def canonical(self, context: Context, position: int) -> Context:
        known = self.setdefault(position, [])
        for earlier in known:
            if (
                earlier.extensions is context.extensions
                and earlier.repaired == context.repaired
                and _same(earlier.state, context.state)
            ):
                return earlier
        if len(known) < _PER_POSITION:
            known.append(context)
        return context


def _same(earlier: object, later: object) -> bool:
    try:
        return earlier is later or (type(earlier) is type(later) and (earlier == later) is True)
    except Exception:  # a state need not be comparable
        return False
