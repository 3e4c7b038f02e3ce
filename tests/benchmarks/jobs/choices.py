"""What the generators of programs share."""

import random


class Choices:
    def __init__(self, seed):
        self.rng = random.Random(seed)

    def one_of(self, *options):
        return self.rng.choice(options)

    def pick(self, *options):
        """The result of one function, from pairs of a weight and a function."""
        weights, functions = zip(*options, strict=True)
        return self.rng.choices(functions, weights)[0]()

    def maybe(self, chance, items):
        """A string or a list, or else an empty one."""
        return items if self.rng.random() < chance else items[:0]
