"""SCRIPT, a lazy, object-oriented language for denotational semantics that run.

>>> path = getfixture("tmp_path") / "double.script"
>>> _ = path.write_text("MODULE Double DEFINITIONS DEF double (n: N) : N = n PLUS n END Double")
>>> load(path).evaluate("<double n | n <- <1 .. 3>>")
[2, 4, 6]
"""

import sys

from interpreters.script.errors import ScriptError
from interpreters.script.program import Program, load

__all__ = ["Program", "ScriptError", "load"]

# Stored pickles of a `ScriptError` may name this module as its home.
sys.modules[f"{__name__}.world"] = sys.modules[ScriptError.__module__]
