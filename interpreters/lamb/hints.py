"""Notes for the mistakes that come from the habits of other languages."""

from collections.abc import Iterable

from combi import ParseError, Spanned, or_, regex, text
from combi.common import did_you_mean
from interpreters.lamb import syntax
from interpreters.lamb.spelling import has_list_mark

_SYMBOLS = {
    **{"+": "PLUS", "-": "MINUS", "*": "MULT", "/": "DIV", "%": "REM", "++": "CAT", "&&": "AND", "||": "OR"},
    **{"=": "EQ", "==": "EQ", "/=": "NE", "<": "LS", "<=": "LE", ">": "GR", ">=": "GE"},
}
_WORDS = {"true": "TT", "false": "FF", "mod": "REM", "times": "MULT"}
_CONDITIONAL = "a conditional is written: test -> a, b"
_FUNCTION = "a function is written: LAM x . e"
_CONSTRUCTS = {"if": _CONDITIONAL, "then": _CONDITIONAL, "lambda": _FUNCTION, "\\": _FUNCTION, "λ": _FUNCTION}
_STRUCTURE = ("LET", "DEF", "LAM", "FIXLAM", "IN", "ALSO", "WITH")
# A keyword in small letters passes for a name, so the error is at the symbol that belongs to it.
_FOLLOWERS = {"LET": "=", "DEF": "=", "ALSO": "=", "WITH": "=", "LAM": ".", "FIXLAM": ".", "CASE": "/"}
_LONGEST_WORD = 20  # of those that get a note, and then some

_token = or_(
    syntax.comment.to(""),
    text(syntax.quotation),
    regex(syntax.WORD),
    regex("[0-9]+"),
    "->",
    "<-",
    *sorted(_SYMBOLS)[::-1],
    regex(r"\S"),
)


def for_unknown_name(name: str, known: Iterable[str]) -> list[str]:
    """The likeliest cause, if there is one.

    >>> for_unknown_name("plus", []), for_unknown_name("n+", ["n"])
    (['keywords are in capitals: write PLUS'], ['+ is part of a name: write PLUS'])
    """
    known = list(known)
    if name.rpartition("-")[0] in known:
        return ["a hyphen is part of a name: subtraction is MINUS"]
    if has_list_mark(name) and name[:-1] in known:
        return [f"{name[-1]} is part of a name: write {_SYMBOLS[name[-1]]}"]
    if name.upper() in syntax.KEYWORDS:
        return [f"keywords are in capitals: write {name.upper()}"]
    if name.lower() in _WORDS:
        return [f"write {_WORDS[name.lower()]} for {name}"]
    if name.lower() in _CONSTRUCTS:
        return [_CONSTRUCTS[name.lower()]]
    return did_you_mean(name, known)


def add_to(error: ParseError, program: str, start: int = 0) -> None:
    """Add a note to a syntax error that has a likely cause. `start` is where its definition or expression begins."""
    if not error.expected:
        return
    offset = error.offset - start
    written = program[start : error.offset + _LONGEST_WORD] + " "
    tokens = [token for token in _token.scan(written) if token.value and token.start <= offset]
    found = tokens.pop().value if tokens and tokens[-1].end > offset else ""
    if note := _likely_cause(error.expected, found, tokens, written):
        error.notes += (note,)


def _likely_cause(expected: frozenset[str], found: str, tokens: list[Spanned[str]], written: str) -> str | None:
    before = [token.value for token in tokens]
    opener = next((word for word in reversed(before) if word in (*_STRUCTURE, ".", "=")), None)
    binder = next((word for word in reversed(before) if word in ("LET", "DEF")), None)
    starts_pattern = found not in syntax.KEYWORDS and (found[:1].isalnum() or found in ("(", "?"))
    if "'.'" in expected and opener in ("LAM", "FIXLAM"):
        return "a LAM has one parameter: for two, write LAM f . LAM x . e" if starts_pattern else _FUNCTION
    if "'='" in expected and opener in ("LET", "DEF", "ALSO", "WITH") and starts_pattern:
        return "to define a function, write f = LAM x . e"
    if binder and ";" in before and (before[-1] == ";" or "'IN'" in expected):
        return f"; applies a function, and does not end a {binder}"
    for word in [word.upper() for word in before if word.islower()]:
        if found == _FOLLOWERS.get(word) or (word == "IN" and "'IN'" in expected):
            return f"keywords are in capitals: write {word}"
    if found == "=" and "'WITH'" in expected:
        return "join the bindings of a DEF with WITH; equality is EQ"
    if found == "=" and "'ALSO'" in expected:
        return "join the bindings of a LET with ALSO; equality is EQ"
    if found in _CONSTRUCTS:
        return _CONSTRUCTS[found]
    if found == "<=" or (found in _SYMBOLS and "operator" in expected):
        return f"operators are words: write {_SYMBOLS[found]} for {found}"
    # The parser takes the `<` of `a < b` for the start of a list, and finds the mistake only later.
    if "'>'" in expected and any(token.value == "<" and written[token.end].isspace() for token in tokens):
        return "operators are words: write LS for <"
    if "[" in before and "']'" in expected and found[:1].isdigit():
        return "a list is written <1, 2>; square brackets make a node"
    return None
