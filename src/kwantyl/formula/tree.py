"""The tree of a formula. The same nodes are computed, checked for units and printed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class Leaf:
    """A value: known by its symbol, or written out in the formula when it has none."""

    value: Any
    symbol: str = ""


@dataclass(slots=True)
class Operation:
    """An operator (`+`, `neg`), a function (`sqrt`), the constant `pi` or a `list`."""

    name: str
    operands: tuple["Node", ...] = ()


@dataclass(slots=True)
class Numerical:
    """A Python function that has been called: printed by name, with all its arguments."""

    name: str
    qualified_name: str
    value: Any
    operands: tuple["Node", ...]
    keywords: tuple[str, ...]  # the names of the last operands


Node = Leaf | Operation | Numerical


@dataclass(frozen=True)
class Definitions:
    """Formulas that were typed as input, each after the LaTeX of its symbol."""

    lines: tuple[tuple[str, Node], ...]


# With one operand, these take all the rows of a column or items of a list.
REDUCTIONS = frozenset({"sum", "prod", "min", "max", "len"})


def is_reduction(node: Node) -> bool:
    return isinstance(node, Operation) and node.name in REDUCTIONS and len(node.operands) == 1


def walk(node: Node) -> Iterator[Node]:
    yield node
    if not isinstance(node, Leaf):
        for operand in node.operands:
            yield from walk(operand)
