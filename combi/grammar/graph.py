"""Walking and rebuilding a graph of nodes. No walk here recurses, since a graph may be thousands of nodes deep."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

from combi.errors import GrammarError
from combi.grammar.nodes import Apply, Named, Node, Reference, Repeat, Spaced, Where

V = TypeVar("V", bound=Hashable)
N = TypeVar("N", bound=Node)


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    for name in node.parts:
        part = getattr(node, name)
        if type(part) is tuple:
            found += part
        elif part is not None:
            found.append(part)
    return found


def changed(node: N, **fields: Any) -> N:
    """A copy of `node` with other values in some fields."""
    copy = object.__new__(type(node))
    vars(copy).update(vars(node), **fields)
    return copy


def map_children(node: N, rewrite: Callable[[Node], Node]) -> N:
    """`node` with each child rewritten, in the order of `children`."""
    if not node.parts:
        return node
    fields: dict[str, Any] = {}
    for name in node.parts:
        part = getattr(node, name)
        if part is not None and (new := tuple(map(rewrite, part)) if type(part) is tuple else rewrite(part)) != part:
            fields[name] = new
    return changed(node, **fields) if fields else node


def postorder(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> list[V]:
    """Everything reachable from `roots`, once each. A vertex follows its successors, cycles aside."""
    order: list[V] = []
    seen: set[V] = set()
    path: list[V] = []
    pending: list[Iterator[V]] = [iter(roots)]
    while pending:
        for vertex in pending[-1]:
            if vertex not in seen:
                seen.add(vertex)
                path.append(vertex)
                pending.append(iter(successors(vertex)))
                break
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order


def walk(root: Node) -> list[Node]:
    """Every node of a grammar, children before parents."""
    return postorder([root], children)


def on_cycles(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> set[V]:
    """The vertices that can reach themselves, by Kosaraju's two walks."""
    order = postorder(roots, successors)
    predecessors: dict[V, list[V]] = {vertex: [] for vertex in order}
    for vertex in order:
        for successor in successors(vertex):
            predecessors[successor].append(vertex)
    placed: set[V] = set()
    cyclic: set[V] = set()
    for vertex in reversed(order):
        if vertex not in placed:
            component = postorder([vertex], lambda v: [p for p in predecessors[v] if p not in placed])
            placed.update(component)
            if len(component) > 1 or vertex in predecessors[vertex]:
                cyclic.update(component)
    return cyclic


def outer_spacing(node: Node) -> tuple[Node, Repeat | None]:
    """If `node` is a `spaced`, perhaps under names and actions: the same without that `spaced`, and its skip."""
    inner, wrappers = node, []
    while isinstance(inner, Apply | Named | Where):
        wrappers.append(inner)
        inner = inner.item
    if not isinstance(inner, Spaced) or inner.skip is None:
        return node, None
    rebuilt = inner.item
    for wrapper in reversed(wrappers):
        rebuilt = changed(wrapper, item=rebuilt)
    return rebuilt, inner.skip


def body_of(reference: Reference, inside: str | None = None) -> Node:
    """The body of `reference`, or a GrammarError that also names the rule that it was met `inside`."""
    if reference.body is None:
        name = f"the rule {reference.name!r}" if reference.name else "a forward()"
        raise mistake(f"{name} is not defined: call .define(parser) on it before parsing", inside)
    return reference.body


def mistake(message: str, rule: str | None) -> GrammarError:
    return GrammarError(f"in the rule {rule!r}: {message}" if rule else message)
