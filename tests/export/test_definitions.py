"""The user's functions, classes and constants are carried over, or imported, or refused."""

import ast
import re
import sys
import textwrap
from importlib import import_module, invalidate_caches
from pathlib import Path

import pytest

from combi import GrammarError
from combi.tools import export
from tests.export.exporting import loaded

SAMPLES = Path(__file__).with_name("samples.py")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Writes modules, and imports the first."""
    monkeypatch.syspath_prepend(tmp_path)

    def write(**sources):
        for name, source in sources.items():
            path = tmp_path / f"{name.replace('__', '/', 1)}.py"
            path.parent.mkdir(exist_ok=True)
            path.write_text(textwrap.dedent(source), "utf-8")
        invalidate_caches()
        return import_module(next(iter(sources)).replace("__", "."))

    yield write
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture(scope="module")
def samples():
    original = import_module("tests.export.samples")
    text = export(original.parser)
    return original, loaded(text), text


@pytest.mark.parametrize("name", re.findall(r'(?m)^    "(\w+)":', SAMPLES.read_text("utf-8")))
def test_a_sample_gives_the_same_value(samples, name):
    original, module, _ = samples
    assert repr(module.parse(name)) == repr(original.parser.parse(name))


def test_source_keeps_its_comments_and_what_is_unused_stays_behind(samples):
    _, _, text = samples
    assert "    # A comment stays.\n" in text
    assert "never_used" not in text


def test_a_module_without_combi_is_imported_and_one_with_it_is_copied_from(project):
    grammar = project(
        shop__grammar="""
            import shop.words
            from combi import literal
            from . import tree
            from .tree import PRICES as prices

            item = literal("a").apply(lambda a: (tree.Item(a), prices, shop.words.twice(a)))
            parser = item | literal("").to(tree.NIL)
        """,
        shop____init__="",
        shop__tree="""
            from typing import TYPE_CHECKING, NamedTuple
            if TYPE_CHECKING:
                import combi
            Item = NamedTuple("Item", [("name", str)])
            PRICES, NIL = {}, object()
        """,
        shop__words="from .spaces import blank\ndef twice(text): return text * 2",
        shop__spaces="from combi import whitespace as blank",
    )
    text, tree = export(grammar.parser), sys.modules["shop.tree"]
    item, prices, doubled = loaded(text).parse("a")
    assert (type(item), prices is tree.PRICES, doubled, loaded(text).parse("")) == (tree.Item, True, "aa", tree.NIL)
    imports = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Import | ast.ImportFrom)]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert {name for name in modules if name.partition(".")[0] not in sys.stdlib_module_names} == {"shop.tree"}


def test_an_earlier_export_that_the_package_imports_changes_nothing(project):
    source = """
        import logging
        from combi import spanned
        log = logging.getLogger("shop")
        parser = spanned("a").apply(lambda found: log.name)
    """
    parser = project(shop__grammar=source, shop____init__="").parser
    text = export(parser)
    assert project(shop__parser=text).parse("a") == "shop"
    assert export(parser) == text


def test_two_modules_may_use_one_name(project):
    source = """
        from dataclasses import dataclass
        from combi import literal
        {0}
        @dataclass
        class Node:
            text: str
        LIMIT = {1}
        def build(text):
            LIMIT_2 = 0
            return Node(f"{{text}} LIMIT {{LIMIT + LIMIT_2}}")
        parser = literal("{1}").apply(build){2}
    """
    grammar = project(first=source.format("import second", 1, " | second.parser"), second=source.format("", 2, ""))
    module = loaded(export(grammar.parser))
    assert [repr(module.parse(text)) for text in "12"] == ["Node(text='1 LIMIT 1')", "Node(text='2 LIMIT 2')"]


def test_what_a_class_finds_by_name_or_by_descent_is_copied_too(project):
    grammar = project(
        reflective="""
            from dataclasses import dataclass
            from typing import ClassVar
            from combi import literal

            @dataclass
            class Shape:
                sides: "ClassVar[int]" = 0

            class Square(Shape): pass
            class Circle(Shape): pass

            parser = literal("").apply(lambda _: [kind() for kind in Shape.__subclasses__()])
        """
    )
    assert repr(loaded(export(grammar.parser)).parse("")) == "[Square(), Circle()]"


def test_postponed_annotations_may_name_what_is_not_exported(project):
    grammar = project(
        postponed="""
            from __future__ import annotations
            import dataclasses
            from typing import ClassVar, Literal
            from combi import Parser, literal

            @dataclasses.dataclass
            class Node:
                count: ClassVar[int] = 0
                kind: Literal["a", '\\\\']
                _: dataclasses.KW_ONLY
                parser: Parser[Unknown] | None = None

            parser = literal("a").apply(Node)
        """
    )
    assert repr(loaded(export(grammar.parser)).parse("a")) == "Node(kind='a', parser=None)"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("action = eval('lambda x: x')", "the function <lambda> has no source: define it with def"),
        ("import threading; action = {'a': threading.Lock()}.get", "an object of the type lock has no source: make it"),
        ("def action(x): return missing", r"action \(faulty.py, line 2\), as the name missing in it is not defined"),
        ("def action(x): return globals()[x]", "globals would mean something else"),
        ("def action(x): return eval(x)", "eval would mean something else"),
        ("import sys\ndef action(x): return sys.modules[__name__]", "__name__ would mean something else"),
        ("parse = 1\ndef action(x): return f'{parse=}'", "an f-string in it prints the name parse"),
        ("def f():\n class A:\n  def m(x): super()\n return A.m\naction = f()", "the method m calls super"),
        ("def action(x): return __file__", "__file__ would mean something else"),
        ("def action(x):\n import combi", "it needs the module combi as a whole"),
        ("def action(x):\n from . import y", "it has a relative import inside"),
        ("import combi\ndef action(x): return getattr(combi, x)", "it needs the module combi as a whole"),
        ("from toolz import identity as action", "it needs toolz, which is not in the standard library"),
        ("import toolz\naction = lambda x: toolz.first(x)", "it needs toolz"),
        ("word = literal('b')\naction = lambda x: word.recover(x)", "it builds or uses a parser while parsing"),
        ("def f(n):\n class A:\n  size = n\n return A\naction = f(1)", "it uses n from the function around it"),
    ],
)
def test_what_would_fail_later_is_refused_with_its_rule(project, source, message):
    grammar = project(
        faulty=f"from combi import literal\n{source}\nparser = '(' >> literal('a').apply(action).named('r')"
    )
    with pytest.raises(GrammarError, match=f"^in the rule 'r': cannot export .*{message}"):
        export(grammar.parser)


def test_lambdas_on_one_line_are_told_apart_where_python_keeps_no_columns(project):
    source = """
        import combi
        actions = lambda _: 1, lambda _: True, lambda _: -1, lambda _: 1, lambda _: (1, 2), lambda _: str(_)
        for action in actions:
            action.__code__ = action.__code__.replace(co_linetable=b"")
        parser = combi.then(*(combi.literal("a").apply(action) for action in actions))
    """
    assert repr(loaded(export(project(constants=source).parser)).parse("aaaaaa")) == "(1, True, -1, 1, (1, 2), 'a')"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier versions evaluate annotations at once")
@pytest.mark.parametrize("annotation", ["Link | None", "Later", "Decimal"])
def test_a_field_may_be_annotated_with_a_name_that_is_not_defined_yet(project, annotation):
    source = f"""
        import combi, dataclasses, typing
        if typing.TYPE_CHECKING:
            from decimal import Decimal
        @dataclasses.dataclass
        class Link:
            text: str
            rest: {annotation} = None
        class Later(Link):
            pass
        parser = combi.literal("a").apply(Link)
    """
    assert repr(loaded(export(project(lazy=source).parser)).parse("a")) == "Link(text='a', rest=None)"


def test_a_class_that_is_changed_by_a_later_call_is_refused(project):
    source = "import combi, dataclasses\nclass A:\n x: str\ndataclasses.dataclass(A)\np = combi.literal('a').apply(A)"
    with pytest.raises(GrammarError, match="the class A, as it is given __eq__ after its definition"):
        export(project(changed=source).p)
