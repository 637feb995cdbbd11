"""Inputs for the sheet `limit_state`, from a sheet that has it check a first-order index."""

from collections.abc import Container
from typing import Any


def variables(distribution: str = "normal", /, **moments: Any) -> list[dict[str, Any]]:
    """A row for each (mean, deviation). A lone value is a constant."""
    pairs = (each if isinstance(each, tuple) else (each, 0 * each) for each in moments.values())
    return [
        {"name": name, "distribution": distribution, "mean": mean, "std": std}
        for name, (mean, std) in zip(moments, pairs, strict=True)
    ]


def correlated(size: int, rows: Container[int], rho: float) -> list[list[float]]:
    """The correlation of `size` variables, of which those in `rows` (from 0) share `rho`."""
    if not rho:
        return []
    return [
        [1 if i == j else rho if i in rows and j in rows else 0 for j in range(size)]
        for i in range(size)
    ]


def inverse_buckling_factor(buckling: Any, slenderness: str) -> str:
    """1/φ on the curve of a `buckling_curve` part, as arithmetic in a relative slenderness."""
    curve, x = buckling.values, f"({slenderness})"
    if "n" in curve:
        return f"(1 + {x}**{2 * curve['n']})**(1/{curve['n']})"
    auxiliary = f"(0.5*(1 + {curve['alpha']}*({x} - 0.2) + {x}**2))"
    return f"max(1, {auxiliary} + sqrt({auxiliary}**2 - {x}**2))"
