"""LAMB's grammar. SCRIPT builds its own from the same parts, through `patterns` and `expressions`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from combi import (
    Parser,
    Span,
    fail,
    fix,
    forward,
    infix_left,
    infix_right,
    keyword,
    literal,
    many,
    node,
    not_,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    spaced,
    succeed,
    then,
    tight,
    whitespace,
)
from combi.common import integer, line_comment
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
    Special,
    Tree,
    Tuple,
    Unary,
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
_NAME_GOES_ON = r"'|-[^\W\d_]"  # after a keyword that only begins a name, such as `NOT-empty` or `TT'`


def _operator(words: Iterable[str]) -> Parser[str]:
    return tight(or_(*map(keyword, words)) << not_(regex(_NAME_GOES_ON))).named("operator")


def names(reserved: Iterable[str]) -> Parser[Name]:
    return node(Name.at, regex(rf"(?!(?:{'|'.join(reserved)})\b(?!{_NAME_GOES_ON})){WORD}")).named("name")


def _in_parentheses(span: Span, items: list[Tree], comma: str | None) -> Tree:
    whole = Tuple.at(span, tuple(items))
    return replace(items[0], span=whole.span, parenthesized=True) if len(items) == 1 and not comma else whole


def tuples(item: Parser[Tree]) -> Parser[Tree]:
    """`()`, `(a)`, `(a,)` and `(a, b)`."""
    filled = then(separated(item, ",", min=1), optional(","))
    return node(lambda span, inside: _in_parentheses(span, *inside), "(" >> optional(filled, ([], None)) << ")")


def lists(item: Parser[Tree]) -> Parser[List]:
    return node(List.at, "<" >> separated(item, ",").apply(tuple) << ">")


def node_parts(child: Parser[T]) -> Parser[list[T | str]]:
    """`[a "+" b]` or `[a, "+", b]`. A string is a terminal."""
    return "[" >> many((quotation | child) << optional(",")) << "]"


def as_tuple(tree: Tree) -> Tree:
    """Where only a tuple makes sense, `(x)` is a tuple of one."""
    return Tuple((tree,), span=tree.span) if tree.parenthesized else tree


def binary(operator: str, span: Span, left: Tree, right: Tree) -> Tree:
    return Binary.at(span, operator, left, as_tuple(right) if operator == "NODE" else right)


def unary(operator: str) -> Callable[[Span, Tree], Tree]:
    return lambda span, operand: Unary.at(span, operator, operand)


def _infix(words: Iterable[str]) -> Parser[Callable[[Span, Tree, Tree], Tree]]:
    return _operator(words).apply(lambda word: partial(binary, SYNONYMS.get(word, word)))


comment = line_comment("!")
skip = whitespace | comment
# Backslashes are ordinary, except just before `"` or `n`, where they pair up. So a quotation prints as it was written.
_piece = or_(
    regex(r'(?:[^"\\\n]++|\\++(?!["n]))++'),
    regex(r"(?:\\\\)++").apply(lambda pairs: pairs[::2]),
    literal('\\"').to('"'),
    literal("\\n").to("\n"),
)
_closer = '"' | fail("this quotation is not closed on its line")
quotation: Parser[str] = tight('"' >> many(_piece) << _closer).apply("".join).named("quotation")
number = (not_("+") >> integer).named("number")
constant = node(
    Constant.at, or_(number, quotation, keyword("TT").to(True), keyword("FF").to(False), literal("?").to(None))
)


def _list_pattern(pattern: List) -> Tree:
    match pattern.items:
        case [Name(text) as whole] if has_list_mark(text) and not whole.parenthesized:
            return replace(whole, span=pattern.span)
    return pattern


def _joined_pattern(span: Span, left: Tree, right: Tree) -> Tree:
    def side(part: Tree) -> Tree:
        match part:
            case Binary("EXT"):
                return part
            case Binary("NODE"):
                return Tuple((part,), span=part.span)
        return as_tuple(part)

    return binary("EXT", span, side(left), side(right))


def _concatenated_pattern(span: Span, left: Tree, right: Tree) -> Tree:
    """Where nothing else could say where the value divides, `(a)` is a tuple of one, as it is beside EXT."""
    if any(isinstance(side, List | Tuple | Unary | Binary | Constant) and side != UNDEFINED for side in (left, right)):
        return binary("CAT", span, left, right)
    return binary("CAT", span, as_tuple(left), as_tuple(right))


def patterns(
    name: Parser[Name], field: Parser[Tree], nested: Parser[Tree], nodes: Parser[Tree]
) -> tuple[Parser[Tree], Parser[Tree]]:
    """The simple patterns, and all of them. `field` is a pattern inside parentheses, and `nested` one elsewhere."""
    any_function = node(lambda span, _: AnyFunction.at(span), then(keyword("LAM"), "?", ".", "?"))
    simple = or_(name, constant, tuples(field), lists(nested).apply(_list_pattern), nodes, any_function)
    levels = [
        [prefix(_operator(["NUMBER", "QUOTE", "TRUTH", "VAL"]).apply(unary))],
        [
            infix_left(_infix(["AUG"])),
            infix_left(_operator(["EXT"]), _joined_pattern),
            infix_left(_operator(["CAT"]), _concatenated_pattern),
        ],
        [infix_right(_infix(["PRE", "NODE"]))],
    ]
    return simple.named("pattern"), operators(simple, levels, spans=True).named("pattern")


def _test_against(pattern: Tree) -> Callable[[Span, Tree], Tree]:
    return lambda span, subject: Is.at(span, subject, pattern)


def _conditional(span: Span, test: Tree, branches: tuple[Tree, Tree] | None) -> Tree:
    return Conditional.at(span, test, *branches) if branches else test


def atoms(name: Parser[Name], expression: Parser[Tree]) -> Parser[Tree]:
    special = node(Special.at, keyword("SPECIAL") >> quotation)
    return or_(name, constant, tuples(expression), lists(expression), special)


def expressions(
    expression: Parser[Tree], pattern: Parser[Tree], atom: Parser[Tree], local: Parser[Tree], semicolon: Parser[str]
) -> Parser[Tree]:
    """Everything above an `atom`. `local` matches the dialect's local definitions."""
    abstraction = or_(
        node(Lambda.at, keyword("LAM") >> pattern << ".", expression),
        node(FixedPoint.at, keyword("FIXLAM") >> pattern << ".", expression),
    )
    argument = or_(atom, abstraction).named("argument")
    operand = operators(argument, [[infix_left(succeed(None), Apply.at)]], spans=True) | local
    prefixed: Parser[Tree] = fix(lambda prefixed: node(Unary.at, _operator(PREFIX_OPERATORS), prefixed) | operand)
    levels = [[(infix_right if level[0] in RIGHT_ASSOCIATIVE else infix_left)(_infix(level))] for level in INFIX_LEVELS]
    levels[INFIX_LEVELS.index(COMPARISONS)] += [
        infix_left(_infix(SYNONYMS)),
        postfix((_operator(["IS"]) >> pattern).apply(_test_against)),
    ]
    levels.append([infix_right(or_(semicolon, "$").named("operator"), Apply.at)])
    branches = then(literal("->").named("operator") >> expression, or_(",", keyword("ELSE")) >> expression)
    return node(_conditional, operators(prefixed.named("expression"), levels, spans=True), optional(branches))


