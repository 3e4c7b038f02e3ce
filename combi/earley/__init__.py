"""Parses exactly the context-free language of a grammar. Internal.

This is Earley's algorithm (1970) on a network of states for each rule, with one change. An item does not record where
its rule was called, but by whom: its `Context` is the list of places to return to, and equal contexts are one object.
A set of items then says nothing of its position, so the step from one set to the next is worked out once and looked up
from then on, as in a regex engine that builds its automaton while it runs. Ordinary input meets few distinct sets.

| module | job |
| --- | --- |
| `terminals`, `network` | the grammar as states and steps |
| `columns` | the sets of items, and the cache of them |
| `run` | one pass over a text, which leaves a trail |
| `trees`, `errors`, `recovery` | a derivation from the trail, or what is wrong with the text |
| `context_free` | the entry point, which chooses among derivations |
| `parser` | the same as a combi parser |
"""
