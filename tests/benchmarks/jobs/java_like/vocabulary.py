"""The language's words and signs."""

PRIMITIVES = ["boolean", "char", "double", "int", "long", "void"]
MODIFIERS = ["abstract", "final", "private", "protected", "public", "static"]
CONSTANTS = ["false", "null", "this", "true"]
KEYWORDS = [
    *PRIMITIVES,
    *MODIFIERS,
    *CONSTANTS,
    *["break", "case", "catch", "class", "continue", "default", "do", "else", "enum", "extends", "finally", "for"],
    *["if", "implements", "import", "instanceof", "new", "return", "switch", "throw", "try", "while"],
]

PREFIXES = ["++", "--", "+", "-", "!", "~"]
# The binary operators that group to the left, tightest first.
LEVELS = [
    ["*", "/", "%"],
    ["+", "-"],
    ["<<", ">>"],
    ["<", ">", "<=", ">=", "instanceof"],
    ["==", "!="],
    ["&"],
    ["^"],
    ["|"],
    ["&&"],
    ["||"],
]
ASSIGNMENTS = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="]
OPERATORS = {*PREFIXES, *ASSIGNMENTS, *(sign for level in LEVELS for sign in level)} - {*KEYWORDS}
SIGNS = sorted([*OPERATORS, *"(){}[];,.?:"], key=lambda sign: (-len(sign), sign))

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"0x[0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
CHARACTER = r"'(?:[^'\\\n]|\\.)'"
LINE_COMMENT = r"//[^\n]*"
BLOCK_COMMENT = r"/\*[\s\S]*?\*/"
