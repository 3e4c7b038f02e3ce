"""Lua for Lark's LALR parser. The actions run during the parse, where Lark has no spans to give them."""

from functools import partial
from types import SimpleNamespace

import lark

from examples import lua_parser as lua
from tests.benchmarks.jobs.lua.strings import LONG_COMMENT, short_string_value

GRAMMAR = r"""
block: (stat | ";")* [retstat]
?stat: varlist "=" explist -> assign
    | functioncall
    | "::" name "::" -> label
    | "break" -> break
    | "goto" name -> goto
    | "do" block "end" -> do
    | "while" exp "do" block "end" -> while
    | "repeat" block "until" exp -> repeat
    | "if" exp "then" block elseifs ["else" block] "end" -> if
    | "for" name "=" exp "," exp ["," exp] "do" block "end" -> numeric_for
    | "for" namelist "in" explist "do" block "end" -> generic_for
    | "function" path [":" name] funcbody -> function_statement
    | "local" "function" name funcbody -> local_function
    | "local" attnamelist ["=" explist] -> local
retstat: "return" [explist] ";"?
elseifs: elseif*
elseif: "elseif" exp "then" block
path: name ("." name)*
attnamelist: local_name ("," local_name)*
local_name: name ["<" name ">"]
varlist: var ("," var)*
namelist: name ("," name)*
explist: exp ("," exp)*

!?exp: exp "or" conjunction -> binary | conjunction
!?conjunction: conjunction "and" comparison -> binary | comparison
!?comparison: comparison ("<" | ">" | "<=" | ">=" | "~=" | "==") bit_or -> binary | bit_or
!?bit_or: bit_or "|" bit_xor -> binary | bit_xor
!?bit_xor: bit_xor "~" bit_and -> binary | bit_and
!?bit_and: bit_and "&" shift -> binary | shift
!?shift: shift ("<<" | ">>") concatenation -> binary | concatenation
!?concatenation: sum ".." concatenation -> binary | sum
!?sum: sum ("+" | "-") product -> binary | product
!?product: product ("*" | "/" | "//" | "%") factor -> binary | factor
!?factor: ("not" | "#" | "-" | "~") factor -> unary | operand "^" factor -> binary | operand
?operand: "nil" -> nil | "true" -> true | "false" -> false | DECIMAL -> decimal | HEXADECIMAL -> hexadecimal
    | string | vararg | "function" funcbody | prefixexp | table

// The priority makes `f() (g)` one call, as in Lua, and not two statements.
?prefixexp.2: var | functioncall | "(" exp ")" -> parenthesized
?var: name | prefixexp "[" exp "]" -> index | prefixexp "." name -> member
functioncall: prefixexp args -> call | prefixexp ":" name args -> method_call
args: "(" (exp ("," exp)*)? ")" | table | string
funcbody: "(" parlist ")" block "end"
parlist: (name ("," name)* ("," vararg)? | vararg)?
table: "{" (field (("," | ";") field)* ("," | ";")?)? "}"
?field: "[" exp "]" "=" exp -> keyed_field | name "=" exp -> named_field | exp
vararg: "..."
name: NAME
string: STRING -> short_string | LONG_STRING -> long_string

NAME: /[A-Za-z_][A-Za-z0-9_]*/
HEXADECIMAL.2: /0[xX][0-9a-fA-F.]+(?:[pP][+-]?[0-9]+)?/
DECIMAL: /(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?/
STRING: /"[^"\\\r\n]*(?:\\(?:z\s*|\r\n|[\s\S])[^"\\\r\n]*)*"/ | /'[^'\\\r\n]*(?:\\(?:z\s*|\r\n|[\s\S])[^'\\\r\n]*)*'/
LONG_STRING: /\[(?P<level>=*)\[[\s\S]*?\](?P=level)\]/
%ignore /[ \t\r\n\f\v]+/
"""
IGNORED = rf"%ignore /{LONG_COMMENT}|--[^\r\n]*|\A#![^\n]*/"

NODES = {
    "assign": lua.Assign,
    "label": lua.Label,
    "break": lua.Break,
    "goto": lua.Goto,
    "do": lua.Do,
    "while": lua.While,
    "repeat": lua.Repeat,
    "if": lua.If,
    "elseif": lua.ElseIf,
    "numeric_for": lua.NumericFor,
    "generic_for": lua.GenericFor,
    "function_statement": lua.FunctionStatement,
    "local_function": lua.LocalFunction,
    "local": lua.Local,
    "local_name": lua.LocalName,
    "parenthesized": lua.Parenthesized,
    "index": lua.Index,
    "member": lua.Member,
    "call": lua.Call,
    "method_call": lua.MethodCall,
    "funcbody": lua.Function,
    "keyed_field": lua.KeyedField,
    "named_field": lua.NamedField,
    "vararg": lua.Vararg,
}
LISTS = ["elseifs", "path", "attnamelist", "varlist", "namelist", "explist", "args", "parlist"]
ACTIONS = {
    **{rule: lambda parts, build=build: build(None, *parts) for rule, build in NODES.items()},
    **dict.fromkeys(LISTS, list),
    "block": lambda parts: parts if parts[-1] else parts[:-1],
    "retstat": lambda parts: lua.Return(None, parts[0] or []),
    "table": partial(lua.Table, None),
    "binary": lambda parts: lua.Binary(None, parts[1].value, parts[0], parts[2]),
    "unary": lambda parts: lua.Unary(None, parts[0].value, parts[1]),
    "name": lambda parts: lua.Name(None, parts[0].value),
    "nil": lambda _: lua.Constant(None, None),
    "true": lambda _: lua.Constant(None, True),
    "false": lambda _: lua.Constant(None, False),
    "decimal": lambda parts: lua.Constant(None, lua.decimal_value(parts[0].value)),
    "hexadecimal": lambda parts: lua.Constant(None, lua.hexadecimal_value(parts[0].value)),
    "short_string": lambda parts: lua.Constant(None, short_string_value(parts[0].value)),
    "long_string": lambda parts: lua.Constant(None, lua.long_string_value(parts[0].value)),
}


def make_parser():
    actions = SimpleNamespace(**ACTIONS)
    return lark.Lark(GRAMMAR + IGNORED, start="block", parser="lalr", lexer="basic", transformer=actions).parse
