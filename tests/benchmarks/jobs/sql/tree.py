"""The tree that both parsers build. It has no spans, so that one language measures plain actions."""

from dataclasses import make_dataclass


def kind(name, parts):
    made = make_dataclass(name, parts.split(), slots=True)
    made.__module__ = __name__
    return made


Column = kind("Column", "path")
Literal = kind("Literal", "value")
Star = kind("Star", "table")
Call = kind("Call", "function distinct arguments")
Cast = kind("Cast", "value type")
Case = kind("Case", "subject branches otherwise")
Exists = kind("Exists", "query")
Unary = kind("Unary", "operator operand")
Binary = kind("Binary", "operator left right")
IsNull = kind("IsNull", "value negated")
Like = kind("Like", "value negated pattern")
In = kind("In", "value negated choices")
Between = kind("Between", "value negated low high")

Aliased = kind("Aliased", "value alias")
Join = kind("Join", "left kind right condition")
Select = kind("Select", "distinct columns sources where groups having")
Compound = kind("Compound", "operator left right")
Query = kind("Query", "common_tables body order limit offset")
Insert = kind("Insert", "table columns rows")
Update = kind("Update", "table assignments where")
Delete = kind("Delete", "table where")

Type = kind("Type", "name sizes")
Constraint = kind("Constraint", "kind detail")
Reference = kind("Reference", "table columns on_delete")
ColumnDefinition = kind("ColumnDefinition", "name type constraints")
CreateTable = kind("CreateTable", "if_not_exists name elements")
CreateIndex = kind("CreateIndex", "unique name table columns")
DropTable = kind("DropTable", "if_exists name")
