r"""Makes sentences from a grammar, with no Hypothesis. Internal: `combi.testing` and `combi grammar generate` use it.

>>> from random import Random
>>> from combi import or_, spaced, then
>>> from combi.parser import node_of
>>> grammar = spaced(then(or_("cats", "dogs").named("noun"), "run"))
>>> generator = Generator(node_of(grammar), separator=" ", keep=lambda rule, text: (rule, text) != ("noun", "cats"))
>>> generator.sentence(RandomChoices(Random(1)))
'dogs run'

See `Generator` for the other options. It raises `GrammarError`, naming the rule, if it can make no sentence.
"""

from combi.generation.choices import Choices, RandomChoices
from combi.generation.generator import Generator

__all__ = ["Choices", "Generator", "RandomChoices"]
