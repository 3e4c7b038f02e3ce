"""The parts that most grammars need."""

from combi.analysis.suggestions import did_you_mean
from combi.parser import Parser
from combi.primitives import some
from combi.words import is_word_character

__all__ = ["did_you_mean", "word_character"]

word_character: Parser[str] = some(is_word_character, "word character")
"""Matches what `keyword` will not end before: a letter or a digit of any script, a combining mark, or `_`."""
