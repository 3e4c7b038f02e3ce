"""SCRIPT's grammar: LAMB's patterns and expressions with some more forms, then domains, then modules."""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from itertools import chain
from typing import Any

from combi import (
    Parser,
    Spanned,
    ahead,
    eof,
    forward,
    infix_left,
    infix_right,
    keyword,
    literal,
    many,
    not_,
    operators,
    optional,
    or_,
    postfix,
    regex,
    separated,
    spaced,
    spanned,
    succeed,
    then,
)
from interpreters.lamb import syntax as lamb
from interpreters.lamb.syntax import across, binary, located, quotation
from interpreters.lamb.tree import UNDEFINED, Binding, Case, Constant, Name, Span, Tree, Unary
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
    return located(lamb.node_parts(part).apply(Phrase))


def _typed(tree: Tree, domain: Tree | None) -> Tree:
    return tree if domain is None else Typed(tree, domain, span=across(tree, domain))


# Domains


def _repeated(mark: Spanned[str]) -> Callable[[Tree], Tree]:
    return lambda item: Unary(mark.value, item, span=Span(item.span.start, mark.end))


domain = forward("domain")
field = then(name, ":" >> domain).combine(_typed) | domain
simple_domain = forward("domain")
simple_domain.define(
    operators(
        or_(
            name,
            phrase(simple_domain),
            located(or_(lamb.tuples(field), quotation.apply(Constant), literal("?").to(UNDEFINED))),
        ),
        [[postfix(spanned(or_("*", "+")).apply(_repeated))]],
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
    )
)

# Patterns and expressions

pattern, simple_pattern = forward("pattern"), forward("pattern")
_simple, _whole = lamb.patterns(
    name, then(pattern, optional(":" >> domain)).combine(_typed), pattern, phrase(simple_pattern)
)
simple_pattern.define(_simple)
pattern.define(_whole)

expression, atom = forward("expression"), forward("expression")

parameter = simple_pattern | located(then(keyword("VAL"), simple_pattern).combine(Unary))
heading: Parser[Any] = or_(
    then(name << ".", name, many(parameter)),
    then(succeed(None), name, many(parameter, min=1)),
    then(succeed(None), pattern, succeed([])),
)
definition = located(
    then(heading, optional(":" >> domain), "=" >> expression).combine(lambda head, *rest: Definition(*head, *rest))
)
local: Parser[Tree] = then(many(keyword("LET") >> definition, min=1), keyword("IN") >> expression).combine(Local)


def _arms(patterns: list[Tree], value: Tree) -> list[Binding]:
    return [Binding(pattern, value) for pattern in patterns]


arm = then(many("/" >> pattern, min=1), "->" >> expression).combine(_arms)
case = then(keyword("CASE") >> expression, many(arm, min=1) << keyword("END")).combine(
    lambda subject, arms: Case(subject, tuple(chain(*arms)))
)
generator = then("|" >> pattern, "<-" >> expression, many("::" >> expression)).combine(Generator)
sequence = or_(
    then("<" >> expression, ".." >> expression << ">").combine(Range),
    then("<" >> expression, many(generator, min=1) << ">").combine(Comprehension),
)
change = then(expression << "=", expression).combine(Binding)


def _suffixed(subject: Tree, suffix: Spanned[Name | list[Binding]]) -> Tree:
    span = Span(subject.span.start, suffix.end)
    if isinstance(suffix.value, Name):
        return Select(subject, suffix.value, span=span)
    return Update(subject, tuple(suffix.value), span=span)


primary = or_(lamb.atoms(name, expression), phrase(atom), located(or_(sequence, case, keyword("THIS").apply(Name))))
suffix = spanned(or_("." >> name, "{" >> separated(change, ",", min=1) << "}")).named("operator")
atom.define(then(primary, many(suffix)).combine(lambda subject, suffixes: reduce(_suffixed, suffixes, subject)))
# A semicolon also ends a rule of a SYNTAX module.
semicolon = ";" << not_(name >> "::=")
expression.define(lamb.expressions(expression, pattern, atom, local, semicolon))

# Modules

_token = quotation | regex(lamb.WORD) | regex(r"\S")
_section_end = or_(one_of(HEADINGS), keyword("END"), eof)


def _or_malformed(section: str, entry: Parser[Any], unparsed: Parser[list[Name]]) -> Parser[Tree]:
    """An entry, or else whatever stands in its place, so that one mistake does not hide the others."""
    return or_(entry, located(unparsed.apply(partial(Malformed, parser=spaced(entry, lamb.skip), section=section))))


def _up_to_semicolon(section: str, entry: Parser[Any]) -> Parser[list[Tree]]:
    ended = located(entry) << or_(";", ahead(_section_end)).named("';'")
    piece = not_(";" | _section_end) >> or_(name << ahead(or_("::=", "=")), _token.to(None))
    unparsed = or_(many(piece, min=1) << optional(";"), literal(";").to([])).apply(
        lambda names: list(filter(None, names))
    )
    return keyword(section) >> many(_or_malformed(section, ended, unparsed))


def _rules(section: str) -> Parser[list[Tree]]:
    negated = optional(keyword("NOT").to(True), False)
    terminal = then(negated, quotation, optional(".." >> quotation), optional(or_("*", "+"), "")).combine(Terminal)
    items: Parser[list[Terminal | Name]] = many(or_(located(terminal), name << not_("::=")))
    action: Parser[Tree | None] = optional(":" >> expression)
    alternative = located(then(items, action).combine(Alternative))
    rule = then(name << "::=", separated(alternative, "|", min=1), succeed(section == "LEXIS")).combine(Rule)
    # SKIP is not reserved: with no `::=` after it, it cannot be the start of a rule.
    skip = (keyword("SKIP") >> separated(name, ",", min=1)).apply(Skip)
    return _up_to_semicolon(section, rule | skip)


def _files(section: str, subject: Parser[Tree | None]) -> Parser[list[File]]:
    path = quotation.where(lambda text: "\0" not in text, "a path cannot hold a zero byte")
    file = located(then(succeed(section), subject, path).combine(File))
    return keyword(section) >> many(file << _gap, min=1)


_gap = optional(or_(",", ";"))
exports = one_of(["EXPORTS", "EXPORT"]) >> many(name.apply(Export) << _gap, min=1)
one_import = then(name, optional("(" >> separated(name, ",") << ")")).combine(Import)
imports = one_of(["IMPORTS", "IMPORT"]) >> many(one_import << _gap, min=1)
domains = _up_to_semicolon(
    "DOMAINS",
    or_(
        then(name << "=", domain).combine(DomainDefinition),
        then(separated(name, ",", min=1) << ":", domain).combine(Declaration),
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
    closing = keyword("END") >> name | located(optional(keyword("END")) >> eof.to(Name("")))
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
