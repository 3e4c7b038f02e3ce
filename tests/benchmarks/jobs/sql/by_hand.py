"""SQL by hand: one regex for the tokens, recursive descent and precedence climbing."""

import re

from tests.benchmarks.jobs.sql import tree, vocabulary

TOKEN = re.compile(
    rf"(?:\s+|{vocabulary.COMMENT})*+(?:(?P<name>{vocabulary.WORD})|(?P<sign>[-+*/%(),.;=]|<[>=]?|>=?|!=|\|\|)"
    rf"|(?P<number>{vocabulary.NUMBER})|(?P<string>{vocabulary.STRING})|(?P<quoted>{vocabulary.QUOTED_NAME})"
    r"|(?P<error>.)|(?P<eof>\Z))"
)
KEYWORDS, TYPES = frozenset(vocabulary.KEYWORDS), frozenset(vocabulary.TYPES)
DECODERS = {"number": vocabulary.number_value, "string": vocabulary.string_value}
CONSTANTS = {"NULL": None, "TRUE": True, "FALSE": False}
PREDICATES = frozenset(["IS", "NOT", "LIKE", "IN", "BETWEEN"])
LEVELS = [["OR"], ["AND"], [*vocabulary.COMPARISONS, *PREDICATES], ["||"], ["+", "-"], ["*", "/", "%"]]
POWER = {sign: power for power, level in enumerate(LEVELS, 1) for sign in level}
AND_POWER, COMPARISON_POWER = POWER["AND"], POWER["="]
JOINS = frozenset(["JOIN", "INNER", "CROSS", "LEFT", "RIGHT", "FULL"])


def tokenize(text):
    """Pairs of a kind and a text. A sign is its own kind, and so is a keyword, in capitals."""
    tokens = []
    for found in TOKEN.finditer(text):
        kind = found.lastgroup
        value = found[kind]
        if kind == "name":
            capitals = value.upper()
            tokens.append((capitals if capitals in KEYWORDS else kind, value))
        elif kind == "quoted":
            tokens.append(("name", value[1:-1]))
        else:
            tokens.append((value if kind == "sign" else kind, value))
    return tokens


