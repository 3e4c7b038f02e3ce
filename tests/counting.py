import sys

import pytest

from combi import ParseError


def steps(action):
    """How many calls, of Python and of C functions, `action` makes. It runs once before, so as to compile."""
    count = 0

    def profile(frame, event, argument):
        nonlocal count
        count += event in ("call", "c_call")

    for profiler in None, profile:
        sys.setprofile(profiler)
        try:
            action()
        finally:
            sys.setprofile(None)
    return count


def grows_linearly(action, size):
    """Whether `action(4 * size)` takes at most six times the steps of `action(size)`; a square would be 16."""
    return steps(lambda: action(4 * size)) <= 6 * steps(lambda: action(size))


def error_of(parse, data, **options):
    with pytest.raises(ParseError) as caught:
        parse(data, **options)
    return caught.value
