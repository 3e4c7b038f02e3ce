"""Wirth notation: its tree, its syntax, and the ways between it and parsers. Internal."""
