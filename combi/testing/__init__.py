"""Property tests for grammars."""

from combi.extras import needs_extra

with needs_extra("testing"):
    from combi.testing.strategies import sentences

__all__ = ["sentences"]
