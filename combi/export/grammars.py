"""Writes parsers and lexers. Each is there twice: as compiled code, and as a graph for the machine."""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Iterator
from functools import cache
from pathlib import PurePath
from types import MethodType
from typing import Any, NoReturn

from funcparserlib.lexer import Token

from combi.analysis.characters import LISTED_CLASSES, predicate_class
from combi.analysis.firsts import CHARACTERS
from combi.analysis.inputs import empty_input
from combi.analysis.terminals import as_text
from combi.engine.compiler.code import NOTE_REACH
from combi.engine.compiler.ir import Origin, Target, procedures
from combi.engine.compiler.program import Program
from combi.engine.compiler.regular import POSSESSIVE_START, for_this_python
from combi.engine.machine import Machine
from combi.engine.running import Runner
from combi.export import standalone
from combi.export.definitions import SourceLinker
from combi.export.linker import Referrer
from combi.export.literals import pattern_literal
from combi.export.sources import SourceFile
from combi.export.symbols import Code, Deferred, Part, Section, Symbol, is_name, statement, symbols_in
from combi.grammar import nodes
from combi.grammar.graph import children, mistake, on_cycles, rule_name, walk
from combi.grammar.nodes import Node
from combi.lexer import Lexer
from combi.parser import Parser, node_of
from combi.words import is_word_character

_STRING_OR_NAME = re.compile(r"""(b?'(?:\\.|[^'\\])*'|b?"(?:\\.|[^"\\])*"|\.?\w+)""")
_TYPES = {"text": (str,), "bytes": (bytes,), "items": (list, tuple), "lexed": (list,)}
# Compiled code notes how far it got, and hands deep input over, for a machine that takes over halfway. Here the
# machine starts afresh.
_SIMPLIFICATIONS = {
    rf"(?m)^ *{re.escape(NOTE_REACH)}\n": "",
    r"(?m)^( *)return run\.fail\(i\)$": r"\1return None",
    r"(?m)^( *)return run\.descend\(.*$": r"\1raise Halt",
}


