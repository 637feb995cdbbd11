"""Computes a tree in decimal arithmetic, as a checker's calculator would.

Binary floats would print 0.1 + 0.2 - 0.3 = 5.6e-17 and 1 - (1 - 1e-20) = 0: false equations.
"""

import decimal
import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cache, reduce
from typing import Any

from kwantyl.errors import InputError
from kwantyl.formula.functions import FUNCTIONS, HALF, UNITY, ZERO, class_index, divide, exact, pi
from kwantyl.formula.tree import Node, Operation, is_reduction
from kwantyl.inputs.columns import Column
from kwantyl.units import Unit, definition, powers, split

_DIGITS = 50
# Enough to add the least float to 1. Used only after a sum has swallowed or cancelled digits.
_ALL_DIGITS = 400
_NAN = Decimal("NaN")
# A double of so many figures was rounded when it was stored, and may be off by this share.
_LONG, _NOISE = 13, Decimal("4e-15")
_STEPPED = ("floor", "ceil", "round", "%")
_IN_DOUBLES = ("asin", "acos", "atan", "atan2")

Numbers = Decimal | list[Decimal]


def magnitude(node: Node, unit: Unit) -> Any:
    """The tree's value in `unit`: a float, or a list of them for a column or a list."""
    try:
        for digits in (_DIGITS, _ALL_DIGITS):
            with decimal.localcontext(decimal.Context(prec=digits)):
                calculator = _Calculator(digits)
                try:
                    result = calculator.settled(node)
                except (InputError, decimal.InvalidOperation):
                    if not calculator.in_doubt:
                        raise
                if calculator.in_doubt:
                    continue
                factor = _factor(unit, digits)
                if isinstance(result, list):
                    return [_float(each / factor) for each in result]
                return _float(result / factor)
    except decimal.Overflow:
        raise _too_large() from None
    except decimal.InvalidOperation:
        raise InputError(
            "the formula has no value for these numbers", "Check the inputs of this line."
        ) from None


def _too_large() -> InputError:
    return InputError("the result is too large to hold", "Check the inputs of this line.")


def _float(number: Decimal) -> float:
    result = float(number)
    if math.isinf(result) and number.is_finite():
        raise _too_large()
    return result + 0.0  # no negative zero


@cache
def _factor(unit: Unit, digits: int) -> Decimal:
    """The size of `unit` in SI."""
    with decimal.localcontext(decimal.Context(prec=digits)):
        return _size(powers(unit))


def _size(factors: list[tuple[str, float]]) -> Decimal:
    total = UNITY
    for name, power in factors:
        if name == "deg":
            total *= (pi() / 180) ** exact(power)
        elif defined := definition(name):
            total *= (exact(defined[0]) * _size(defined[1])) ** exact(power)
    return total


