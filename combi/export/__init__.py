"""Exports a grammar as one Python module that needs no combi.

It works as a linker does. Starting from the grammar, each object that is reached gets a symbol, whose definition may
reach more. The user's functions and combi's own machine are copied as source in just the same way.

| file | job |
| --- | --- |
| `standalone` | what runs in the exported module, in place of `Parser` and `Lexer` |
| `linker`, `values`, `definitions`, `grammars` | symbols for data, for functions and classes, and for parsers |
| `modules`, `sources`, `scopes`, `excerpts` | what may be imported, and the source of the rest |
| `layout`, `writer` | the order, the names and the text |
"""
