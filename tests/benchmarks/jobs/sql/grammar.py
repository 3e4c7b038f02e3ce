"""The language in combi, on text. `script` matches statements that each end with a semicolon."""

from functools import partial, reduce

from combi import (
    forward,
    infix_left,
    keyword,
    literal,
    many,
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
    whitespace,
)
from tests.benchmarks.jobs.sql import tree, vocabulary


def words(phrase):
    """The keywords of `phrase`, in any case. It yields the phrase."""
    first, *rest = (keyword(word, ignore_case=True) for word in phrase.split())
    return then(first, *rest).to(phrase) if rest else first


def any_of(*phrases):
    return or_(*map(words, phrases))


def flag(phrase):
    return optional(words(phrase).to(True), False)


def commas(item):
    return separated(item, ",", min=1)


def parenthesized(inner):
    return "(" >> inner << ")"


def binary(symbol, build=tree.Binary):
    return infix_left(words(symbol) if symbol[0].isalpha() else symbol, partial(build, symbol))


def predicate(build, *parts):
    return postfix(then(*parts).apply(lambda values: lambda operand: build(operand, *values)))


name = or_(
    not_(any_of(*vocabulary.KEYWORDS)) >> regex(vocabulary.WORD),
    regex(vocabulary.QUOTED_NAME).apply(lambda quoted: quoted[1:-1]),
).named("name")
number = regex(vocabulary.NUMBER).apply(vocabulary.number_value).named("number")
string = regex(vocabulary.STRING).apply(vocabulary.string_value).named("string")
comment = regex(vocabulary.COMMENT).named("comment")
names = parenthesized(commas(name))
type_ = then(any_of(*vocabulary.TYPES), optional(parenthesized(commas(number)))).combine(tree.Type).named("type")

expression = forward("expression")
query = forward("query")

constant = or_(number, string, words("NULL").to(None), words("TRUE").to(True), words("FALSE").to(False))
star = literal("*").to(tree.Star(None))
branch = then(words("WHEN") >> expression, words("THEN") >> expression)
operand = or_(
    constant.apply(tree.Literal),
    then(
        words("CASE") >> optional(expression),
        many(branch, min=1),
        optional(words("ELSE") >> expression) << words("END"),
    ).combine(tree.Case),
    words("CAST") >> parenthesized(then(expression, words("AS") >> type_)).combine(tree.Cast),
    words("EXISTS") >> parenthesized(query).apply(tree.Exists),
    then(name, "(" >> flag("DISTINCT"), separated(star | expression, ",") << ")").combine(tree.Call),
    separated(name, ".", min=1).apply(tree.Column),
    parenthesized(query | expression),
).named("expression")
value = operators(
    operand,
    [
        [prefix("-", partial(tree.Unary, "-"))],
        [binary("*"), binary("/"), binary("%")],
        [binary("+"), binary("-")],
        [binary("||")],
    ],
)
expression.define(
    operators(
        value,
        [
            [
                *map(binary, vocabulary.COMPARISONS),
                predicate(tree.IsNull, words("IS") >> flag("NOT") << words("NULL")),
                predicate(tree.Like, flag("NOT"), words("LIKE") >> value),
                predicate(tree.In, flag("NOT"), words("IN") >> parenthesized(query | commas(expression))),
                predicate(tree.Between, flag("NOT"), words("BETWEEN") >> value, words("AND") >> value),
            ],
            [prefix(words("NOT"), partial(tree.Unary, "NOT"))],
            [binary("AND")],
            [binary("OR")],
        ],
    )
)

alias = optional(optional(words("AS")) >> name)
where = optional(words("WHERE") >> expression)
column = or_(star, (name << "." << "*").apply(tree.Star), then(expression, alias).combine(tree.Aliased))
table = then(name | parenthesized(query), alias).combine(tree.Aliased).named("table")
join_kind = any_of("LEFT", "RIGHT", "FULL") << optional(words("OUTER")) | any_of("INNER", "CROSS")
join = then(
    optional(join_kind, "INNER") << words("JOIN"),
    table,
    optional(words("ON") >> expression | words("USING") >> names),
)
source = then(table, many(join)).combine(lambda first, joins: reduce(lambda a, b: tree.Join(a, *b), joins, first))
select = then(
    words("SELECT") >> flag("DISTINCT"),
    commas(column),
    optional(words("FROM") >> commas(source)),
    where,
    optional(words("GROUP BY") >> commas(expression)),
    optional(words("HAVING") >> expression),
).combine(tree.Select)
compound = operators(select, [[binary(each, tree.Compound) for each in ["UNION ALL", "UNION", "INTERSECT", "EXCEPT"]]])
query.define(
    then(
        optional(words("WITH") >> commas(then(name, words("AS") >> parenthesized(query)))),
        compound,
        optional(words("ORDER BY") >> commas(then(expression, optional(any_of("ASC", "DESC"), "ASC")))),
        optional(words("LIMIT") >> number),
        optional(words("OFFSET") >> number),
    ).combine(tree.Query)
)

reference = then(
    words("REFERENCES") >> name,
    optional(names),
    optional(words("ON DELETE") >> any_of("CASCADE", "RESTRICT", "SET NULL")),
).combine(tree.Reference)
check = then(words("CHECK"), parenthesized(expression)).combine(tree.Constraint)
column_constraint = or_(
    any_of("NOT NULL", "PRIMARY KEY", "UNIQUE").apply(lambda kind: tree.Constraint(kind, None)),
    then(words("DEFAULT"), value).combine(tree.Constraint),
    check,
    reference,
)
table_element = or_(
    then(name, type_, many(column_constraint)).combine(tree.ColumnDefinition),
    then(any_of("PRIMARY KEY", "UNIQUE"), names).combine(tree.Constraint),
    then(words("FOREIGN KEY"), then(names, reference)).combine(tree.Constraint),
    check,
)

rows = words("VALUES") >> commas(parenthesized(commas(expression)))
assignments = words("SET") >> commas(then(name, "=" >> expression))
elements = parenthesized(commas(table_element))
statement = or_(
    query,
    then(words("INSERT INTO") >> name, optional(names), rows | query).combine(tree.Insert),
    then(words("UPDATE") >> name, assignments, where).combine(tree.Update),
    then(words("DELETE FROM") >> name, where).combine(tree.Delete),
    then(words("CREATE TABLE") >> flag("IF NOT EXISTS"), name, elements).combine(tree.CreateTable),
    then(words("CREATE") >> flag("UNIQUE"), words("INDEX") >> name, words("ON") >> name, names).combine(
        tree.CreateIndex
    ),
    then(words("DROP TABLE") >> flag("IF EXISTS"), name).combine(tree.DropTable),
).named("statement")

script = spaced(many(statement << ";"), whitespace | comment)
