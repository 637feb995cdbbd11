"""Independent safety margins of any distribution: their least, their greatest and their sum.

A margin is held as its quantiles against the standard normal variable. That curve is straight for
a normal margin and nearly so for the others, so it can be followed far into both tails.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from kwantyl.reliability.weakest_link import Array, weakest_of

# Close together near zero, and reaching an index of 1000.
Z = 4 * np.sinh(np.linspace(-6.2, 6.2, 1001))
_ACROSS = Z[::5]
_LOG_WEIGHTS = np.log(np.gradient(_ACROSS)) - _ACROSS**2 / 2
_LOG_WEIGHTS -= logsumexp(_LOG_WEIGHTS)


@dataclass(frozen=True)
class Margin:
    """The margin is below x with the probability Phi(z). Both rise."""

    z: Array
    x: Array

    @classmethod
    def normal(cls, t: float, deviation: float) -> "Margin":
        return cls(Z, deviation * (t + Z))

    @property
    def index(self) -> float:
        return -float(self.z_at(0.0))

    def z_at(self, x: ArrayLike) -> Array:
        return _followed(x, self.x, self.z)

    def x_at(self, z: ArrayLike) -> Array:
        return _followed(z, self.z, self.x)

    def __neg__(self) -> "Margin":
        return Margin(-self.z[::-1], -self.x[::-1])

    def __add__(self, other: "Margin") -> "Margin":
        """The convolution, as an integral across the diagonal of the two normal variables.

        In that direction the failure boundary is never steep, whatever the two deviations.
        """
        across, root_2 = _ACROSS[:, None], math.sqrt(2)
        totals = self.x_at((Z + across) / root_2) + other.x_at((Z - across) / root_2)
        x = totals[len(totals) // 2]
        along = np.array([_followed(x, total, Z) for total in totals])
        sign = np.where(Z < 0, 1, -1)  # the smaller tail keeps its figures
        log_tail = logsumexp(log_ndtr(sign * along) + _LOG_WEIGHTS[:, None], axis=0)
        return Margin(sign * ndtri_exp(log_tail), x)

    def times(self, count: int) -> "Margin":
        """The sum of so many independent copies."""
        if count == 1:
            return self
        half = self.times(count // 2)
        return half + half + self if count % 2 else half + half


def least(margins: Sequence[Margin], counts: Sequence[int]) -> Margin:
    """The least of independent margins, with so many copies of each."""
    x = np.min([margin.x_at(Z) for margin in margins], axis=0)
    z = -weakest_of(np.transpose([-margin.z_at(x) for margin in margins]), counts)
    return Margin(z, x)


def _followed(at: ArrayLike, xs: Array, ys: Array) -> Array:
    """Monotone cubic interpolation that goes straight on beyond the ends."""
    from scipy.interpolate import pchip_interpolate

    within = np.clip(at, xs[0], xs[-1])
    beyond = np.subtract(at, within)
    first, last = ((ys[a] - ys[b]) / (xs[a] - xs[b]) for a, b in ((1, 0), (-1, -2)))
    return np.asarray(
        pchip_interpolate(xs, ys, within) + beyond * np.where(beyond < 0, first, last)
    )
