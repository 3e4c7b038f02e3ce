r"""Makes sentences from a grammar, with no Hypothesis. Internal: `combi.testing` and `combi grammar generate` use it.

A sentence is about the shortest one that takes a few parts of the grammar, which are drawn at random.

1. It draws a budget of items, on a logarithmic scale: 1 to 3 is about as likely as 10 to 30. The largest budget is an
   eighth of what all the parts would cost one by one, but at least 32 and at most 512.
2. It draws targets until that is spent. A target is an alternative, an operator, or a round of a repetition, and costs
   the input that the shortest way to it adds. Half are drawn evenly from all the parts, and half from the recursive
   ones, so a part that lies deep is as likely as one at the top. Half of the time, the next is drawn inside the last.
3. Each node shares its targets out among its children. The first takes its shortest way. Each other one nests in what
   is there already or, as often, gets a round of its own. One that has no room is dropped.
4. A repetition or an operator that is a target goes round 3 times on average, by a power law. By the same law, any
   run of single characters has 2 more than it needs.
5. Where there is no target, nothing else repeats, and nothing recurses. A choice takes, evenly, its shortest
   alternative or any that is not recursive.
6. Three in four names and strings are random. The others are, evenly, the simplest, a repeat of an earlier one, or a
   word of the grammar. Half of the gaps are empty, a quarter are a blank, and a quarter are derived from the skip.

All that is the choosing, in `targets` and `terminals`. It knows nothing of keywords, lookahead, ordered choice or
`where`. Each of those raises a conflict when the text breaks it (`constraints`), and the smallest node that holds the
cause is derived again (`backtracking`). So a part that seldom passes is rarer than the list above says.

>>> from random import Random
>>> from combi import or_, spaced, then
>>> from combi.parser import node_of
>>> grammar = spaced(then(or_("cats", "dogs", "owls").named("noun"), "run"))
>>> generator = Generator(node_of(grammar), separator=" ", keep=lambda rule, text: text != "cats")
>>> generator.sentence(RandomChoices(Random(1)))
'dogs run'
>>> sorted(generator.cover())
['dogs run', 'owls run']
"""

from combi.generation.choices import Choices, RandomChoices
from combi.generation.generator import Generator

__all__ = ["Choices", "Generator", "RandomChoices"]
