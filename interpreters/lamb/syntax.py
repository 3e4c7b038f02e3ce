"""LAMB's grammar. SCRIPT builds its own from the same parts, through `patterns` and `expressions`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, reduce
from operator import call
from typing import TypeVar

from combi import (
    Parser,
    Spanned,
    fail,
    fix,
    forward,
    infix_left,
    infix_right,
    keyword,
    literal,
    many,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    spaced,
    spanned,
    then,
    tight,
    whitespace,
)
from interpreters.integers import read_integer
from interpreters.lamb.spelling import has_list_mark, spelled_domain
from interpreters.lamb.tree import (
    COMPARISONS,
    INFIX_LEVELS,
    PREFIX_OPERATORS,
    RIGHT_ASSOCIATIVE,
    UNDEFINED,
    AnyFunction,
    Apply,
    Binary,
    Binding,
    Conditional,
    Constant,
    Define,
    FixedPoint,
    Is,
    Lambda,
    Let,
    List,
    Name,
    Span,
    Special,
    Tree,
    Tuple,
    Unary,
    node,
)

T = TypeVar("T", bound=Tree)

# Of open rules. Deeper input is slow to parse, so it is refused.
MAX_DEPTH = 60_000

SYNONYMS = {"LT": "LS", "GT": "GR"}
KEYWORDS = (
    *PREFIX_OPERATORS,
    *(word for level in INFIX_LEVELS for word in level),
    *SYNONYMS,
    *("TT", "FF", "IS", "ELSE", "LAM", "FIXLAM", "LET", "ALSO", "DEF", "WITH", "IN", "SPECIAL"),
)
WORD = r"[^\W\d_][^\W_]*(?:-[^\W_]+)*'*[*+]*"


def located(parser: Parser[T]) -> Parser[T]:
    return spanned(parser).apply(lambda found: replace(found.value, span=Span(found.start, found.end)))


def across(first: Tree, last: Tree) -> Span:
    return Span(first.span.start, last.span.end)


def _any_word(words: Iterable[str]) -> str:
    """A regex for any of `words`, unless it only begins a name such as `NOT-empty` or `TT'`."""
    return rf"(?:{'|'.join(words)})\b(?!'|-[^\W\d_])"


def _operator(words: Iterable[str]) -> Parser[str]:
    """Any of `words`, in one test, since each operand is followed by a try at every level."""
    return regex(_any_word(words)).named("operator")


def names(reserved: Iterable[str]) -> Parser[Name]:
    return located(regex(f"(?!{_any_word(reserved)}){WORD}").apply(Name)).named("name")


def _in_parentheses(items: list[Tree], comma: str | None) -> Tree:
    return replace(items[0], parenthesized=True) if len(items) == 1 and not comma else Tuple(tuple(items))


def tuples(item: Parser[Tree]) -> Parser[Tree]:
    """`()`, `(a)`, `(a,)` and `(a, b)`."""
    filled = then(separated(item, ",", min=1), optional(",")).combine(_in_parentheses)
    return "(" >> optional(filled, Tuple(())) << ")"


def lists(item: Parser[Tree]) -> Parser[List]:
    return ("<" >> separated(item, ",") << ">").apply(lambda items: List(tuple(items)))


def node_parts(child: Parser[T]) -> Parser[list[T | str]]:
    """`[a "+" b]` or `[a, "+", b]`. A string is a terminal."""
    return "[" >> many((quotation | child) << optional(",")) << "]"


def as_tuple(tree: Tree) -> Tree:
    """Where only a tuple makes sense, `(x)` is a tuple of one."""
    return Tuple((tree,), span=tree.span) if tree.parenthesized else tree


def binary(operator: str, left: Tree, right: Tree) -> Tree:
    return Binary(operator, left, as_tuple(right) if operator == "NODE" else right, span=across(left, right))


def _unary(operator: Spanned[str]) -> Callable[[Tree], Tree]:
    return lambda operand: Unary(operator.value, operand, span=Span(operator.start, operand.span.end))


def _infix(words: Iterable[str]) -> Parser[Callable[[Tree, Tree], Tree]]:
    return _operator(words).apply(lambda word: partial(binary, SYNONYMS.get(word, word)))


def _prefix(words: Iterable[str]) -> Parser[Callable[[Tree], Tree]]:
    return spanned(_operator(words)).apply(_unary)


skip = whitespace | regex(r"![^\r\n]*")
# Backslashes are ordinary, except just before `"` or `n`, where they pair up. So a quotation prints as it was written.
_piece = or_(
    regex(r'(?:[^"\\\n]++|\\++(?!["n]))++'),
    regex(r"(?:\\\\)++").apply(lambda pairs: pairs[::2]),
    literal('\\"').to('"'),
    literal("\\n").to("\n"),
)
_closer = '"' | fail("this quotation is not closed on its line")
quotation: Parser[str] = tight('"' >> many(_piece) << _closer).apply("".join).named("quotation")
constant = or_(
    regex(r"-?[0-9]+").apply(read_integer).named("number"),
    quotation,
    keyword("TT").to(True),
    keyword("FF").to(False),
    literal("?").to(None),
).apply(Constant)


def _list_pattern(pattern: List) -> Tree:
    match pattern.items:
        case [Name(text) as whole] if has_list_mark(text) and not whole.parenthesized:
            return whole
    return pattern


def _joined_pattern(left: Tree, right: Tree) -> Tree:
    def side(part: Tree) -> Tree:
        match part:
            case Binary("EXT"):
                return part
            case Binary("NODE"):
                return Tuple((part,), span=part.span)
        return as_tuple(part)

    return binary("EXT", side(left), side(right))


def _concatenated_pattern(left: Tree, right: Tree) -> Tree:
    """Where nothing else could say where the value divides, `(a)` is a tuple of one, as it is beside EXT."""
    if any(isinstance(side, List | Tuple | Unary | Binary | Constant) and side != UNDEFINED for side in (left, right)):
        return binary("CAT", left, right)
    return binary("CAT", as_tuple(left), as_tuple(right))


def patterns(
    name: Parser[Name], field: Parser[Tree], nested: Parser[Tree], nodes: Parser[Tree]
) -> tuple[Parser[Tree], Parser[Tree]]:
    """The simple patterns, and all of them. `field` is a pattern inside parentheses, and `nested` one elsewhere."""
    any_function = then(keyword("LAM"), "?", ".", "?").to(AnyFunction())
    simple = or_(name, located(or_(constant, tuples(field), lists(nested).apply(_list_pattern), nodes, any_function)))
    levels = [
        [prefix(_prefix(["NUMBER", "QUOTE", "TRUTH", "VAL"]))],
        [
            infix_left(_infix(["AUG"])),
            infix_left(_operator(["EXT"]), _joined_pattern),
            infix_left(_operator(["CAT"]), _concatenated_pattern),
        ],
        [infix_right(_infix(["PRE", "NODE"]))],
    ]
    return simple.named("pattern"), operators(simple, levels).named("pattern")


def _apply(function: Tree, argument: Tree) -> Tree:
    return Apply(function, argument, span=across(function, argument))


def _application(function: Tree, arguments: list[Tree]) -> Tree:
    return reduce(_apply, arguments, function)


def _test_against(pattern: Tree) -> Callable[[Tree], Tree]:
    return lambda subject: Is(subject, pattern, span=across(subject, pattern))


def _conditional(test: Tree, branches: tuple[Tree, Tree] | None) -> Tree:
    if branches is None:
        return test
    if_true, if_false = branches
    return Conditional(test, if_true, if_false, span=across(test, if_false))


def atoms(name: Parser[Name], expression: Parser[Tree]) -> Parser[Tree]:
    special = (keyword("SPECIAL") >> quotation).apply(Special)
    return or_(name, located(or_(constant, tuples(expression), lists(expression), special)))


def expressions(
    expression: Parser[Tree], pattern: Parser[Tree], atom: Parser[Tree], local: Parser[Tree], semicolon: Parser[str]
) -> Parser[Tree]:
    """Everything above an `atom`. `local` matches the dialect's local definitions."""
    abstraction = located(
        or_(
            then(keyword("LAM") >> pattern << ".", expression).combine(Lambda),
            then(keyword("FIXLAM") >> pattern << ".", expression).combine(FixedPoint),
        )
    )
    argument = or_(atom, abstraction).named("argument")
    operand = or_(then(argument, many(argument)).combine(_application), located(local))
    prefixed = fix(lambda prefixed: then(_prefix(PREFIX_OPERATORS), prefixed).combine(call) | operand)
    levels = [[(infix_right if level[0] in RIGHT_ASSOCIATIVE else infix_left)(_infix(level))] for level in INFIX_LEVELS]
    levels[INFIX_LEVELS.index(COMPARISONS)] += [
        infix_left(_infix(SYNONYMS)),
        postfix((_operator(["IS"]) >> pattern).apply(_test_against)),
    ]
    levels.append([infix_right(or_(semicolon, "$").named("operator"), _apply)])
    branches = then(literal("->").named("operator") >> expression, or_(",", keyword("ELSE")) >> expression)
    return then(operators(prefixed.named("expression"), levels), optional(branches)).combine(_conditional)


