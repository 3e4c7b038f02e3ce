"""A text macro processor with two syntaxes, and primitives that edit the text around them.

>>> expand("DEF[(greeting)(Good #1!)]greeting[(night)]")
'Good night!'
"""

from interpreters.macro.dialogs import Dialogs
from interpreters.macro.expander import Expander, expand

__all__ = ["Dialogs", "Expander", "expand"]