class _Calculator:
    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.lost_digits = False
        self.near_a_step = False

    def settled(self, node: Node) -> Numbers:
        """The value, worked again with an eye on noise if that may have decided it."""
        with suppress(InputError):
            result = self.value(node)
            if not self.near_a_step:
                return result
        second = _NoiseFilter(self.digits)
        try:
            return second.value(node)
        finally:
            self.lost_digits |= second.lost_digits

    @property
    def in_doubt(self) -> bool:
        """Whether more digits could change the result, or give one where there was none."""
        return self.lost_digits and self.digits < _ALL_DIGITS

    def value(self, node: Node) -> Numbers:
        if not isinstance(node, Operation):
            return self.in_si(node.value)
        if node.name == "target_index":
            return exact(class_index(getattr(node.operands[0], "value", None)))
        operands: list[Any] = [self.value(operand) for operand in node.operands]
        if node.name == "list":
            return operands
        if is_reduction(node):
            return self.reduced(node.name, operands[0])
        function = self.function(node.name)
        if list not in map(type, operands):
            return function(*operands)
        lengths = {len(operand) for operand in operands if isinstance(operand, list)}
        if len(lengths) > 1:
            raise InputError("the columns differ in length", "Take them from one table.")
        rows = lengths.pop()
        columns = [each if isinstance(each, list) else [each] * rows for each in operands]
        results: list[Decimal] = []
        try:
            for row in zip(*columns, strict=True):
                results.append(function(*row))
        except InputError as error:
            raise InputError(error.cause, error.remedy, f"row {len(results) + 1}") from None
        return results

    def in_si(self, value: Any) -> Numbers:
        if type(value) in (int, float):
            return self.number(value, UNITY)
        if isinstance(value, tuple):
            value = Column.of(value)
        if isinstance(value, Column):
            factor = _factor(value.unit, self.digits)
            return [self.number(cell, factor) for cell in value.cells]
        number, unit = split(value)
        return self.number(number, _factor(unit, self.digits))

    def number(self, stored: float, factor: Decimal) -> Decimal:
        return exact(stored) * factor

    def function(self, name: str) -> Callable[..., Decimal]:
        self.near_a_step |= name in _STEPPED
        plain = self.add if name == "+" else self.subtract if name == "-" else FUNCTIONS[name]
        return lambda *numbers: _NAN if any(map(Decimal.is_nan, numbers)) else plain(*numbers)

    def reduced(self, name: str, numbers: list[Decimal]) -> Decimal:
        if name == "len":
            return Decimal(len(numbers))
        if name == "sum":
            return reduce(self.function("+"), numbers, ZERO)
        return reduce(self.function("*" if name == "prod" else name), numbers)

    def subtract(self, a: Decimal, b: Decimal) -> Decimal:
        return self.add(a, -b)

    def add(self, a: Decimal, b: Decimal) -> Decimal:
        total = a + b
        if not (a and b and total.is_finite()):
            return total
        greater, lesser = sorted((a.adjusted(), b.adjusted()), reverse=True)
        cancelled = greater - total.adjusted() if total else self.digits
        if max(cancelled, greater - lesser) > _DIGITS // 2:
            self.lost_digits = True
        self.near_a_step |= bool(total) and cancelled >= _LONG - 2
        return ZERO if cancelled > self.digits - 15 else total


class _Noisy(Decimal):
    noise = ZERO


def _noisy(number: Decimal, noise: Decimal) -> Decimal:
    result = _Noisy(number)
    result.noise = noise
    return result


class _NoiseFilter(_Calculator):
    """Carries the error of stored doubles along. A difference within it is 0, and a number within
    it of a whole one is whole: 125 - 124.99999999999999 is no reserve, nor a reason to round up."""

    def number(self, stored: float, factor: Decimal) -> Decimal:
        number = exact(stored)
        is_long = isinstance(stored, float) and len(number.normalize().as_tuple().digits) >= _LONG
        return _noisy(number * factor, abs(number * factor) * _NOISE if is_long else ZERO)

    def function(self, name: str) -> Callable[..., Decimal]:
        plain = super().function(name)

        def filtered(*numbers: Decimal) -> Decimal:
            noises = [getattr(number, "noise", ZERO) for number in numbers]
            if name in _STEPPED and all(map(Decimal.is_finite, numbers)):
                return _stepped(name, plain, numbers, noises)
            result = plain(*numbers)
            if not result.is_finite():
                return result
            noise = abs(result) * _NOISE / 8 if name in _IN_DOUBLES else ZERO
            for at, own in enumerate(noises):
                if own:
                    # Towards the side on which a tie for the least, too, gives way.
                    nudged = numbers[at] + (-own if name == "min" else own)
                    with suppress(InputError):
                        moved = plain(*numbers[:at], nudged, *numbers[at + 1 :])
                        noise += abs(moved - result)
            cancels = name in ("+", "-") and abs(result) <= noise
            return ZERO if cancels else _noisy(result, noise)

        return filtered


def _stepped(
    name: str, plain: Callable[..., Decimal], numbers: tuple[Decimal, ...], noises: list[Decimal]
) -> Decimal:
    x, *rest = numbers
    step = rest[0] if name == "%" else HALF.scaleb(-rest[0]) if rest else HALF
    times = divide(x, step).to_integral_value()
    noise = noises[0] + (abs(times) * noises[1] if name == "%" else ZERO)
    return Decimal(plain(times * step if abs(x - times * step) <= noise else x, *rest))
