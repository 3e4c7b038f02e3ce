"""Grammars of many shapes, for the tests of generation."""

import operator
import re
import struct

from combi import (
    Lexer,
    ahead,
    eof,
    extensible,
    fail,
    fix,
    forward,
    infix_left,
    infix_none,
    infix_right,
    keyword,
    literal,
    many,
    not_,
    one,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    scoped,
    separated,
    some,
    spaced,
    state,
    succeed,
    text,
    then,
    token,
    whitespace,
)

integer = regex("[0-9]+").apply(int).named("integer")
word = regex("[a-z]+").named("word")
letters = text(many(some(str.isalpha), min=1))
anything = some(lambda item: True)


def pack(*operands):
    return operands


arithmetic = spaced(
    fix(
        lambda expression: operators(
            integer | "(" >> expression << ")",
            [
                [prefix("-", operator.neg)],
                [infix_left("*", operator.mul), infix_left("/", operator.floordiv)],
                [infix_left("+", operator.add), infix_left("-", operator.sub)],
            ],
        )
    )
)

KEYWORDS = ("let", "in", "if", "then", "else", "fun")


def keyword_language(name, skip=whitespace):
    let, in_, if_, then_, else_, fun = map(keyword, KEYWORDS)
    return spaced(
        fix(
            lambda expression: or_(
                then(let, name, "=", expression, in_, expression).named("let"),
                then(if_, expression, then_, expression, optional(else_ >> expression)).named("if"),
                then(fun, many(name, min=1), "->", expression).named("fun"),
                separated(many(name | integer | "(" >> expression << ")", min=1), or_("-", "/"), min=1),
            )
        ),
        skip,
    )


unreserved = word.where(lambda name: name not in KEYWORDS, "a keyword is no name")
let_language = keyword_language(unreserved)
netstring = (integer << ":").bind(lambda length: text(many(anything, min=length, max=length))) << ","


def left_recursive():
    total, product, call = forward("total"), forward("product"), forward("call")
    total.define(then(total, "+", product) | then(total, "-", product) | product)
    product.define(then(product, "*", product).where(lambda parts: parts[2] != 0, "times zero") | call | integer)
    call.define(then((call | word).named("callee"), "(", separated(total, ","), ")"))
    return spaced(total)


def declarations():
    declare = keyword("var") >> word.update(lambda names, name: (*(names or ()), name)) << ";"
    use = then(word, state).where(lambda found: found[0] in (found[1] or ()), "not declared") << "!"
    return spaced(fix(lambda block: many(or_(declare, use, scoped("{" >> block << "}")))))


def growing_language():
    command = extensible("go")
    return separated(command.extend("+" >> regex("[A-Z]+").apply(literal)) | command, ";")


def many_levels():
    symbols = ["*", "+", "<<", "&", "|", "&&", "||", "??", "=>", "~>"]
    guarded = [infix_left(symbol << not_(or_("&", "|")), pack) for symbol in map(literal, symbols)]
    levels = [[postfix("!", pack)], [infix_right("^", pack)], [prefix("-", pack)], *([entry] for entry in guarded)]
    levels += [[infix_none("<=", pack), infix_none("<", pack)], [prefix(keyword("not"), pack)]]
    return spaced(fix(lambda expression: operators(word | "(" >> expression << ")", levels)))


def statements(name, number):
    """A language of blocks, on tokens."""
    expression = fix(
        lambda expression: operators(
            name | number | "(" >> expression << ")" | "[" >> separated(expression, ",") << "]",
            [[prefix("-", pack)], [infix_right("**", pack)], [infix_left("*", pack)], [infix_none("==", pack)]],
        )
    )

    def statement(itself):
        block = then(":", token("NEWLINE"), token("INDENT")) >> many(itself, min=1) << token("DEDENT")
        return or_(
            then("if", expression, block, optional("else" >> block)).named("if"),
            then(name, "=", expression) << token("NEWLINE"),
            expression << token("NEWLINE"),
        )

    return many(fix(statement))


