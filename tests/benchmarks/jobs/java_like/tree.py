"""The tree that all three parsers build. Spans take no part in equality."""

from dataclasses import field, make_dataclass

Node = make_dataclass("Node", [("span", tuple, field(compare=False, repr=False))], slots=True)


def kind(name, parts=""):
    made = make_dataclass(name, parts.split(), bases=(Node,), slots=True)
    made.__module__ = __name__
    return made


Name = kind("Name", "text")
Literal = kind("Literal", "text")
Unary = kind("Unary", "operator operand")
Postfix = kind("Postfix", "operator operand")
Binary = kind("Binary", "operator left right")
Conditional = kind("Conditional", "condition if_true if_false")
Call = kind("Call", "function arguments")
Index = kind("Index", "array index")
Member = kind("Member", "owner name")
New = kind("New", "type arguments")
NewArray = kind("NewArray", "type size")
Initializer = kind("Initializer", "items")

Block = kind("Block", "statements")
Evaluate = kind("Evaluate", "expression")
If = kind("If", "condition body otherwise")
While = kind("While", "condition body")
DoWhile = kind("DoWhile", "body condition")
For = kind("For", "start condition steps body")
ForEach = kind("ForEach", "variable items body")
Switch = kind("Switch", "subject cases")
Case = kind("Case", "value statements")
Try = kind("Try", "body catches cleanup")
Catch = kind("Catch", "parameter body")
Return = kind("Return", "value")
Throw = kind("Throw", "value")
Jump = kind("Jump", "keyword")

Type = kind("Type", "name dimensions")
Parameter = kind("Parameter", "type name")
Declarator = kind("Declarator", "name value")
Variables = kind("Variables", "type declarators")
Field = kind("Field", "modifiers variables")
Method = kind("Method", "modifiers type name parameters body")
Enum = kind("Enum", "modifiers name constants")
Class = kind("Class", "modifiers name base interfaces members")
Import = kind("Import", "path")
Program = kind("Program", "imports members")
