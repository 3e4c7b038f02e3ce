"""The compiler: turns a grammar into Python that gives the machine's results, and says nothing about failures.

`program.py` lists the passes in order. Each is one file that rewrites the procedures of `ir.py`.
"""
