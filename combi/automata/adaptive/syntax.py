"""The notation of adaptive automata."""

from collections.abc import Hashable
from typing import Any

from combi import (
    Parser,
    ahead,
    fix,
    keyword,
    literal,
    many,
    node,
    optional,
    or_,
    regex,
    separated,
    spaced,
    succeed,
    then,
    whitespace,
)
from combi.automata.adaptive.tree import (
    Calls,
    CharacterRange,
    Family,
    FunctionDefinition,
    Item,
    Rule,
    SetDefinition,
    SetExpression,
    Statement,
    States,
    Word,
)
from combi.common import line_comment
from combi.wirth.syntax import comment, is_range, quoted


def _items(item: Parser[Item]) -> Parser[list[Item]]:
    """An item, or several in braces, and any number of `for` clauses."""

    def repeat(items: list[Item], clauses: list[tuple[Word, SetExpression]]) -> list[Item]:
        for variable, values in reversed(clauses):
            items = [Family(items, variable, values)]
        return items

    clause = then(keyword("for") >> word << keyword("in"), set_expression)
    return fix(
        lambda items: then(item.apply(lambda one: [one]) | "{" >> _all(items) << "}", many(clause)).combine(repeat)
    )


def _all(groups: Parser[list[Any]]) -> Parser[list[Any]]:
    return many(groups).apply(lambda lists: [each for items in lists for each in items])


word = node(Word, regex(r"(?![_ε](?!\w))\w+['′]*")).named("name")
text = quoted.named("string")
nothing = or_(keyword("_"), keyword("ε")).to(None)
value: Parser[Hashable] = or_(nothing, word, text.apply(lambda found: found or None))
state: Parser[Hashable] = (word | text).named("state")

character_range = ahead(text >> "..") >> fix(
    'a range goes from one character to a later one, as in "a".."z"',
    then(text << "..", text).where(is_range, "not a range").combine(CharacterRange),
)
set_operand = or_(word, "{" >> separated(character_range | value, ",") << "}")
set_expression: Parser[SetExpression] = then(set_operand, many(then(or_("+", "-"), set_operand))).combine(
    lambda first, others: [("+", first), *others]
)

call = then(word, "(" >> separated(value, ",") << ")").named("call")
calls: Parser[Calls] = separated(call, ",", min=1) | "{" >> separated(call, ",", min=1) << "}"
no_calls: Parser[Calls] = succeed([])

triple = "(" >> then(value << ",", state << ",", value) << ")"
left = triple | "(" >> then(succeed(None), state << ",", value) << ")"
right = triple | then(succeed(None), state, succeed(None))
before = optional(":") >> ((calls << optional(",")) | no_calls)
transition = then(left, before << or_("->", "→"), right, "," >> calls | no_calls).named("transition")

action: Parser[Item] = then(or_("?", "-", "+"), "[" >> transition << "]").combine(
    lambda sign, parts: Rule(sign, *parts)
)
declaration = then(word, optional(literal("*").to(True), False))
function = then(
    word,
    "(" >> separated(word, ",") << ")" << "=" << "{",
    (separated(declaration, ",") << ":") | succeed([]),
    calls | no_calls,
    _all(_items(action)),
    (calls | no_calls) << "}",
).combine(FunctionDefinition)

definition = or_(
    then(word << "=", set_expression).combine(SetDefinition),
    function,
    then(node(Word, keyword("start")), state.apply(lambda one: [one])).combine(States),
    then(node(Word, keyword("final")), separated(state, ",", min=1)).combine(States),
)
statements = definition.apply(lambda one: [one]) | _items(transition.apply(lambda parts: Rule("", *parts)))
automaton: Parser[list[Statement]] = spaced(_all(statements), whitespace | line_comment("#") | comment)
