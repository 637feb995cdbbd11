"""The sense of what is added, listed or compared."""

import math

from kwantyl.errors import InputError
from kwantyl.formula.senses.habits import (
    is_small_share,
)
from kwantyl.formula.senses.operands import (
    ANGLES,
    BARE,
    CIRCULAR,
    CYCLIC,
    PERCENTAGES,
    SCALED_ANGLES,
    UNSCALED,
    Operand,
    has_pi,
    require_one_frequency,
)
from kwantyl.formula.tree import Sense

# A sway of 1/200 is in radians, since nobody means so few degrees.
_SWAY = 0.05


def sense_of_alike(operands: list[Operand], *, comparing: bool) -> Sense:
    """The sense of things that are added, listed or compared."""
    operands = [each for each in operands if not each.kind.bare_zero] or operands
    senses = {each.sense for each in operands}
    if len(senses) == 1:
        return senses.pop()
    if senses == UNSCALED:
        return Sense.DERIVED
    require_one_frequency(senses)
    if comparing and {Sense.CELSIUS, Sense.KELVIN} <= senses:
        raise InputError(
            "a temperature in °C is compared with one in K",
            "Write both in °C, or both in K: T.to(u.K) adds 273.15 K.",
        )
    if Sense.DEGREES in senses and senses & PERCENTAGES:
        raise InputError(
            "degrees are mixed with a percentage", "The angle of a slope in percent is atan(slope)."
        )
    plain = [each for each in operands if each.is_plain and each.sense not in ANGLES | PERCENTAGES]
    if angles := senses & ANGLES:
        for each in plain:
            _require_radians(each, [x for x in operands if x.sense in ANGLES], comparing)
        if angles & SCALED_ANGLES:
            only = angles.pop() if len(angles) == 1 else Sense.ANGLE
            return Sense.DEGREES if Sense.DEGREES in senses else only
        if not all(has_pi(each.node) for each in plain):
            return Sense.DERIVED
        return Sense.ARC if Sense.ARC in angles else Sense.RADIANS
    if percentages := [each for each in operands if each.sense in PERCENTAGES]:
        for each in plain:
            _require_ratio(each, percentages[0], comparing)
        return Sense.DERIVED if plain else Sense.PERCENT
    if senses & CYCLIC:
        return Sense.CYCLES
    if senses & CIRCULAR:
        return Sense.ANGULAR
    return Sense.NUMBER if senses <= set(BARE) else Sense.DERIVED


def _require_radians(number: Operand, beside: list[Operand], comparing: bool) -> None:
    angles = {each.sense for each in beside}
    if angles == {Sense.RADIANS}:
        return
    size = number.size
    if number.sense not in BARE:
        doubtful = comparing and size > math.tau
    elif angles & SCALED_ANGLES:
        doubtful = size > _SWAY
    else:
        # A pitch of 3° against 1.5 is not meant as against 86°.
        far_above = size >= 1 and size % 0.5 == 0 and 0 < 10 * beside[0].size < size
        doubtful = size > math.tau or (comparing and (far_above or (size >= 2 and size % 1 == 0)))
    if doubtful:
        raise InputError(
            f"an angle meets the bare number {size:.6g}, which would be read as radians",
            f"Give the number its unit, as in {size:.6g} * u.deg or {size:.6g} * u.rad.",
        )


def _require_ratio(number: Operand, percentage: Operand, comparing: bool) -> None:
    """1 + 5 % and η ≤ 1 are plain. ρ ≤ 4 is not, and nor is a drift of 0.6 % against 0.5."""
    if number.sense not in BARE:
        return
    size = number.size
    if 1 < size <= min(3, 10 * percentage.size):  # as in η ≤ 1.05: no limit lies so far under
        return
    far_above = comparing and 0.1 <= size < 1 and 0 < 25 * percentage.size < size
    if comparing and size >= 0.5 and is_small_share(percentage.node):
        far_above = far_above or percentage.size < 0.1
    if far_above or (size > 1 if comparing else size >= 2):
        raise InputError(
            f"a percentage meets the bare number {size:.6g}, which would be read as"
            f" {100 * size:.6g} %",
            f"Give the number its unit: {size:.6g} * u.percent or {100 * size:.6g} * u.percent.",
        )


def sense_of_temperatures(name: str, operands: list[Operand]) -> Sense:
    """A difference is DERIVED: it is the same in °C and in K."""
    senses = [each.sense for each in operands]
    if name == "-" and senses[0] is senses[1]:
        return Sense.DERIVED
    if name == "-" and senses == [Sense.KELVIN, Sense.CELSIUS]:
        raise InputError("a temperature in °C is taken from one in K", "Write both in °C.")
    zero = (each.is_written_as(273, 273.15) and each.sense is Sense.KELVIN for each in operands)
    if name == "+" and any(zero):
        return Sense.KELVIN
    return next((each for each in (Sense.CELSIUS, Sense.KELVIN) if each in senses), Sense.DERIVED)
