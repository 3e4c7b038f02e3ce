"""The parser that extensible languages use."""

from combi.earley.context_free import ContextFree

__all__ = ["ContextFree"]
