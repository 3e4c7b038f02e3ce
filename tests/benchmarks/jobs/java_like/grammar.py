"""The language in combi: `on_tokens` reads what `lexer` makes, and `on_text` is the same grammar with no lexer."""

from combi import (
    Lexer,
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
    then,
    token,
    whitespace,
)
from tests.benchmarks.jobs.java_like import tree, vocabulary


def any_keyword(words):
    return or_(*map(keyword, words))


def operator(symbol, build):
    """The two arguments of an entry in the operator table."""
    written = keyword(symbol) if symbol.isalpha() else symbol
    return written, lambda span, *operands: build(span, symbol, *operands)


def suffix(parser, build):
    return postfix(parser.apply(lambda value: lambda span, operand: build(span, operand, value)))


def expression_of(name, constant, type_name):
    expression = forward("expression")
    arguments = "(" >> separated(expression, ",") << ")"
    subscript = "[" >> expression << "]"
    operand = or_(
        node(tree.Name, name),
        node(tree.Literal, constant | any_keyword(vocabulary.CONSTANTS)),
        "(" >> expression << ")",
        node(tree.New, keyword("new") >> type_name, arguments),
        node(tree.NewArray, keyword("new") >> type_name, subscript),
    ).named("expression")
    conditional = ("?" >> expression << ":").apply(
        lambda if_true: lambda span, condition, if_false: tree.Conditional(span, condition, if_true, if_false)
    )
    table = [
        [
            suffix(arguments, tree.Call),
            suffix(subscript, tree.Index),
            suffix("." >> name, tree.Member),
            postfix(*operator("++", tree.Postfix)),
            postfix(*operator("--", tree.Postfix)),
        ],
        [prefix(*operator(symbol, tree.Unary)) for symbol in vocabulary.PREFIXES],
        *([infix_left(*operator(symbol, tree.Binary)) for symbol in level] for level in vocabulary.LEVELS),
        [infix_right(conditional)],
        [infix_right(*operator(symbol, tree.Binary)) for symbol in vocabulary.ASSIGNMENTS],
    ]
    expression.define(operators(operand, table, spans=True))
    return expression


def program_of(name, constant):
    type_name = any_keyword(vocabulary.PRIMITIVES) | name
    type_ = node(tree.Type, type_name, many(then("[", "]")).apply(len)).named("type")
    expression = expression_of(name, constant, type_name)

    initializer = forward("initializer")
    initializer.define(node(tree.Initializer, "{" >> separated(initializer, ",") << "}") | expression)
    declarator = node(tree.Declarator, name, optional("=" >> initializer))
    variables = node(tree.Variables, type_, separated(declarator, ",", min=1))
    parameter = node(tree.Parameter, type_, name).named("parameter")

    statement = forward("statement")
    block = node(tree.Block, "{" >> many(statement) << "}").named("block")
    condition = "(" >> expression << ")"
    label = keyword("case") >> expression | keyword("default").to(None)
    case = node(tree.Case, label << ":", many(statement))
    catch = node(tree.Catch, keyword("catch") >> "(" >> parameter << ")", block)
    statement.define(
        or_(
            block,
            node(tree.If, keyword("if") >> condition, statement, optional(keyword("else") >> statement)),
            node(tree.While, keyword("while") >> condition, statement),
            node(tree.DoWhile, keyword("do") >> statement, keyword("while") >> condition << ";"),
            node(tree.ForEach, keyword("for") >> "(" >> parameter, ":" >> expression << ")", statement),
            node(
                tree.For,
                keyword("for") >> "(" >> optional(variables | expression) << ";",
                optional(expression) << ";",
                separated(expression, ",") << ")",
                statement,
            ),
            node(tree.Switch, keyword("switch") >> condition, "{" >> many(case) << "}"),
            node(tree.Try, keyword("try") >> block, many(catch), optional(keyword("finally") >> block)),
            node(tree.Return, keyword("return") >> optional(expression) << ";"),
            node(tree.Throw, keyword("throw") >> expression << ";"),
            node(tree.Jump, any_keyword(["break", "continue"]) << ";"),
            variables << ";",
            node(tree.Evaluate, expression << ";"),
        ).named("statement")
    )

    member = forward("declaration")
    modifiers = many(any_keyword(vocabulary.MODIFIERS))
    parameters = "(" >> separated(parameter, ",") << ")"
    member.define(
        or_(
            node(
                tree.Class,
                modifiers,
                keyword("class") >> name,
                optional(keyword("extends") >> name),
                optional(keyword("implements") >> separated(name, ",", min=1)),
                "{" >> many(member) << "}",
            ),
            node(tree.Enum, modifiers, keyword("enum") >> name, "{" >> separated(name, ",") << "}"),
            node(tree.Method, modifiers, type_, name, parameters, block | literal(";").to(None)),
            node(tree.Field, modifiers, variables << ";"),
        ).named("declaration")
    )
    import_ = node(tree.Import, keyword("import") >> separated(name, ".", min=1) << ";")
    return node(tree.Program, many(import_), many(member))


word = regex(vocabulary.NAME)
CONSTANTS = {
    "number": regex(vocabulary.NUMBER),
    "string": regex(vocabulary.STRING),
    "character": regex(vocabulary.CHARACTER),
}
comment = (regex(vocabulary.LINE_COMMENT) | regex(vocabulary.BLOCK_COMMENT)).named("comment")

lexer = Lexer(
    {"name": word, **CONSTANTS, "sign": or_(*vocabulary.SIGNS)},
    skip=[whitespace, comment],
    keywords=vocabulary.KEYWORDS,
)
on_tokens = program_of(token("name"), or_(*map(token, CONSTANTS)))
on_text = spaced(
    program_of(
        (not_(any_keyword(vocabulary.KEYWORDS)) >> word).named("name"),
        or_(*(parser.named(kind) for kind, parser in CONSTANTS.items())),
    ),
    whitespace | comment,
)
