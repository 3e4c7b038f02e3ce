"""Property tests for any grammar: its sentences and near misses, two ready-made checks, and coverage.

>>> from hypothesis import given
>>> from combi import regex, separated
>>> path = separated(regex("[a-z]+"), "/", min=1)
>>> @given(sentences(path))
... def test_the_parts_make_the_whole(text):
...     assert "/".join(path.parse(text)) == text
>>> test_the_parts_make_the_whole()
"""

from combi.extras import needs_extra
from combi.testing.covering import coverage

with needs_extra("testing"):
    from combi.testing.checks import check_equivalent, check_round_trip
    from combi.testing.strategies import cover, near_misses, sentences

__all__ = ["check_equivalent", "check_round_trip", "cover", "coverage", "near_misses", "sentences"]
