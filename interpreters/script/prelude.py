"""The functions behind ranges, comprehensions and updates. They are LAMB, so every back end gets the same ones."""

from interpreters.lamb.tree import Tree, applied
from interpreters.script import syntax
from interpreters.script.context import CompilationContext

_FUNCTIONS = {
    "range": "FIXLAM range . LAM first . LAM last . first GR last -> <>, first PRE range (first PLUS 1) last",
    "map": """FIXLAM map . LAM f . LAM items .
        CASE items /<> -> <> /item PRE rest -> f item PRE map f rest END""",
    "update": """FIXLAM update . LAM old . LAM key . LAM new .
        CASE old
          /LAM ? . ? -> LAM x . x EQ key -> new, old x
          /item PRE rest ->
            key LE 1 -> (key EQ 1 -> new PRE rest, ?),
            (LAM changed+ . item PRE changed+) (update rest (key MINUS 1) new)
        END""",
}


def call(context: CompilationContext, function: str, *arguments: Tree) -> Tree:
    return applied(context.helper(function, lambda: syntax.lone_expression.parse(_FUNCTIONS[function])), *arguments)
