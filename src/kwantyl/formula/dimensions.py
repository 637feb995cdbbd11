"""Checks that a tree makes sense before it is computed, and picks the unit of its result."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from kwantyl.errors import InputError
from kwantyl.formula.arithmetic import magnitude
from kwantyl.formula.tree import Leaf, Node, Numerical, Operation, Sense, is_reduction, walk
from kwantyl.inputs.columns import Column
from kwantyl.units import (
    NO_DIMENSION,
    ONE,
    Dimension,
    Unit,
    describe,
    dimension_of,
    int_if_whole,
    join,
    powers,
    split,
    u,
    unit_text,
    usual_unit,
)

_AREA_LOADS = (u.kPa, u.kN / u.m**2, u.Pa)


@dataclass(slots=True)
class Kind:
    """What a tree's value is."""

    powers: Dimension = NO_DIMENSION
    shape: str = "number"  # or "column", "list"
    degrees: float = 0  # the power of the unit degree, so that a sum of angles stays in degrees
    bare_zero: bool = False  # a written 0 fits any dimension

    @property
    def dimension(self) -> Dimension:
        return self.powers if self.powers is NO_DIMENSION else _rounded(self.powers)


# Most values are plain numbers. Sharing their kind lets a formula of them skip the sums of powers.
_PLAIN = Kind()


@lru_cache(maxsize=1024)
def _rounded(powers: Dimension) -> Dimension:
    return tuple(round(power, 9) for power in powers)


def is_number(value: Any) -> bool:
    return type(value) in (int, float) or type(split(value)[0]) in (int, float)


def is_bare_zero(node: Node) -> bool:
    """A 0 that the sheet writes with no unit, as a total starts, fits any dimension.

    So does the infinity that a search for the least starts from.
    """
    if not isinstance(node, Leaf) or type(node.value) not in (int, float):
        return False
    if node.value not in (0, math.inf, -math.inf):
        return False
    return not node.symbol or (node.sense is Sense.NUMBER and not node.typed)


def computed(node: Node, unit: Unit | None = None) -> Any:
    """The tree's value: a number, a quantity, a column or a tuple."""
    kind = kind_of(node)
    if unit is None:
        unit = result_unit(node, kind)
    else:
        require_unit(kind, unit)
    result = magnitude(node, unit)
    if kind.shape == "column":
        return Column(tuple(result), unit)
    if kind.shape == "list":
        return tuple(join(int_if_whole(item), unit) for item in result)
    return join(int_if_whole(result), unit)


def value_of(node: Node, unit: Unit | None = None) -> Any:
    """As `computed`, but the tree may also be a text, a table or a list of such."""
    if isinstance(node, Leaf) and unit is None:
        return node.value
    if isinstance(node, Numerical) and unit is None and not is_number(node.value):
        return node.value
    if isinstance(node, Operation) and node.name == "list" and unit is None:
        items = [value_of(item) for item in node.operands]
        if not (items and all(map(is_number, items))):
            return tuple(items)
    return computed(node, unit)


def require_unit(kind: Kind, unit: Unit) -> None:
    if kind.dimension != dimension_of(unit) and not kind.bare_zero:
        raise InputError(
            f"{describe(kind.dimension)} cannot be given in {unit_text(unit) or 'no unit'}",
            "Check the formula, or the unit in .to().",
        )


def result_unit(node: Node, kind: Kind) -> Unit:
    if not isinstance(node, Operation):
        own = unit_of(node.value)
        if isinstance(node, Leaf) or len(powers(own)) == 1:
            return own
    elif node.stored_in is not None:
        return node.stored_in
    if kind.degrees == 1 and kind.dimension == NO_DIMENSION:
        return u.degree
    usual = usual_unit(kind.dimension)
    if usual == u.MPa:
        # A snow load has the dimension of a stress, but nobody writes it in MPa.
        units = [unit_of(leaf.value) for leaf in walk(node) if isinstance(leaf, Leaf)]
        stresses = [unit for unit in units if dimension_of(unit) == kind.dimension]
        if stresses and all(unit in _AREA_LOADS for unit in stresses):
            return stresses[0]
    return usual


def unit_of(value: Any) -> Unit:
    if type(value) in (int, float):
        return ONE
    if isinstance(value, tuple):
        return next((unit for unit in map(unit_of, value) if unit is not ONE), ONE)
    return value.unit if isinstance(value, Column) else split(value)[1]


