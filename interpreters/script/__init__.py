"""SCRIPT, a lazy, object-oriented language for denotational semantics that run.

>>> path = getfixture("tmp_path") / "double.script"
>>> _ = path.write_text("MODULE Double DEFINITIONS DEF double (n: N) : N = n PLUS n END Double")
>>> load(path).evaluate("<double n | n <- <1 .. 3>>")
[2, 4, 6]
"""

from interpreters.script.program import Program, load
from interpreters.script.world import ScriptError

__all__ = ["Program", "ScriptError", "load"]
