"""The parts that most grammars need.

Each is one terminal to an enclosing `spaced`, except `any_order`. Their actions are module-level functions that need
only the standard library, so that a grammar which uses them can be pickled and exported.
"""

from combi.analysis.suggestions import did_you_mean
from combi.common.comments import block_comment, line_comment
from combi.common.identifiers import identifier, word_character
from combi.common.numbers import integer, real
from combi.common.permutations import any_order
from combi.common.slices import groups, take, until
from combi.common.strings import quoted

__all__ = [
    "any_order",
    "block_comment",
    "did_you_mean",
    "groups",
    "identifier",
    "integer",
    "line_comment",
    "quoted",
    "real",
    "take",
    "until",
    "word_character",
]
