"""The errors of loading a program."""

from combi import ParseError


class ScriptError(ParseError):
    """Every mistake in a program, in `errors`. Its own place and message are those of the first.

    >>> from combi import Source
    >>> error = ScriptError([Source("a b").error("first", 0), Source("a b").error("second", 2)])
    >>> error.message, [each.column for each in error.errors]
    ('first', [1, 3])
    """

    def __init__(self, errors: list[ParseError]) -> None:
        vars(self).update(vars(errors[0]))
        self.errors = errors

    def render(self, *, color: bool = False) -> str:
        """All the errors, one after the other.

        >>> from combi import Source
        >>> print(ScriptError([Source("a b").error("first", 0), Source("a b").error("second", 2)]).render())
        1:1: first
          1 | a b
            | ^
        1:3: second
          1 | a b
            |   ^
        """
        return "\n".join(error.render(color=color) for error in self.errors)


class InputCountError(ValueError):
    """The files to run a project on are not one for each of its INFILES."""
