"""The language's words and tokens. Every keyword is reserved, in any case."""

TYPES = ["BIGINT", "BOOLEAN", "CHAR", "DATE", "DECIMAL", "INTEGER", "REAL", "TEXT", "TIMESTAMP", "VARCHAR"]
KEYWORDS = [
    *TYPES,
    *["ALL", "AND", "AS", "ASC", "BETWEEN", "BY", "CASCADE", "CASE", "CAST", "CHECK", "CREATE", "CROSS", "DEFAULT"],
    *["DELETE", "DESC", "DISTINCT", "DROP", "ELSE", "END", "EXCEPT", "EXISTS", "FALSE", "FOREIGN", "FROM", "FULL"],
    *["GROUP", "HAVING", "IF", "IN", "INDEX", "INNER", "INSERT", "INTERSECT", "INTO", "IS", "JOIN", "KEY", "LEFT"],
    *["LIKE", "LIMIT", "NOT", "NULL", "OFFSET", "ON", "OR", "ORDER", "OUTER", "PRIMARY", "REFERENCES", "RESTRICT"],
    *["RIGHT", "SELECT", "SET", "TABLE", "THEN", "TRUE", "UNION", "UNIQUE", "UPDATE", "USING", "VALUES", "WHEN"],
    *["WHERE", "WITH"],
]
COMPARISONS = ["=", "<>", "!=", "<", "<=", ">", ">="]

WORD = r"[A-Za-z_][A-Za-z0-9_]*"
QUOTED_NAME = r'"[^"]+"'
NUMBER = r"[0-9]+(?:\.[0-9]+)?"
STRING = r"'[^']*(?:''[^']*)*'"
COMMENT = r"--[^\n]*|/\*[\s\S]*?\*/"


def number_value(source):
    return float(source) if "." in source else int(source)


def string_value(source):
    return source[1:-1].replace("''", "'")
