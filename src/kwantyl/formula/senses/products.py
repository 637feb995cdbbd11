"""The sense of a product or a quotient."""

import math

from kwantyl.errors import InputError
from kwantyl.formula.dimensions import Kind
from kwantyl.formula.senses.habits import (
    converted_twice,
)
from kwantyl.formula.senses.operands import (
    ANGLES,
    CYCLIC,
    FREQUENCY,
    PERCENTAGES,
    TEMPERATURE,
    TIME,
    UNSCALED,
    Operand,
    has_pi,
    require_one_frequency,
)
from kwantyl.formula.tree import Node, Sense
from kwantyl.units import NO_DIMENSION

# A greater factor changes the unit, as 100 or 1000 do.
_MULTIPLE = 12
# Per kelvin and per kilogram: a gas constant takes an absolute temperature, and heat a difference.
_PER_EITHER_TEMPERATURE = ((2, 0, -2, -1), (2, 1, -2, -1))


def _near(number: float, *constants: float) -> bool:
    return any(math.isclose(number, each, rel_tol=0.005) for each in constants)


def _factor(operand: Operand, dividing: bool) -> float:
    size = operand.size
    return 1 / size if dividing and size else size


def sense_of_ratios(left: Operand, right: Operand, dividing: bool) -> Sense:
    if left.sense is right.sense is Sense.NUMBER:
        return Sense.NUMBER
    if left.sense in UNSCALED and right.sense in UNSCALED:
        return Sense.DERIVED
    if dividing and right.sense in ANGLES | PERCENTAGES:
        if not right.is_written_as(1) or right.sense is Sense.RADIANS:
            return Sense.DERIVED
        return Sense.DEGREE_COUNT if right.sense is Sense.DEGREES else Sense.NUMBER
    for family in (ANGLES, PERCENTAGES, {Sense.DEGREE_COUNT}):
        if left.sense in family and right.sense in family:
            break
        if left.sense in family:
            return _scaled(left, right, dividing)
        if right.sense in family and not dividing:
            return _scaled(right, left, False)
    return Sense.DERIVED


def _scaled(measure: Operand, by: Operand, dividing: bool) -> Sense:
    """An angle, a count of degrees or a percentage, times a plain number."""
    sense = measure.sense
    if measure.is_written_as(1) or (sense is Sense.PERCENT and measure.is_written_as(100)):
        return sense  # it only gives the number a unit
    factor = _factor(by, dividing)
    if sense in PERCENTAGES:
        if not by.is_written:
            return Sense.DERIVED
        return Sense.SHARE if factor <= _MULTIPLE else Sense.NUMBER
    if sense in (Sense.DEGREES, Sense.ANGLE):
        as_if_a_count = by.is_written and by.sense is Sense.NUMBER and not measure.is_written
        divisor = dividing and as_if_a_count and by.size % 15 == 0 and by.size > 0
        by_constant = by.is_written or has_pi(by.node) or factor in (math.pi / 180, 180 / math.pi)
        if divisor or (by_constant and _near(factor, math.pi / 180, 180 / math.pi, 180)):
            raise converted_twice()
        return sense
    if has_pi(by.node) and not _near(factor, 180 / math.pi):
        if sense is Sense.DEGREE_COUNT:
            return sense if dividing else Sense.DERIVED
        return Sense.NUMBER if dividing else sense
    if sense is Sense.DEGREE_COUNT:
        return sense if 1 / _MULTIPLE <= factor <= _MULTIPLE else Sense.NUMBER
    if _near(factor, 180 / math.pi, 180):
        return Sense.DEGREE_COUNT
    return sense if factor <= _MULTIPLE else Sense.NUMBER


def sense_of_quantities(
    left: Operand, right: Operand, dividing: bool, kind: Kind, whole: Node
) -> Sense:
    if dividing and left.kind.degrees == 1 and right.is_written_as(180, 360) and right.is_plain:
        raise converted_twice()
    if right.is_plain or (left.is_plain and not dividing):
        quantity, by = (left, right) if right.is_plain else (right, left)
        if kind.dimension == FREQUENCY:
            return _of_frequency(quantity, by, dividing)
        return quantity.sense if kind.dimension == TEMPERATURE else Sense.DERIVED
    for own, other in ((left, right), (right, left)):
        if own.sense is Sense.CELSIUS and not own.is_written:
            by_itself = dividing and own is right and not left.kind.dimension[3]
            if by_itself or other.kind.dimension in _PER_EITHER_TEMPERATURE:
                raise not_absolute()
        if own.sense is Sense.REVOLUTIONS and any(other.kind.dimension[:2]):
            require_pi(whole)
    if dividing and not has_pi(whole):
        require_one_frequency({left.sense, right.sense})
    if dividing and left.sense in ANGLES and right.kind.dimension == TIME:
        return Sense.ANGULAR
    return Sense.ANGLE if kind.degrees == 1 and kind.dimension == NO_DIMENSION else Sense.DERIVED


def require_pi(whole: Node) -> None:
    if not has_pi(whole):
        raise InputError(
            "rpm counts whole turns, but this formula may need radians per second",
            "Write 2 * pi * n for the angular speed, or n.to(u.Hz) for turns per second.",
        )


def _of_frequency(frequency: Operand, by: Operand, dividing: bool) -> Sense:
    sense = frequency.sense
    if frequency.is_written_as(1):
        return sense
    if by.sense in ANGLES:
        return Sense.CYCLES if dividing else Sense.ANGULAR
    factor, is_circle = _factor(by, dividing), has_pi(by.node)
    if _near(factor, math.tau) or (is_circle and _near(factor, math.pi)):
        return Sense.ANGULAR if sense in CYCLIC else Sense.DERIVED
    if _near(factor, 1 / math.tau) or (is_circle and _near(factor, 1 / math.pi)):
        return Sense.DERIVED if sense in CYCLIC else Sense.CYCLES
    # Any factor of a root may hold 2π, as in 0.18 √(g/δ).
    return Sense.DERIVED if is_circle or sense is Sense.ROOT else sense


def not_absolute() -> InputError:
    return InputError(
        "a temperature in °C stands where an absolute one, or a difference, is needed",
        "Write T.to(u.K) for the absolute temperature, or give a difference in u.K.",
    )
