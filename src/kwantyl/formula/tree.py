"""The tree of a formula. The same nodes are computed, checked for units and printed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from kwantyl.units import Unit


class Sense(Enum):
    """What a value means, where its dimension does not say."""

    NUMBER = auto()  # written or given without a unit
    DERIVED = auto()  # a computed ratio, which as an angle is in radians; or any other quantity
    DEGREE_COUNT = auto()  # an angle over 1°
    DEGREES = auto()
    MILLIRADIANS = auto()
    RADIANS = auto()
    ARC = auto()  # from an inverse sine: stored as a plain number, and printed in degrees
    ANGLE = auto()  # whose unit depends on how the inputs were given
    PERCENT = auto()
    SHARE = auto()  # a multiple of a percentage
    CYCLES = auto()
    REVOLUTIONS = auto()
    ANGULAR = auto()
    ROOT = auto()  # √(k/m): a circular frequency, unless a factor makes it another
    CELSIUS = auto()
    KELVIN = auto()

    __hash__ = object.__hash__  # an Enum's own is a call into Python, for each test of a set


@dataclass(slots=True)
class _Convertible:
    # The unit that `.to()` asks for.
    asked: Unit | None = field(default=None, kw_only=True, compare=False)
    # What a formula in symbols has in its place: the call that gave it, or all its branches.
    written_as: "Node | None" = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(slots=True)
class Leaf(_Convertible):
    """A value: known by its symbol, or written out in the formula when it has none."""

    value: Any
    symbol: str = ""
    sense: Sense | None = None  # without one, its unit tells
    shown: Any = None  # the value in the unit that it is printed in, if that is another
    typed: bool = False  # it has the unit that an input came in
    pinned: bool = False  # it has the unit that `.to()` asked for
    rows: tuple["Node", ...] = ()  # of a column that was worked row by row: the first formulas
    listed: bool = False  # it is a column, but to Python a list

    @property
    def printed(self) -> Any:
        return self.value if self.shown is None else self.shown


@dataclass(slots=True, kw_only=True)
class Item(Leaf):
    holder: Leaf = field(compare=False, repr=False)
    position: int


@dataclass(slots=True, kw_only=True)
class Entries(Leaf):
    """A dict, or a row of a table. `keys` is the column of its keys, if a table prints it."""

    members: Mapping[Any, "Node"]
    keys: Leaf | None = None


@dataclass(slots=True)
class Operation(_Convertible):
    """An operator (`+`, `neg`), a function (`sqrt`), the constant `pi` or a `list`."""

    name: str
    operands: tuple["Node", ...] = ()
    stored_in: Unit | None = None  # in place of the usual unit


@dataclass(slots=True)
class Numerical(_Convertible):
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


def is_list(node: Node) -> bool:
    return isinstance(node, Operation) and node.name == "list"


def as_written(node: Node) -> Node:
    while node.written_as is not None:
        node = node.written_as
    return node


def walk_written(node: Node) -> Iterator[Node]:
    """As `walk`, through the formula in symbols."""
    yield (node := as_written(node))
    if not isinstance(node, Leaf):
        for operand in node.operands:
            yield from walk_written(operand)


def walk(node: Node) -> Iterator[Node]:
    yield node
    if not isinstance(node, Leaf):
        for operand in node.operands:
            yield from walk(operand)
