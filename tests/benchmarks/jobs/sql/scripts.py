"""Seeded scripts: mostly queries, with keywords in capitals in most statements and in small letters in the rest."""

from tests.benchmarks.jobs.choices import Choices
from tests.benchmarks.jobs.sql.vocabulary import COMPARISONS

# Several of the names begin with a keyword, as real ones do.
TABLES = ["accounts", "customers", "invoices", "order_items", "orders", "products", "settings", '"user"']
COLUMNS = ["amount", "country", "created_at", "description", "id", "is_active", "name", "order_id", "price", "total"]
STRINGS = ["'open'", "'2024-02-29'", "'O''Neill'", "'PT'", "'waiting for payment'", "''"]
TYPES = ["INTEGER", "INTEGER", "BIGINT", "TEXT", "VARCHAR(80)", "DECIMAL(10, 2)", "BOOLEAN", "DATE", "TIMESTAMP"]
JOINS = ["JOIN", "JOIN", "INNER JOIN", "LEFT JOIN", "LEFT JOIN", "LEFT OUTER JOIN", "RIGHT JOIN", "FULL OUTER JOIN"]
COMMENTS = ["-- For the monthly report.\n", "/* Slow without an index;\n   see the query plan. */\n"]


def make_script(size, seed=0):
    """Whole statements, until there are `size` characters or more."""
    writer, statements = Writer(seed), []
    while size > 0:
        statement = f"{writer.maybe(0.2, writer.one_of(*COMMENTS))}{writer.statement()};\n"
        statements.append(statement.lower() if writer.rng.random() < 0.3 else statement)
        size -= len(statement) + 1
    return "\n".join(statements)


