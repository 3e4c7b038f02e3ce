"""One module for each parsing job: `make_input(size)`, and a `with_...` function that builds each library's parser.

Each parser is written the fastest way that its library's documentation shows, and all share the same actions.
"""
