"""SCRIPT's grammar: LAMB's patterns and expressions with some more forms, then domains, then modules."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import Any

from combi import (
    Parser,
    Span,
    ahead,
    eof,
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
    regex,
    separated,
    spaced,
    succeed,
    then,
)
from interpreters.lamb import syntax as lamb
from interpreters.lamb.syntax import binary, quotation, unary
from interpreters.lamb.tree import Binding, Case, Constant, Name, Tree, Unary
from interpreters.script.tree import (
    Alternative,
    Comprehension,
    Declaration,
    Definition,
    DomainDefinition,
    Export,
    File,
    Generator,
    Import,
    Local,
    Malformed,
    Module,
    Phrase,
    Range,
    Rule,
    Select,
    Skip,
    Terminal,
    Typed,
    Update,
)

HEADINGS = (
    *("MODULE", "SYNTAX", "PROJECT", "EXPORTS", "EXPORT", "IMPORTS", "IMPORT", "DOMAINS", "DEFINITIONS", "LEXIS"),
    *("INFILES", "OUTFILES", "COMPONENTS"),
)
name = lamb.names([*lamb.KEYWORDS, *HEADINGS, "CASE", "END", "THIS"])


def one_of(words: Iterable[str]) -> Parser[str]:
    return or_(*map(keyword, words))


def phrase(part: Parser[Tree]) -> Parser[Tree]:
    return node(Phrase.at, lamb.node_parts(part))


def _typed(span: Span, tree: Tree, domain: Tree | None) -> Tree:
    return tree if domain is None else Typed.at(span, tree, domain)


# Domains

domain = forward("domain")
field = node(Typed.at, name, ":" >> domain) | domain
simple_domain = forward("domain")
simple_domain.define(
    operators(
        or_(name, phrase(simple_domain), lamb.tuples(field), node(Constant.at, quotation | literal("?").to(None))),
        [[postfix(or_("*", "+").apply(unary))]],
        spans=True,
    )
)
domain.define(
    operators(
        simple_domain,
        [
            [infix_left(keyword("EXT"), partial(binary, "EXT"))],
            [infix_left("|", partial(binary, "|"))],
            [infix_right("->", partial(binary, "->"))],
        ],
        spans=True,
    )
)

# Patterns and expressions

pattern, simple_pattern = forward("pattern"), forward("pattern")
_simple, _whole = lamb.patterns(name, node(_typed, pattern, optional(":" >> domain)), pattern, phrase(simple_pattern))
simple_pattern.define(_simple)
pattern.define(_whole)

expression, atom = forward("expression"), forward("expression")

parameter = simple_pattern | node(Unary.at, keyword("VAL"), simple_pattern)
heading: Parser[Any] = or_(
    then(name << ".", name, many(parameter)),
    then(succeed(None), name, many(parameter, min=1)),
    then(succeed(None), pattern, succeed([])),
)
definition = node(
    lambda span, head, *rest: Definition.at(span, *head, *rest), heading, optional(":" >> domain), "=" >> expression
)
local = node(Local.at, many(keyword("LET") >> definition, min=1), keyword("IN") >> expression)


def _arms(patterns: list[Tree], value: Tree) -> list[Binding]:
    return [Binding(pattern, value) for pattern in patterns]


arm = then(many("/" >> pattern, min=1), "->" >> expression).combine(_arms)
arms = many(arm, min=1).apply(lambda found: tuple(chain(*found)))
case = node(Case.at, keyword("CASE") >> expression, arms << keyword("END"))
generator = then("|" >> pattern, "<-" >> expression, many("::" >> expression)).combine(Generator)
sequence = or_(
    node(Range.at, "<" >> expression, ".." >> expression << ">"),
    node(Comprehension.at, "<" >> expression, many(generator, min=1) << ">"),
)
change = then(expression << "=", expression).combine(Binding)


def _suffix(found: Name | list[Binding]) -> Callable[[Span, Tree], Tree]:
    if isinstance(found, Name):
        return lambda span, subject: Select.at(span, subject, found)
    return lambda span, subject: Update.at(span, subject, tuple(found))


primary = or_(lamb.atoms(name, expression), phrase(atom), sequence, case, node(Name.at, keyword("THIS")))
suffix = or_("." >> name, "{" >> separated(change, ",", min=1) << "}").named("operator")
atom.define(operators(primary, [[postfix(suffix.apply(_suffix))]], spans=True))
# A semicolon also ends a rule of a SYNTAX module.
semicolon = ";" << not_(name >> "::=")
expression.define(lamb.expressions(expression, pattern, atom, local, semicolon))

# Modules

_token = quotation | regex(lamb.WORD) | regex(r"\S")
_section_end = or_(one_of(HEADINGS), keyword("END"), eof)


def _or_malformed(section: str, entry: Parser[Any], unparsed: Parser[list[Name]]) -> Parser[Tree]:
    """An entry, or else whatever stands in its place, so that one mistake does not hide the others."""
    return entry | node(Malformed.at, unparsed, succeed(spaced(entry, lamb.skip)), succeed(section))


def _up_to_semicolon(section: str, entry: Parser[Any]) -> Parser[list[Tree]]:
    ended = entry << or_(";", ahead(_section_end)).named("';'")
    piece = not_(";" | _section_end) >> or_(name << ahead(or_("::=", "=")), _token.to(None))
    unparsed = or_(many(piece, min=1) << optional(";"), literal(";").to([])).apply(
        lambda names: list(filter(None, names))
    )
    return keyword(section) >> many(_or_malformed(section, ended, unparsed))


def _rules(section: str) -> Parser[list[Tree]]:
    negated = optional(keyword("NOT").to(True), False)
    terminal = node(Terminal.at, negated, quotation, optional(".." >> quotation), optional(or_("*", "+"), ""))
    items: Parser[list[Terminal | Name]] = many(or_(terminal, name << not_("::=")))
    action: Parser[Tree | None] = optional(":" >> expression)
    alternative = node(Alternative.at, items, action)
    rule = node(Rule.at, name << "::=", separated(alternative, "|", min=1), succeed(section == "LEXIS"))
    # SKIP is not reserved: with no `::=` after it, it cannot be the start of a rule.
    skip = node(Skip.at, keyword("SKIP") >> separated(name, ",", min=1))
    return _up_to_semicolon(section, rule | skip)


def _files(section: str, subject: Parser[Tree | None]) -> Parser[list[File]]:
    path = quotation.where(lambda text: "\0" not in text, "a path cannot hold a zero byte")
    file = node(File.at, succeed(section), subject, path)
    return keyword(section) >> many(file << _gap, min=1)


_gap = optional(or_(",", ";"))
exports = one_of(["EXPORTS", "EXPORT"]) >> many(name.apply(Export) << _gap, min=1)
one_import = then(name, optional("(" >> separated(name, ",") << ")")).combine(Import)
imports = one_of(["IMPORTS", "IMPORT"]) >> many(one_import << _gap, min=1)
domains = _up_to_semicolon(
    "DOMAINS",
    or_(
        node(DomainDefinition.at, name << "=", domain),
        node(Declaration.at, separated(name, ",", min=1) << ":", domain),
    ),
)

# An END inside a malformed definition may be that of a CASE.
_module_end = keyword("END") >> optional(name) >> or_(one_of(HEADINGS), eof)
_definition_end = or_(keyword("DEF"), _module_end, one_of(HEADINGS), eof)
_defined = keyword("DEF") >> or_(separated(name, ".", min=1), optional("(") >> separated(name, ","))
definitions = keyword("DEFINITIONS") >> many(
    _or_malformed(
        "DEFINITIONS",
        keyword("DEF") >> definition << ahead(keyword("DEF") | _section_end).named("the next DEF"),
        _defined << many(not_(_definition_end) >> _token),
    )
)


def _module(kind: str, *sections: Parser[Any]) -> Parser[Module]:
    entries: Parser[list[Tree]] = many(or_(imports, domains, *sections)).apply(lambda found: list(chain(*found)))
    # A module that the end of the file cuts short is still worth checking.
    closing = keyword("END") >> name | node(Name.at, optional(keyword("END")) >> eof.to(""))
    return then(keyword(kind), name, entries, closing).combine(Module)


module = or_(
    _module("MODULE", exports, definitions),
    _module("SYNTAX", exports, _rules("SYNTAX"), _rules("LEXIS")),
    _module(
        "PROJECT",
        _files("INFILES", domain << "="),
        _files("OUTFILES", domain << "="),
        _files("COMPONENTS", succeed(None)),
    ),
)

modules: Parser[list[Module]] = spaced(many(module, min=1), lamb.skip)
lone_expression: Parser[Tree] = spaced(expression, lamb.skip)