class Writer(Choices):
    def several(self, make, least, most, separator=", "):
        return separator.join(make() for _ in range(self.rng.randint(least, most)))

    def table(self):
        return self.one_of(*TABLES)

    def name(self):
        return self.one_of(*COLUMNS)

    def names(self):
        return f"({self.several(self.name, 1, 2)})"

    def column(self):
        return self.maybe(0.6, self.one_of(*"acop") + ".") + self.name()

    def constant(self):
        return self.pick(
            (5, lambda: str(self.rng.randrange(10 ** self.rng.randint(1, 4)))),
            (2, lambda: f"{self.rng.uniform(-20, 200):.2f}"),
            (4, lambda: self.one_of(*STRINGS)),
            (1, lambda: self.one_of("NULL", "TRUE", "FALSE")),
        )

    def case(self):
        branches = self.several(lambda: f"WHEN {self.test(0)} THEN {self.value(0)}", 1, 2, " ")
        return f"CASE {branches}{self.maybe(0.7, ' ELSE ' + self.constant())} END"

    def value(self, depth):
        nested = depth > 0
        return self.pick(
            (12, self.column),
            (4, self.constant),
            (3 * nested, lambda: f"{self.value(depth - 1)} {self.one_of(*'+-*/%', '||')} {self.value(depth - 1)}"),
            (nested, lambda: f"({self.value(0)} - {self.value(0)}) * {self.constant()}"),
            (2 * nested, lambda: f"{self.one_of('SUM', 'MAX', 'AVG', 'lower')}({self.value(depth - 1)})"),
            (nested, lambda: self.one_of("COUNT(*)", f"COUNT(DISTINCT {self.column()})", "now()")),
            (nested, lambda: f"COALESCE({self.column()}, {self.constant()})"),
            (0.5 * nested, lambda: f"CAST({self.column()} AS {self.one_of(*TYPES)})"),
            (0.7 * nested, self.case),
        )

    def test(self, depth):
        nested, negation = depth > 0, self.maybe(0.25, "NOT ")
        return self.pick(
            (10, lambda: f"{self.column()} {self.one_of('=', '=', *COMPARISONS)} {self.value(depth)}"),
            (2, lambda: f"{self.column()} IS {negation}NULL"),
            (1, lambda: f"{self.column()} {negation}LIKE '%son'"),
            (1, lambda: f"{self.column()} {negation}IN ({self.several(self.constant, 2, 5)})"),
            (1, lambda: f"{self.column()} {negation}BETWEEN {self.constant()} AND {self.constant()}"),
            (nested, lambda: f"{negation}({self.test(depth - 1)} OR {self.test(depth - 1)})"),
            (nested, lambda: f"{self.column()} {self.one_of('IN', 'NOT IN', '>')} {self.subquery(depth)}"),
            (0.5 * nested, lambda: f"{negation}EXISTS {self.subquery(depth)}"),
        )

    def where(self, depth):
        return self.maybe(0.8, "\nWHERE " + self.several(lambda: self.test(depth), 1, 3, "\n  AND "))

    def source(self, depth):
        table = self.pick((10, self.table), (depth > 0, lambda: self.subquery(depth)))
        return f"{table} {self.maybe(0.3, 'AS ')}{self.one_of(*'acop')}"

    def join(self, depth):
        return self.pick(
            (10, lambda: f"\n{self.one_of(*JOINS)} {self.source(depth)} ON {self.column()} = {self.column()}"),
            (1, lambda: f"\nJOIN {self.table()} USING {self.names()}"),
            (0.5, lambda: f"\nCROSS JOIN {self.table()}"),
        )

    def select(self, depth):
        columns = self.pick(
            (8, lambda: self.several(lambda: self.value(2) + self.maybe(0.3, f" AS {self.name()}"), 1, 2 + 2 * depth)),
            (1, lambda: self.one_of("*", "o.*")),
        )
        having = self.maybe(0.4, f"\nHAVING COUNT(*) > {self.rng.randrange(9)}")
        return (
            f"SELECT {self.maybe(0.1, 'DISTINCT ')}{columns}\nFROM {self.source(depth)}"
            + self.several(lambda: self.join(depth), 0, depth, "")
            + self.where(depth)
            + self.maybe(0.25, f"\nGROUP BY {self.several(self.column, 1, 2)}{having}")
        )

    def subquery(self, depth):
        return "(\n    " + self.select(depth - 1).replace("\n", "\n    ") + "\n)"

    def query(self):
        order = self.several(lambda: self.column() + self.one_of("", " ASC", " DESC"), 1, 2)
        return (
            self.maybe(0.1, f"WITH recent AS {self.subquery(2)}\n")
            + self.select(2)
            + self.maybe(0.1, f"\n{self.one_of('UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT')}\n{self.select(1)}")
            + self.maybe(0.5, f"\nORDER BY {order}")
            + self.maybe(0.3, f"\nLIMIT 50{self.maybe(0.3, ' OFFSET 100')}")
        )

    def insert(self):
        columns = self.rng.sample(COLUMNS, self.rng.randint(2, 6))
        rows = self.several(lambda: f"({self.several(self.constant, len(columns), len(columns))})", 1, 5, ",\n       ")
        data = self.pick((5, lambda: f"VALUES {rows}"), (1, lambda: self.select(1)))
        return f"INSERT INTO {self.table()} ({', '.join(columns)})\n{data}"

    def update(self):
        assignments = self.several(lambda: f"{self.name()} = {self.value(1)}", 1, 3)
        return f"UPDATE {self.table()}\nSET {assignments}{self.where(1)}"

    def create_table(self):
        action = self.maybe(0.5, " ON DELETE " + self.one_of("CASCADE", "RESTRICT", "SET NULL"))
        reference = f"REFERENCES {self.table()} (id){action}"
        check = f"CHECK ({self.name()} >= 0)"
        elements = ["id INTEGER PRIMARY KEY"]
        for column in self.rng.sample(COLUMNS, self.rng.randint(2, 8)):
            constraint = self.one_of("UNIQUE", f"DEFAULT {self.constant()}", check, reference)
            elements.append(
                f"{column} {self.one_of(*TYPES)}{self.maybe(0.5, ' NOT NULL')}{self.maybe(0.4, ' ' + constraint)}"
            )
        elements += self.rng.sample([f"UNIQUE {self.names()}", f"FOREIGN KEY {self.names()} {reference}", check], 1)
        return (
            f"CREATE TABLE {self.maybe(0.3, 'IF NOT EXISTS ')}{self.table()} (\n    " + ",\n    ".join(elements) + "\n)"
        )

    def statement(self):
        return self.pick(
            (10, self.query),
            (4, self.insert),
            (3, self.update),
            (2, self.create_table),
            (1, lambda: f"DELETE FROM {self.table()}{self.where(1)}"),
            (1, lambda: f"CREATE {self.maybe(0.3, 'UNIQUE ')}INDEX by_{self.name()} ON {self.table()} {self.names()}"),
            (0.5, lambda: f"DROP TABLE {self.maybe(0.5, 'IF EXISTS ')}{self.table()}"),
        )
