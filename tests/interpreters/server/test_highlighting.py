import pytest

from combi import Lexer, keyword, many, or_, regex, spaced, then, token
from combi.tools import from_grammar
from interpreters.server.highlighting import TOKEN_TYPES, semantic_tokens
from interpreters.server.languages import Language
from tests.interpreters.server.documents import analyse

name = regex("[a-z]+").named("name")
digits = many(regex("[0-9]"), min=1)
lexer = Lexer({"id": regex("[a-z]+"), "INT": regex("#[0-9]+")}, keywords=["if"], skip=[" ", regex(";.*")])
PUBLISHED = 's = { "go" ( n | q | i ) } . n = /[a-z]+/ . q = "\'" { n } "\'" . i = /[0-9]+/ . c = "#" /.*/ .'


def painted(language, text):
    """Each token as `type:text`, decoded as an editor does."""
    data = semantic_tokens(analyse(language, text))
    lines = [line.encode("utf-16-le") for line in text.replace("\r\n", "\n").split("\n")]
    found, line, column = [], 0, 0
    for down, across, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, across + column * (not down)
        found.append(f"{TOKEN_TYPES[kind]}:{lines[line][2 * column : 2 * (column + length)].decode('utf-16-le')}")
    return " ".join(found)


@pytest.mark.parametrize(
    ("language", "text", "tokens"),
    [
        ("lua", 'local e = "😀" .. 0x1F -- end', 'keyword:local string:"😀" number:0x1F comment:-- end'),
        ("lua", "x = [[a\r\n\r\nb]] --[[c\r\n]] y = nil", "string:[[a string:b]] comment:--[[c comment:]] keyword:nil"),
        ("lua", "if a then f(1 2) end", "keyword:if keyword:then number:1 number:2 keyword:end"),
        ("calc", "x = 1.5e3 # size", "number:1.5e3 comment:# size"),
        (
            "lamb",
            "LET f'' = \"a\" IN 1 PLUS TT ! c",
            'keyword:LET string:"a" keyword:IN number:1 keyword:PLUS keyword:TT comment:! c',
        ),
        (
            "script",
            "MODULE A DEFINITIONS DEF n = 1 END A",
            "keyword:MODULE keyword:DEFINITIONS keyword:DEF number:1 keyword:END",
        ),
        ("wirth", 'a = "x" | /y/ . (* c *)', 'string:"x" string:/y/ comment:(* c *)'),
        (spaced(then(keyword("set"), name)), "set set", "keyword:set"),
        (spaced(many(keyword("select", ignore_case=True) | regex("[a-z]+"))), "SeLeCt it", "keyword:SeLeCt"),
        (
            spaced(many(or_("#include", "not in", regex("[a-z]+")))),
            "#include not in x",
            "keyword:#include keyword:not in",
        ),
        (then(digits, ".", digits).named("RealLiteral"), "12.5", "number:12.5"),
        (spaced(many(regex("[a-z]+"))).named("string list"), "ab", ""),
        (
            Language(many(or_(*map(token, ["keyword", "id", "INT"]))), lexer),
            "if a #1 ;c",
            "keyword:if number:#1 comment:;c",
        ),
        (
            from_grammar(PUBLISHED, tight="n,q,i,c", skip="c", keywords=True, ignore_case=True),
            "GO far go 'go' go 12 # go",
            "keyword:GO keyword:go string:'go' keyword:go number:12 comment:# go",
        ),
    ],
)
def test_what_is_highlighted(language, text, tokens):
    assert painted(language, text) == tokens
