r"""The contextual syntax, in which each call and argument picks its own delimiter: `\xname(\yargumenty\)x\`.

A region runs to the first place where its delimiter comes before a backslash, even if that is inside another region.
The state is therefore the delimiters of all the open regions, outermost first, and the text is read in one pass.
"""

from collections.abc import Sequence
from functools import lru_cache

from combi import (
    Forward,
    Parser,
    Spanned,
    eof,
    forward,
    many,
    not_,
    optional,
    or_,
    regex,
    scoped,
    separated,
    spaced,
    spanned,
    state,
    then,
)
from interpreters.macro.tree import Call, Region

_REGION = "\\"  # stands for a region in the outline of the one around it

_name = regex(r"[^\\(),]+").apply(lambda name: " ".join(name.split()))
_outline = spaced(optional(_name << optional(then("(", separated(_REGION, ","), ")")) << eof))


@lru_cache(maxsize=256)
def name_in(outline: str) -> str | None:
    """The name, if a region with this outline is a call."""
    name, _ = _outline.parse_prefix(outline)
    return name


def _region(found: Spanned[tuple[str, Spanned[list[str | Region]], object]]) -> Region:
    (delimiter, items, closer), start, end = found
    regions = [item for item in items.value if isinstance(item, Region)]
    if not closer:
        return Region("", (), start, end, f"expected '{delimiter}\\' to close it")
    arguments = [region.inside for region in regions if region.inside]
    name = name_in("".join(item if isinstance(item, str) else _REGION for item in items.value))
    syntax_error = None
    if len(arguments) < len(regions):
        syntax_error = "one of its arguments is never closed"
    elif not name:
        syntax_error = r"expected a name, then maybe arguments in the form (\yfirsty\, \zsecondz\)"
    return Region(name or "", arguments, start, end, syntax_error, Spanned(regions, items.start, items.end))


def _closes_any(delimiters: str, character: str) -> bool:
    return character in delimiters


def _closes_innermost(delimiters: str, character: str) -> bool:
    return delimiters.find(character) == len(delimiters) - 1


_closer = then(state, regex(r"[^\\](?=\\)"))
_any_closer = _closer.combine(_closes_any).where(bool, "expected a delimiter")
_own_closer = _closer.combine(_closes_innermost).where(bool, "expected a delimiter") << "\\"
_opener = "\\" >> not_(_any_closer) >> regex(r"[^\\()\s]").update(lambda delimiters, new: delimiters + new)

_items: Forward[list[str | Region]] = forward()
_items.define(
    many(
        or_(
            regex(r"[^\\]+(?!\\)"),
            not_(_any_closer) >> regex(r"[^\\]"),
            scoped(spanned(then(_opener, spanned(_items), optional(_own_closer)))).apply(_region),
            regex(r"\\\\?").to(")("),  # a plain backslash, in a form that no outline allows
        )
    )
)

calls: Parser[Sequence[Call]] = _items.apply(lambda items: [item for item in items if isinstance(item, Region)])
"""Parse with `state=""`."""
