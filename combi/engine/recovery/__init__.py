"""`Parser.recover`: parses on past each error.

The input is never changed. An edit tells the machine to pretend that it holds something else at one place, and the
machine goes on from a snapshot taken just before that place. `driver.py` has the main loop.
"""
