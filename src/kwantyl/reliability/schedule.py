"""A schedule of members in series: each one's worst row, and the least strengthening."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from kwantyl.columns import Column, Table
from kwantyl.errors import InputError
from kwantyl.reliability.weakest_link import weakest_of

__all__ = ["filled", "least_by_member", "least_strengthening", "series_index", "worst_rows"]

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

# Factors are rounded up to this many decimals, so that the printed ones are enough.
_DECIMALS = 3
# A member needs no more than this index: a million such members spend none of any budget.
_AMPLE_INDEX = 12.0
_PRECISION = 1e-6


def numbered(names: Iterable[Hashable]) -> Ints:
    """Equal names get one number, in the order in which they first come."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.intp)


def filled(column: Column, otherwise: Column) -> Column:
    """The column, with its empty cells taken from another."""
    if all(cell is None for cell in column.cells):
        return Column(otherwise.cells, otherwise.unit)
    pairs = zip(column.m_as(otherwise.unit), otherwise.cells, strict=True)
    return Column(tuple(other if own is None else own for own, other in pairs), otherwise.unit)


def series_index(t: Column, t_joint: Column | None = None, joints: Column | None = None) -> float:
    """The index of independent members, and of their joints, in series."""
    if t_joint is None or joints is None:
        return float(weakest_of(t.cells, 1))
    counts = np.array((1,) * len(t) + joints.cells)
    return float(weakest_of(np.array(t.cells + t_joint.cells)[counts > 0], counts[counts > 0]))


def _least_rows(owner: Ints, values: Floats) -> Ints:
    """For each owner, the first of its rows with the least value."""
    order = np.lexsort((values, owner))
    return order[np.flatnonzero(np.diff(owner[order], prepend=-1))]


def least_by_member(members: Table, values: Column) -> Column:
    """Each member's least value over its rows."""
    rows = _least_rows(numbered(members.member.cells), np.array(values.cells, dtype=float))
    return _picked(values, rows)


def _picked(column: Column, rows: Ints) -> Column:
    return Column(tuple(column.cells[row] for row in rows.tolist()), column.unit)


def _of_member(members: Table, name: str, unsaid: Any = None) -> Column:
    """What belongs to a member and not to a row: any of its rows may give it, but only one way."""
    said: dict[str, Any] = dict.fromkeys(members.member.cells, unsaid)
    for member, cell in zip(members.member.cells, members[name].cells, strict=True):
        if cell is None or cell == unsaid:
            continue
        if said[member] not in (unsaid, cell):
            raise InputError(
                f"the rows of member '{member}' differ in {name}: {said[member]} and {cell}",
                "Give it one value, or give different members different names.",
            )
        said[member] = cell
    return Column(tuple(said.values()), members[name].unit)


@dataclass(frozen=True)
class Worst:
    """One row a member: the one with its least index."""

    names: Table  # member, and combination and group where they are given
    member: Column
    group: Column
    N_Ed: Column
    N_Rd: Column
    t: Column
    joints: Column
    weight: Column
    weighed: bool


def worst_rows(members: Table, t: Column) -> Worst:
    """Of each member's load combinations, the one that governs."""
    if "" in members.member.cells:
        place = f"row {members.member.cells.index('') + 1}"
        raise InputError("a member has no name", "Give it one.", place)
    rows = _least_rows(numbered(members.member.cells), np.array(t.cells, dtype=float))
    names, weight = _picked(members.member, rows), _of_member(members, "weight")
    missing = [name for name, cell in zip(names.cells, weight.cells, strict=True) if cell is None]
    if 0 < len(missing) < len(names):
        raise InputError(
            f"member '{missing[0]}' has no weight, and others have",
            "Give every member its weight, or none.",
        )
    group = _of_member(members, "group", "")
    texts = {"member": names, "combination": _picked(members.combination, rows), "group": group}
    return Worst(
        names=Table(
            {key: replace(each, name=key) for key, each in texts.items() if any(each.cells)}
        ),
        member=names,
        group=group,
        N_Ed=_picked(members.N_Ed, rows),
        N_Rd=_picked(members.N_Rd, rows),
        t=_picked(t, rows),
        joints=_of_member(members, "joints", 0),
        weight=weight,
        weighed=not missing,
    )


@dataclass(frozen=True)
class Strengthening:
    possible: bool
    s: Column
    count: int
    t_restored: float