def _named_node(items: list[Name | str]) -> Tree:
    label = "".join(item if isinstance(item, str) else spelled_domain(item.text) for item in items)
    return node(label, tuple(item for item in items if isinstance(item, Name)))


name = names(KEYWORDS)
pattern = forward("pattern")
named_node = node_parts(name).apply(_named_node)
_, any_pattern = patterns(name, pattern, pattern, named_node)
pattern.define(any_pattern)

expression = forward("expression")
binding = then(pattern << "=", expression).combine(Binding)
side_by_side = keyword("LET") >> separated(binding, keyword("ALSO"), min=1).apply(tuple)
recursive = keyword("DEF") >> separated(binding, keyword("WITH"), min=1).apply(tuple)
body = keyword("IN") >> expression
local = or_(then(side_by_side, body).combine(Let), then(recursive, body).combine(Define))
expression.define(expressions(expression, pattern, atoms(name, expression) | located(named_node), local, literal(";")))

program: Parser[Tree] = spaced(expression, skip)

# At the prompt, definitions with no `IN` last for the rest of the session.
definitions: Parser[Let | Define] = or_(
    side_by_side.apply(partial(Let, body=UNDEFINED)), recursive.apply(partial(Define, body=UNDEFINED))
)
entry: Parser[Tree | None] = spaced(optional(expression | definitions), skip)