class GrammarLinker(SourceLinker):
    def __init__(self) -> None:
        super().__init__({Token: standalone.BaseToken, nodes.node_type: standalone.with_fields})
        self.machine = Section("load_machine", "The grammar as it was written, and a machine that explains failures.")
        self.unicode = Section("load_unicode", "The compiled code for text that is not all ASCII.")
        self.inner_parsers: dict[Node, Symbol] = {}
        self.in_bare_cycles: set[Node] = set()  # `operators` closes some cycles with a choice, and with no rule
        self.stub = cache(lambda rule: nodes.Reference(rule.name))

    def define(self, symbol: Symbol, value: Any) -> None:
        if isinstance(value, Node):
            self.define_node(symbol, value)
        elif isinstance(value, MethodType) and value.__func__ is Parser.parse:
            symbol.assign([self.inner_parser(value.__self__), ".parse"])
        elif isinstance(value, Parser | Lexer) or any(value is each for each in (Parser, Lexer, Runner)):
            self.refuse_parser()
        else:
            super().define(symbol, value)
        if value is Machine:  # its module does this, to give it its tables of methods
            symbol.afterwards.append(statement(symbol, ".__init_subclass__()"))

    def refuse_parser(self) -> NoReturn:
        self.refuse(
            "it builds or uses a parser while parsing",
            "an exported action can only call the parse method of a parser that was built beforehand",
        )

    def method_called(self, value: Any, file: SourceFile, node: ast.AST) -> Symbol | None:
        attribute = file.parents[node]
        if not isinstance(value, Parser) or getattr(attribute, "attr", None) != "parse":
            return None
        options = {each.arg for each in getattr(file.parents[attribute], "keywords", ())}
        if type(value).parse is not Parser.parse or options & {"lexer", "max_depth"}:
            self.refuse_parser()
        return self.symbol(value.parse)

    def inner_parser(self, parser: Any) -> Symbol:
        root = node_of(parser)
        if root not in self.inner_parsers:
            self.inner_parsers[root] = Symbol("inner_parser")
            self.inner_parsers[root].assign(self.parser(parser, None))
        return self.inner_parsers[root]

    # Graphs

    def inspect(self, root: Node) -> None:
        _check_is_static(root, self.referrer.rule)
        self.in_bare_cycles |= on_cycles(
            walk(root), lambda node: [] if type(node) is nodes.Reference else children(node)
        )

    def define_node(self, symbol: Symbol, node: Node) -> None:
        kind = type(node)
        name = node.name if isinstance(node, nodes.Named | nodes.Reference) else None
        self.referrer = Referrer(name or self.referrer.rule)
        symbol.stem = "node"
        if isinstance(node, nodes.Reference):
            symbol.assign(self.call(kind, node.name))
            if node.body:
                symbol.afterwards.append(statement(symbol, ".body = ", self.symbol(node.body)))
            return
        fields = list(getattr(kind, "__match_args__", ()))
        while fields and getattr(node, fields[-1]) is getattr(kind, fields[-1], fields):
            fields.pop()
        symbol.assign(self.call(kind, *(getattr(node, field) for field in fields)))
        if isinstance(node, nodes.Choice) and node in self.in_bare_cycles:
            symbol.in_steps = self.call(kind, ()), [symbol, ".options = ", *self.code(node.options)]

    def for_the_machine(self, kind: type, argument: Any) -> Deferred:
        """The graph is linked before the compiled code, since only the graph says which rule holds an action."""
        graph, symbol = self.symbol(argument), Symbol("interpreter")
        self.finish()
        symbol.assign(self.call(kind, graph))
        return Deferred(self.machine, symbol)

    # Parsers and lexers

    def parser(self, parser: Parser[Any], lexer: Lexer | None) -> Code:
        root = node_of(parser)
        self.inspect(root)
        sample = [] if lexer else empty_input(root)
        kind: Any = "lexed" if lexer else {str: "text", bytes: "bytes", list: "items"}[type(sample)]
        interpreter = self.for_the_machine(standalone.Interpreter, root)
        runner = Runner(root)
        has_two = kind == "text" and runner.reads_classes
        start = self.compiled(runner.compiled(Target(kind, ascii=has_two, portable=True)))
        options: dict[str, Any] = {"lexer": self.lexer(lexer)} if lexer else {}
        if has_two:
            wide = self.compiled(runner.compiled(Target(kind, portable=True)))
            options["unicode_start"] = Deferred(self.unicode, wide)
        return self.call(standalone.StandaloneParser, start, _TYPES[kind], interpreter, **options)

    def lexer(self, lexer: Lexer) -> Symbol:
        runners = [runner for tier in lexer._tiers for _, runner in tier]
        for runner in runners:
            self.inspect(runner.node)
        explainer = self.for_the_machine(standalone.LexerExplainer, lexer._kinds)

        @cache
        def matcher(runner: Runner, program: Program) -> Any:
            if program.regex:
                return program.regex.match
            interpreter = self.for_the_machine(standalone.Interpreter, runner.node)
            (symbol := Symbol("kind")).assign(self.call(standalone.CompiledKind, self.compiled(program), interpreter))
            return symbol

        def tiers(*, is_ascii: bool) -> Symbol:
            def row(name: str, runner: Runner) -> tuple[str, int, Any]:
                program = runner.compiled(Target("text", ascii=is_ascii, portable=True))
                return name, program.firsts.codes & CHARACTERS, matcher(runner, program)

            return self.symbol([[row(*kind) for kind in tier] for tier in lexer._tiers])

        arguments = [tiers(is_ascii=True), lexer._keywords, lexer._indentation, explainer]
        if any(runner.reads_classes for runner in runners):
            arguments.append(Deferred(self.unicode, tiers(is_ascii=False)))
        (symbol := Symbol("lexer")).assign(self.call(standalone.StandaloneLexer, *arguments))
        return symbol

    # Compiled code

    def compiled(self, program: Program) -> Symbol:
        """The first function of `program`."""
        module = program.module
        every = procedures(module.root)[::-1]
        for procedure in every:
            module.function(procedure)
        symbols = {module.name_of(procedure): Symbol(module.name_of(procedure)) for procedure in every}
        local_names: set[str] = set()

        def piece(word: str) -> str | Symbol:
            """The compiler gives no local the name of a global, so a name can be told by its spelling alone."""
            if word in module.namespace.values and word not in symbols:
                symbols[word] = self.symbol(self.without_graph(module.namespace.values[word]))
                symbols[word].suggest(word, Part.GENERATED)
            elif word not in symbols and is_name(word):
                if word in vars(builtins):
                    symbols[word] = self.imported("builtins", word)
                else:
                    local_names.add(word)
            return symbols.get(word, word)

        for procedure in every:
            source, symbol = module.sources[procedure], symbols[module.name_of(procedure)]
            for pattern, replacement in _SIMPLIFICATIONS.items():
                source = re.sub(pattern, replacement, source)
            symbol.statement = list(map(piece, _STRING_OR_NAME.split(source)))
            symbol.needs = symbols_in(symbol.statement[: symbol.statement.index(symbol)])  # for a decorator
            symbol.place, symbol.is_function = ("the grammar's rules", 0), not symbol.needs
        for symbol in symbols.values():
            symbol.shadowed_by |= local_names
        return symbols[module.name_of(module.root)]

    def without_graph(self, constant: Any) -> Any:
        """Compiled code needs nodes only to tell left-recursive rules apart."""
        if isinstance(constant, nodes.Reference):
            return self.stub(constant)
        if type(constant) is list and constant and all(type(each) is Origin for each in constant):
            rules: Iterator[Any] = (each if type(each) is nodes.Reference else None for each, _ in constant)
            return [Origin(rule and self.stub(rule), None) for rule in rules]
        return constant

    def pattern(self, source: str | bytes) -> Code:
        """What depends on the version of Python is left to the one that runs the module."""
        if POSSESSIVE_START not in (text := as_text(source)):
            return self.with_classes(source)
        adapted: Code = [self.symbol(for_this_python), "(", *self.with_classes(text), ")"]
        return adapted if isinstance(source, str) else [*adapted, ".encode('latin-1')"]

    def with_classes(self, source: str | bytes) -> Code:
        """`source`, with a call in place of each long class of Unicode, to which every version adds characters."""
        if isinstance(source, bytes) or source.isascii():
            return [pattern_literal(source)]
        listings: dict[str, Code] = {}
        for predicate in [is_word_character, *(getattr(str, name) for name in LISTED_CLASSES)]:
            chars = predicate_class(predicate)
            assert chars
            if (listing := chars.rest or chars.common) in source:
                listings[listing] = [*self.call(predicate_class, predicate), ".rest" if chars.rest else ".common"]
        parts = re.split(f"({'|'.join(map(re.escape, listings))})", source) if listings else [source]
        return [piece for part in parts if part for piece in (" + ", *listings.get(part, [pattern_literal(part)]))][1:]