@dataclass(frozen=True)
class _Elements:
    """Bars and joints by load combination. Under a factor s, t = reach - demand / s."""

    reach: Floats
    demand: Floats
    element: Ints  # of each row; the rows of one element stand together
    starts: Ints  # each element's first row
    count: Floats  # of each element
    group: Ints  # of each element

    def indices(self, s: Floats) -> tuple[Floats, Floats]:
        """Each element's least index under its group's factor, and that index's slope."""
        own = s[self.group]
        by_row = self.reach - self.demand / own[self.element]
        if len(by_row) == len(own):
            return by_row, self.demand / own**2
        least = np.minimum.reduceat(by_row, self.starts)
        governing = np.where(by_row == least[self.element], self.demand, 0.0)
        return least, np.maximum.reduceat(governing, self.starts) / own**2

    def spent(self, s: Floats) -> float:
        return float(self.count @ ndtr(-self.indices(s)[0]))

    def saving(self, s: Floats) -> Floats:
        """How fast each group's failure probability falls as its factor grows."""
        t, slope = self.indices(s)
        return np.bincount(self.group, self.count * slope * np.exp(-t * t / 2), len(s))

    def factors_for(self, index: Floats | float) -> Floats:
        """The least factor that brings all of a group's elements to an index within reach."""
        s = np.ones(self.group.max() + 1)
        np.maximum.at(s, self.group[self.element], self.demand / (self.reach - index))
        return s


def least_strengthening(
    members: Table, t: Column, q: float, t_joint: Column | None = None, v_joint: float = 0.0
) -> Strengthening:
    """The factors s ≥ 1 with the least Σ weight·(s - 1) for which Σ q_i ≤ q.

    The problem is convex once every index is positive, so the optimum is where every group
    that is strengthened saves the same failure probability for a kilogram.
    """
    worst = worst_rows(members, t)
    owner = numbered(members.member.cells)
    groups = numbered(name or row for row, name in enumerate(worst.group.cells))
    cost = np.bincount(groups, np.array(worst.weight.cells, dtype=float) if worst.weighed else None)
    index, v = np.array(t.cells, dtype=float), np.array(members.v.cells, dtype=float)
    count, group = np.ones(len(groups)), groups
    if t_joint is not None:
        joints = np.array(worst.joints.cells, dtype=float)
        jointed = joints[owner] > 0
        index = np.append(index, np.array(t_joint.cells)[jointed])
        v = np.append(v, np.full(jointed.sum(), v_joint))
        owner = np.append(owner, owner[jointed] + len(groups))
        count, group = np.append(count, joints[joints > 0]), np.append(group, groups[joints > 0])
    order = np.argsort(owner, kind="stable")
    _, starts, element = np.unique(owner[order], return_index=True, return_inverse=True)
    reach = 1 / v[order]
    elements = _Elements(reach, np.maximum(reach - index[order], 0), element, starts, count, group)

    s = _cheapest(elements, cost, q)
    if s is None:
        return Strengthening(False, Column(()), 0, np.nan)
    s = np.ceil(s * 10**_DECIMALS) / 10**_DECIMALS
    restored = float(weakest_of(elements.indices(s)[0], count))
    return Strengthening(
        True, Column(tuple(s[groups].tolist())), int((s[groups] > 1).sum()), restored
    )


def _cheapest(elements: _Elements, cost: Any, q: float) -> Floats | None:
    # No factor takes an index past 1/v, where a normal resistance is negative.
    most = elements.factors_for(np.minimum(_AMPLE_INDEX, elements.reach * (1 - 1e-4)))
    if elements.spent(most) > q:
        return None
    least = elements.factors_for(0.0)

    def at_price(log_price: float, low: Floats, high: Floats) -> Floats:
        enough = np.exp(log_price) * cost / cost.mean()
        return _bisected(lambda s: elements.saving(s) <= enough, low, high)

    if elements.spent(least) <= q:
        return least
    # Each trial narrows the bracket of every factor, so the later ones take few steps.
    low, high, cheap, dear = least, most, -120.0, 20.0
    while dear - cheap > 1e-5:
        middle = (cheap + dear) / 2
        s = at_price(middle, low, high)
        if elements.spent(s) <= q:
            high, cheap = s, middle
        else:
            low, dear = np.maximum(low, s * (1 - 2 * _PRECISION)), middle
    return high


def _bisected(enough: Callable[[Floats], NDArray[np.bool_]], low: Floats, high: Floats) -> Floats:
    """For each group, the least factor between its bounds that is enough."""
    high = np.where(enough(low), low, high)
    while (high > low * (1 + _PRECISION)).any():
        middle = np.sqrt(low * high)
        found = enough(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high
