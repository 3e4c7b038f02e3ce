"""The two ways to run a grammar: the machine, which defines the semantics, and the compiler. Internal."""
