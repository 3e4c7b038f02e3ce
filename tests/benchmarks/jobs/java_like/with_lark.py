"""The language for Lark's LALR parser. The actions run during the parse, where Lark has no spans to give them."""

from functools import partial
from types import SimpleNamespace

import lark

from tests.benchmarks.jobs.java_like import tree, vocabulary

# With one token of lookahead, `a[]` and `a[i]` can be told apart only if the name is left as it is until after the
# bracket. That is why `index` and `type` both start with NAME.
RULES = r"""
program: imports members
imports: import*
import: "import" path ";"
path: NAME ("." NAME)*
members: member*
member: modifiers "class" NAME ["extends" NAME] ["implements" names] "{" members "}" -> class
    | modifiers "enum" NAME "{" names "}" -> enum
    | modifiers type NAME "(" parameters ")" block -> method
    | modifiers type NAME "(" parameters ")" ";" -> abstract_method
    | modifiers variables ";" -> field
names: (NAME ("," NAME)*)?
parameters: (parameter ("," parameter)*)?
parameter: type NAME
type: (NAME | primitive) dimension*
dimension: "[" "]"
variables: type declarators
declarators: declarator ("," declarator)*
declarator: NAME ["=" initializer]
?initializer: "{" (initializer ("," initializer)*)? "}" -> items | expression

block: "{" statement* "}"
statements: statement*
?statement: block
    | "if" "(" expression ")" statement ["else" statement] -> if
    | "while" "(" expression ")" statement -> while
    | "do" statement "while" "(" expression ")" ";" -> do_while
    | "for" "(" parameter ":" expression ")" statement -> for_each
    | "for" "(" [variables | expression] ";" [expression] ";" expressions ")" statement -> for
    | "switch" "(" expression ")" "{" cases "}" -> switch
    | "try" block catches ["finally" block] -> try
    | "return" [expression] ";" -> return
    | "throw" expression ";" -> throw
    | jump ";"
    | variables ";"
    | expression ";" -> evaluate
!jump: "break" | "continue"
cases: case*
case: "case" expression ":" statements | "default" ":" statements -> default
catches: catch*
catch: "catch" "(" parameter ")" block

expressions: (expression ("," expression)*)?
?conditional: level9 "?" expression ":" conditional -> choice | level9
?postfix: NAME -> name | compound
?compound: literal | "(" expression ")"
    | "new" (NAME | primitive) "(" expressions ")" -> new
    | "new" (NAME | primitive) "[" expression "]" -> new_array
    | postfix "(" expressions ")" -> call
    | postfix "." NAME -> select
    | NAME "[" expression "]" -> index_name
    | compound "[" expression "]" -> index
    | step
!step: postfix ("++" | "--")
"""


def any_of(texts):
    return "(" + " | ".join(f'"{text}"' for text in texts) + ")"


def grammar():
    operands = ["unary", *(f"level{index}" for index in range(len(vocabulary.LEVELS)))]
    ignored = [r"\s+", vocabulary.LINE_COMMENT, vocabulary.BLOCK_COMMENT]
    patterns = {name: getattr(vocabulary, name) for name in ["NAME", "NUMBER", "STRING", "CHARACTER"]}
    lines = [
        RULES,
        f"!modifiers: {any_of(vocabulary.MODIFIERS)}*",
        f"!?primitive: {any_of(vocabulary.PRIMITIVES)}",
        f"!literal: NUMBER | STRING | CHARACTER | {any_of(vocabulary.CONSTANTS)}",
        f"!?unary: {any_of(vocabulary.PREFIXES)} unary -> prefixed | postfix",
        *(
            f"!?{level}: {level} {any_of(signs)} {tighter} -> binary | {tighter}"
            for tighter, level, signs in zip(operands, operands[1:], vocabulary.LEVELS, strict=False)
        ),
        f"!?expression: conditional {any_of(vocabulary.ASSIGNMENTS)} expression -> binary | conditional",
        *(f"{name}: /{pattern}/" for name, pattern in patterns.items()),
        *("%ignore /" + pattern.replace("/", r"\/") + "/" for pattern in ignored),
    ]
    return "\n".join(lines)


NODES = {
    "program": tree.Program,
    "import": tree.Import,
    "class": tree.Class,
    "enum": tree.Enum,
    "method": tree.Method,
    "field": tree.Field,
    "parameter": tree.Parameter,
    "variables": tree.Variables,
    "declarator": tree.Declarator,
    "if": tree.If,
    "while": tree.While,
    "do_while": tree.DoWhile,
    "for_each": tree.ForEach,
    "for": tree.For,
    "switch": tree.Switch,
    "case": tree.Case,
    "try": tree.Try,
    "catch": tree.Catch,
    "return": tree.Return,
    "throw": tree.Throw,
    "jump": tree.Jump,
    "evaluate": tree.Evaluate,
    "choice": tree.Conditional,
    "prefixed": tree.Unary,
    "name": tree.Name,
    "literal": tree.Literal,
    "new": tree.New,
    "new_array": tree.NewArray,
    "call": tree.Call,
    "select": tree.Member,
    "index": tree.Index,
}
LISTS = "imports path members modifiers names parameters dimension declarators statements cases catches expressions"
# Lark's tokens are strings, so they stand in the tree as they are.
ACTIONS = {
    **{rule: lambda parts, build=build: build(None, *parts) for rule, build in NODES.items()},
    **dict.fromkeys(LISTS.split(), list),
    "block": partial(tree.Block, None),
    "items": partial(tree.Initializer, None),
    "abstract_method": lambda parts: tree.Method(None, *parts, None),
    "default": lambda parts: tree.Case(None, None, parts[0]),
    "type": lambda parts: tree.Type(None, parts[0], len(parts) - 1),
    "binary": lambda parts: tree.Binary(None, parts[1], parts[0], parts[2]),
    "step": lambda parts: tree.Postfix(None, parts[1], parts[0]),
    "index_name": lambda parts: tree.Index(None, tree.Name(None, parts[0]), parts[1]),
}


def make_parser():
    return lark.Lark(grammar(), start="program", parser="lalr", lexer="basic", transformer=SimpleNamespace(**ACTIONS))


def parse_tokens(parser, tokens):
    """The tree for a list of what `parser.lex` gives."""
    state = parser.parse_interactive().parser_state
    for token in tokens:
        state.feed_token(token)
    return state.feed_token(lark.Token("$END", ""), is_end=True)
