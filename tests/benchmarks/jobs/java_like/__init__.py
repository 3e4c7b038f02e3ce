"""A language like Java without generics and casts. `grammar` and `programs` need nothing but combi."""
