"""The families of senses, and an operand as its sense is judged."""

from dataclasses import dataclass

from kwantyl.errors import InputError
from kwantyl.formula.arithmetic import magnitude
from kwantyl.formula.dimensions import Kind
from kwantyl.formula.tree import Leaf, Node, Operation, Sense, walk
from kwantyl.units import NO_DIMENSION, ONE, dimension_of, split, u

FREQUENCY, TIME, TEMPERATURE = (dimension_of(unit) for unit in (u.Hz, u.s, u.K))
# A bare number beside one of these could be in their unit, or in radians.
SCALED_ANGLES = frozenset({Sense.DEGREES, Sense.MILLIRADIANS, Sense.ANGLE})
ANGLES = SCALED_ANGLES | {Sense.RADIANS, Sense.ARC}
PERCENTAGES = frozenset({Sense.PERCENT, Sense.SHARE})
CYCLIC = frozenset({Sense.CYCLES, Sense.REVOLUTIONS})
CIRCULAR = frozenset({Sense.ANGULAR, Sense.ROOT})
BARE = (Sense.NUMBER, Sense.DEGREE_COUNT)
# No rule is about these.
UNSCALED = frozenset({Sense.NUMBER, Sense.DERIVED})


@dataclass(slots=True)
class Operand:
    node: Node
    kind: Kind
    sense: Sense

    @property
    def is_plain(self) -> bool:
        return self.kind.dimension == NO_DIMENSION

    @property
    def is_written(self) -> bool:
        return isinstance(self.node, Leaf) and not self.node.symbol

    @property
    def size(self) -> float:
        """In SI and without its sign; of a column or a list, the greatest."""
        found = magnitude(self.node, ONE)
        return float(max(map(abs, found), default=0) if isinstance(found, list) else abs(found))

    def is_written_as(self, *numbers: float) -> bool:
        return self.is_written and split(getattr(self.node, "value", None))[0] in numbers


def has_pi(node: Node) -> bool:
    return any(isinstance(each, Operation) and each.name == "pi" for each in walk(node))


def require_one_frequency(senses: set[Sense]) -> None:
    if senses & CYCLIC and senses & CIRCULAR:
        raise InputError(
            "a frequency in Hz is mixed with a circular frequency, which is 2π times greater",
            "Write the conversion out: f = omega / (2 * pi), or omega = 2 * pi * f.",
        )
