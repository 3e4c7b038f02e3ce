"""A language server for any combi parser, made of its `recover`, `tree` and `complete`."""