def parse(text):
    tokens = [*tokenize(text), ("eof", ""), ("eof", "")]
    at, kind = 0, tokens[0][0]

    def advance():
        nonlocal at, kind
        at += 1
        passed, kind = kind, tokens[at][0]
        return passed

    def unexpected():
        return ValueError(f"unexpected {tokens[at][1]!r}, token {at}")

    def expect(wanted):
        if kind != wanted:
            raise unexpected()
        return advance()

    def accept(wanted):
        if kind != wanted:
            return False
        advance()
        return True

    def phrase(first, *rest):
        """Whether the words are there. The first one decides."""
        if not accept(first):
            return False
        for word in rest:
            expect(word)
        return True

    def after(wanted, item):
        expect(wanted)
        return item()

    def name():
        expect("name")
        return tokens[at - 1][1]

    def number():
        expect("number")
        return vocabulary.number_value(tokens[at - 1][1])

    def commas(item):
        items = [item()]
        while kind == ",":
            advance()
            items.append(item())
        return items

    def parenthesized(rule, *arguments):
        expect("(")
        inner = rule(*arguments)
        expect(")")
        return inner

    def names():
        return parenthesized(commas, name)

    def type_():
        if kind not in TYPES:
            raise unexpected()
        return tree.Type(advance(), parenthesized(commas, number) if kind == "(" else None)

    def expression(limit=0):
        if kind == "name":
            left = column_or_call()
        elif kind in DECODERS:
            left = tree.Literal(DECODERS[kind](tokens[at][1]))
            advance()
        else:
            left = other_operand()
        while kind in POWER and (power := POWER[kind]) > limit:
            left = predicate(left) if kind in PREDICATES else tree.Binary(advance(), left, expression(power))
        return left

    def column_or_call():
        path = [tokens[at][1]]
        advance()
        if kind == "(":
            advance()
            call = tree.Call(path[0], accept("DISTINCT"), [] if kind == ")" else commas(argument))
            expect(")")
            return call
        while kind == ".":
            advance()
            path.append(name())
        return tree.Column(path)

    def argument():
        return tree.Star(None) if accept("*") else expression()

    def other_operand():
        if kind in CONSTANTS:
            return tree.Literal(CONSTANTS[advance()])
        if kind == "-":
            return tree.Unary(advance(), expression(len(LEVELS)))
        if kind == "NOT":
            return tree.Unary(advance(), expression(AND_POWER))
        if accept("CASE"):
            return case()
        if accept("CAST"):
            return parenthesized(lambda: tree.Cast(expression(), after("AS", type_)))
        if accept("EXISTS"):
            return tree.Exists(parenthesized(query))
        return parenthesized(query if at_subquery() else expression)

    def at_subquery():
        return tokens[at + 1][0] in ("SELECT", "WITH")

    def case():
        subject, branches = None if kind == "WHEN" else expression(), []
        while kind == "WHEN" or not branches:
            branches.append((after("WHEN", expression), after("THEN", expression)))
        otherwise = expression() if accept("ELSE") else None
        expect("END")
        return tree.Case(subject, branches, otherwise)

    def value():
        return expression(COMPARISON_POWER)

    def predicate(left):
        if accept("IS"):
            negated = accept("NOT")
            expect("NULL")
            return tree.IsNull(left, negated)
        negated = accept("NOT")
        if accept("LIKE"):
            return tree.Like(left, negated, value())
        if accept("IN"):
            return tree.In(left, negated, parenthesized(query) if at_subquery() else parenthesized(commas, expression))
        return tree.Between(left, negated, after("BETWEEN", value), after("AND", value))

    def aliased(item):
        return tree.Aliased(item, name() if kind == "name" or accept("AS") else None)

    def column():
        if accept("*"):
            return tree.Star(None)
        if kind == "name" and tokens[at + 1][0] == "." and tokens[at + 2][0] == "*":
            star = tree.Star(name())
            phrase(".", "*")
            return star
        return aliased(expression())

    def table():
        return aliased(parenthesized(query) if kind == "(" else name())

    def source():
        left = table()
        while kind in JOINS:
            join_kind = "INNER" if kind == "JOIN" else advance()
            if join_kind not in ("INNER", "CROSS"):
                accept("OUTER")
            right = after("JOIN", table)
            condition = expression() if accept("ON") else names() if accept("USING") else None
            left = tree.Join(left, join_kind, right, condition)
        return left

    def where():
        return expression() if accept("WHERE") else None

    def select():
        expect("SELECT")
        return tree.Select(
            accept("DISTINCT"),
            commas(column),
            commas(source) if accept("FROM") else None,
            where(),
            commas(expression) if phrase("GROUP", "BY") else None,
            expression() if accept("HAVING") else None,
        )

    def common_table():
        return name(), after("AS", lambda: parenthesized(query))

    def ordering():
        return expression(), advance() if kind in ("ASC", "DESC") else "ASC"

    def query():
        common_tables, body = commas(common_table) if accept("WITH") else None, select()
        while kind in ("UNION", "INTERSECT", "EXCEPT"):
            operator = advance()
            body = tree.Compound("UNION ALL" if operator == "UNION" and accept("ALL") else operator, body, select())
        order = commas(ordering) if phrase("ORDER", "BY") else None
        limit, offset = number() if accept("LIMIT") else None, number() if accept("OFFSET") else None
        return tree.Query(common_tables, body, order, limit, offset)

    def reference():
        target, columns, action = after("REFERENCES", name), names() if kind == "(" else None, None
        if phrase("ON", "DELETE"):
            action = "SET NULL" if phrase("SET", "NULL") else "CASCADE" if accept("CASCADE") else expect("RESTRICT")
        return tree.Reference(target, columns, action)

    def check():
        return tree.Constraint(expect("CHECK"), parenthesized(expression))

    def key_kind():
        return "PRIMARY KEY" if phrase("PRIMARY", "KEY") else expect("UNIQUE")

    def column_constraint():
        if kind == "REFERENCES":
            return reference()
        if kind == "CHECK":
            return check()
        if kind == "DEFAULT":
            return tree.Constraint(advance(), value())
        return tree.Constraint("NOT NULL" if phrase("NOT", "NULL") else key_kind(), None)

    def table_element():
        if kind == "name":
            definition = tree.ColumnDefinition(name(), type_(), [])
            while kind != "," and kind != ")":
                definition.constraints.append(column_constraint())
            return definition
        if phrase("FOREIGN", "KEY"):
            return tree.Constraint("FOREIGN KEY", (names(), reference()))
        return check() if kind == "CHECK" else tree.Constraint(key_kind(), names())

    def row():
        return parenthesized(commas, expression)

    def assignment():
        return name(), after("=", expression)

    def statement():
        if phrase("INSERT", "INTO"):
            return tree.Insert(name(), names() if kind == "(" else None, commas(row) if accept("VALUES") else query())
        if accept("UPDATE"):
            return tree.Update(name(), after("SET", lambda: commas(assignment)), where())
        if phrase("DELETE", "FROM"):
            return tree.Delete(name(), where())
        if phrase("DROP", "TABLE"):
            return tree.DropTable(phrase("IF", "EXISTS"), name())
        if not accept("CREATE"):
            return query()
        if accept("TABLE"):
            return tree.CreateTable(phrase("IF", "NOT", "EXISTS"), name(), parenthesized(commas, table_element))
        return tree.CreateIndex(accept("UNIQUE"), after("INDEX", name), after("ON", name), names())

    statements = []
    while kind != "eof":
        statements.append(statement())
        expect(";")
    return statements