def _named_node(span: Span, items: list[Name | str]) -> Tree:
    label = "".join(item if isinstance(item, str) else spelled_domain(item.text) for item in items)
    return Binary.at(span, "NODE", Constant(label), Tuple(tuple(item for item in items if isinstance(item, Name))))


name = names(KEYWORDS)
pattern = forward("pattern")
named_node = node(_named_node, node_parts(name))
_, any_pattern = patterns(name, pattern, pattern, named_node)
pattern.define(any_pattern)

expression = forward("expression")
binding = then(pattern << "=", expression).combine(Binding)
side_by_side = keyword("LET") >> separated(binding, keyword("ALSO"), min=1).apply(tuple)
recursive = keyword("DEF") >> separated(binding, keyword("WITH"), min=1).apply(tuple)
body = keyword("IN") >> expression
local = node(Let.at, side_by_side, body) | node(Define.at, recursive, body)
expression.define(expressions(expression, pattern, atoms(name, expression) | named_node, local, literal(";")))

program: Parser[Tree] = spaced(expression, skip)

# At the prompt, definitions with no `IN` last for the rest of the session.
definitions: Parser[Let | Define] = or_(
    side_by_side.apply(partial(Let, body=UNDEFINED)), recursive.apply(partial(Define, body=UNDEFINED))
)
entry: Parser[Tree | None] = spaced(optional(expression | definitions), skip)