def kind_of(node: Node) -> Kind:
    if not isinstance(node, Operation):
        value = node.value
        if type(value) in (int, float) and 0 < abs(value) < math.inf:
            return _PLAIN
        return _kind_of_value(value, is_bare_zero(node))
    if node.name in ("pi", "target_index"):
        return _PLAIN
    return kind_from(node, [kind_of(operand) for operand in node.operands])


def kind_from(node: Operation, kinds: list[Kind]) -> Kind:
    """The kind of an operation whose operands are of these."""
    name = node.name
    if is_reduction(node):
        return _reduced(name, kinds[0])
    if name != "list" and len(kinds) in (1, 2) and kinds[0] is kinds[-1] is _PLAIN:
        return _PLAIN
    shapes = {kind.shape for kind in kinds}
    if "list" in shapes or (name == "list" and "column" in shapes):
        raise InputError(
            "arithmetic on a whole list cannot be printed as Python means it",
            "Use its items, or sum, min, max or len of it.",
        )
    shape = "list" if name == "list" else "column" if "column" in shapes else "number"
    combined = _combined(node, kinds)
    return Kind(combined.powers, shape, combined.degrees)


def _kind_of_value(value: Any, written: bool) -> Kind:
    if isinstance(value, tuple) and value:
        items = [_kind_of_value(item, True) for item in value]
        if all(item.shape == "number" for item in items):
            return replace(common(items), shape="list", bare_zero=False)
    elif isinstance(value, Column):
        for row, cell in enumerate(value.cells, 1):
            if type(cell) not in (int, float):
                found = "is empty" if cell is None else f"holds {cell!r}"
                raise InputError(
                    f"a column {found} where the formula needs a number",
                    "Fill in the cell.",
                    f"row {row}",
                )
        return Kind(dimension_of(value.unit), "column", dict(powers(value.unit)).get("deg", 0))
    elif is_number(value):
        number, unit = split(value)
        if unit is ONE:
            return Kind(bare_zero=written and number in (0, math.inf, -math.inf))
        return Kind(dimension_of(unit), degrees=dict(powers(unit)).get("deg", 0))
    found = "an input that is not given" if value is None else f"{value!r:.40}"
    raise InputError(f"a formula needs a number, not {found}", "Give a number or a quantity.")


def _reduced(name: str, kind: Kind) -> Kind:
    if kind.shape == "number":
        raise InputError(f"{name} of one number means nothing", "Give it a list or a column.")
    if name == "prod":
        _require_plain(name, kind)
    return Kind() if name == "len" else replace(kind, shape="number")


def common(kinds: list[Kind]) -> Kind:
    """The one dimension of things that are added or compared."""
    first, *others = [kind for kind in kinds if not kind.bare_zero] or kinds
    for other in others:
        if other.powers != first.powers and other.dimension != first.dimension:
            raise InputError(
                f"{describe(first.dimension)} and {describe(other.dimension)} cannot be added,"
                " compared or listed together",
                "Check the formula, and that each value has its unit.",
            )
    return Kind(first.powers, first.shape, max(kind.degrees for kind in kinds), first.bare_zero)


def _require_plain(name: str, kind: Kind) -> None:
    if any(kind.powers) and kind.dimension != NO_DIMENSION:
        raise InputError(
            f"{name} needs a plain number, not {describe(kind.dimension)}",
            f"Name the unit to round in: {name}(L.to(u.mm)), or {name}(L / u.mm) for a number."
            if name in ("round", "floor", "ceil")
            else "Divide the quantity by its unit, as in L / u.mm.",
        )


def _scaled(kind: Kind, power: float) -> Kind:
    return Kind(tuple(each * power for each in kind.powers), degrees=kind.degrees * power)


def _combined(node: Operation, kinds: list[Kind]) -> Kind:
    name, first = node.name, kinds[0]
    if name in ("+", "-", "%", "min", "max", "list", "neg", "abs"):
        return common(kinds)
    if name in ("*", "/"):
        second = _scaled(kinds[1], 1 if name == "*" else -1)
        summed = tuple(a + b for a, b in zip(first.powers, second.powers, strict=True))
        return Kind(summed, degrees=first.degrees + second.degrees)
    if name == "atan2":
        common(kinds)
        return Kind()
    if name == "sqrt":
        return _scaled(first, 0.5)
    if name == "**":
        _require_plain("an exponent", kinds[1])
        if first.dimension == NO_DIMENSION:
            return Kind()
        if kinds[1].shape != "number":
            _require_plain("a power that differs by row", first)
        return _scaled(first, magnitude(node.operands[1], ONE))
    for kind in kinds:
        _require_plain(name, kind)
    return Kind()