def python_lexer():
    kinds = {
        "name": text(then(some(str.isalpha), many(some(str.isalnum)))),
        "int": regex("[0-9]+"),
        "op": or_("==", "=", "**", "*", "-", ":", ",", "(", ")", "[", "]"),
    }
    return Lexer(kinds, skip=[whitespace, regex("#.*")], keywords=["if", "else"], indentation=True)


blocks = statements(token("name"), token("int").apply(int))

GRAMMARS = {
    "tokens with no lexer": blocks,
    "tokens by predicate": many(some(lambda item: item.type == "NUMBER").apply(lambda item: int(item.value)), min=1),
    "arithmetic": arithmetic,
    "keywords by where": let_language,
    "keywords by lookahead": keyword_language(not_(or_(*map(keyword, KEYWORDS))) >> word),
    "keywords by character": keyword_language(not_(or_(*map(keyword, KEYWORDS))) >> letters),
    "comments": keyword_language(unreserved, whitespace | regex("--.*") | regex(r"(?s)/\*.*?\*/")),
    "netstrings": many(netstring, min=1),
    "counted by regex": many(integer.bind(lambda length: regex(f"(?s).{{{length}}}")), min=1),
    "binary records": b"\x89REC"
    >> many(regex(b"(?s).{4}").bind(lambda head: regex(b"(?s).{%d}" % struct.unpack(">I", head)))),
    "counted bytes": anything.bind(lambda length: many(anything, min=length, max=length)),
    "left recursion": left_recursive(),
    "many levels": many_levels(),
    "declarations": declarations(),
    "extensions": growing_language(),
    "tags by bind": fix(lambda tag: ("<" >> word << ">").bind(lambda name: many(tag | word) << f"</{name}>")),
    "tags by where": fix(
        lambda tag: then("<" >> word << ">", many(tag), "</" >> word << ">").where(lambda t: t[0] == t[2], "mismatch")
    ),
    "until a mark": "/*" >> text(many(not_("*/") >> some(lambda c: c in "*/a"))) << "*/",
    "lookahead": many(ahead("ab") >> word << " " | ahead(regex("[A-Z]{2}")) >> letters << "."),
    "lookahead that decides": ahead(anything).bind(lambda first: integer if first.isdigit() else letters),
    "call or name": spaced(many(word << not_("(") | then(word, "(", ")"))),
    "last line": many(then(word, eof) | then(word, "\n")),
    "shadowed": many(then(integer, or_("<", "<="), integer, ";")),
    "greedy": many(then(optional("a"), regex("[ab]"), many("b"), regex("[bc]")), min=8),
    "commitment": spaced(many("#" >> fix("a flag", or_("0", "1")) | "#x" | word | fail("no"))),
    "address": separated(integer.where(lambda n: n < 256, "too big"), ".", min=4),
    "colors": many(letters.where({"red", "green", "blue"}.__contains__, "no color") << ",", min=1),
    "any case": spaced(then(keyword("select", ignore_case=True), separated(word, ",", min=1, trailing=True))),
    "rare characters": many(some(lambda c: "\u16a0" < c < "\u16b0") | some(lambda c: ord(c) % 5003 == 77), min=1),
    "lines": separated(spaced(many(word, min=1), regex("[ \t]")), "\n", min=1),
    "two skips": spaced(many("[" >> spaced(many(word), or_(",", ";")) << "]")),
    "numbers": then(one(1000), many(some(lambda n: n < 0)), some(lambda item: isinstance(item, float))),
    "words": then("begin", many(some(lambda item: item in {"left", "right"})), "end"),
    "empty rounds": then(many(optional("a")), many(succeed(1), min=2), regex("b*", re.IGNORECASE)),
}

UNREACHABLE = {"shadowed": ['the alternative "<="'], "commitment": ['the alternative "#x"']}