def _check_is_static(root: Node, rule: str | None) -> None:
    """Refuse a grammar whose rules are known only while it parses."""
    pending, seen = [(root, rule)], {root}
    for node, rule in pending:
        match node:
            case nodes.Named(_, name) | nodes.Reference(name=str(name)):
                rule = name
            case nodes.Reference(body=nodes.Choice((nodes.Bind(nodes.ReadContext()), base))):
                _refuse_extensible(rule or rule_name(base))
            case nodes.Update(_, function) if any(isinstance(each, Node) for each in getattr(function, "args", ())):
                pending.append((function.args[0], rule))  # type: ignore[attr-defined]
            case nodes.Bind(item, continuation):
                code = getattr(getattr(continuation, "args", [None])[0], "__code__", None)
                place = f" ({PurePath(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
                advice = "keep what was read in the state with `update`, and test it with `where`; or use a regex"
                message = f"cannot export a bind{place}, as it builds parsers while parsing: {advice}"
                raise mistake(message, rule or rule_name(item))
        pending += ((child, rule) for child in children(node) if child not in seen)
        seen.update(children(node))


def _refuse_extensible(rule: str | None) -> NoReturn:
    advice = "list its alternatives with `|`, and choose among them with `state` and `where`"
    raise mistake(f"cannot export an extensible rule, as it gets new parsers while parsing: {advice}", rule)
