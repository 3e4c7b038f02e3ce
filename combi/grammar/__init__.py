"""Grammars as data: the node types, and what can be known about a graph of them. Internal."""
