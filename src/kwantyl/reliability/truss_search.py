"""Finds a truss's likely failure modes, by following rays from the mean resistances to failure."""

import heapq
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import log_ndtr, ndtri_exp

from kwantyl.reliability.truss_modes import Mode, Model
from kwantyl.reliability.truss_plastic import LimitAnalysis, Redistribution, State
from kwantyl.reliability.truss_statics import Floats

# Shares of the likeliest mode's probability: down to the first a mode is sought, and down to the
# second its neighbours are too.
_SOUGHT, _EXPANDED = 1e-5, 2e-3
# The points of a ray that are tried, as multiples of the first.
_RAY = (1.0, 1.3, 1.8, 2.6, 4.0)
_MOST_NEIGHBOURS = 8
_MOST_FRACTURES = 4
_RANDOM_RAYS = 40


class Search:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.modes: list[Mode] = []
        self.least = np.inf
        self.elastic_indices = model.indices(model.forces)
        # Whether every member that could start a likely mode has been tried.
        self.covered = True
        self._known: set[bytes] = set()
        self._waiting: list[tuple[float, int]] = []
        self._alone = ~model.redundant | model.brittle_now
        self._limits = LimitAnalysis(model)
        self._plastic = Redistribution(model)
        self._bookkeeping = 0.0
        for member in np.flatnonzero(self._alone):
            sign = 1.0 if model.forces[member] >= 0 else -1.0
            self._add(model.mode(np.array([member]), np.array([sign])))

    @property
    def work(self) -> float:
        return self._limits.work + self._plastic.work + self._bookkeeping

    def _index_at(self, share: float) -> float:
        return float(-ndtri_exp(log_ndtr(-self.least) + np.log(share)))

    def _add(self, mode: Mode | None) -> bool:
        """Whether the mode is new."""
        self._bookkeeping += 100
        if mode is None or (key := mode.key) in self._known:
            return False
        self._known.add(key)
        self.least = min(self.least, mode.index)
        if self.model.redundant[mode.members[0]]:
            heapq.heappush(self._waiting, (mode.index, len(self.modes)))
        self.modes.append(mode)
        return True

    def _reserves(self, state: State, z: Floats) -> Floats:
        """Of the brittle members that have taken more load, how many deviations each has left."""
        model = self.model
        grown = np.abs(state.forces) - np.sign(state.forces) * model.forces > 1e-6 * np.abs(
            state.forces
        )
        brittle = model.resistances.brittle(slice(None), state.forces) & model.redundant
        return np.where(brittle & grown, model.indices(state.forces, z), np.inf)

    def fails(self, z: Floats) -> bool:
        """By an elastic-plastic analysis at these resistances, with no use of the modes found."""
        overloaded = self.elastic_indices + z < 0
        if not overloaded.any() or (overloaded & self._alone).any():
            return bool(overloaded.any())
        state = self._plastic.state(z)
        return state.collapsed or bool(self._reserves(state, z).min() < 0)

    def follow(self, z: Floats, ray: tuple[float, ...] = _RAY) -> None:
        """Go out through z until the truss fails, and note how it does."""
        state = None
        for multiple in ray:
            state = self._plastic.state(multiple * z, state)
            if state.collapsed:
                self._descend(self._limits.mechanism(multiple * z, state.yielded))
                return
            reserves = self._reserves(state, multiple * z)
            for member in np.argsort(reserves, kind="stable")[:_MOST_FRACTURES].tolist():
                if reserves[member] < self._index_at(_SOUGHT):
                    self._add(self._plastic.fracture(member, state))
            if reserves.min() < 0:
                return

    def _descend(self, mode: Mode | None) -> None:
        """Whatever fails just short of a mode's design point is likelier than that mode."""
        if self._add(mode) and mode and 0 < mode.index < 2 * self._index_at(_SOUGHT):
            self.follow(self.model.design_point(mode, mode.index), (0.999,))

    def run(self, generator: np.random.Generator, allowance: float) -> None:
        model = self.model
        count, stop = len(model.forces), self.work + allowance
        if not model.redundant.any():
            return
        for level in (0, 1, 2):
            self._descend(self._limits.mechanism(np.full(count, -float(level))))
        # A mode's index is no lower than the least elastic index of its members, so a member
        # with a high one starts no mode that matters.
        for member in np.argsort(self.elastic_indices, kind="stable").tolist():
            if self.elastic_indices[member] > self._index_at(_SOUGHT):
                break
            if self.work > stop:
                self.covered = self.elastic_indices[member] > self._index_at(_EXPANDED)
                return
            if not self._alone[member]:
                pattern = model.resistances.covariances(np.array([member]), np.ones(1))
                self.follow(-max(self.elastic_indices[member] + 2, 5) * pattern)
        self.expand((stop - self.work) * 0.8)
        mixing = model.resistances.mixing
        for _ in range(_RANDOM_RAYS):
            if self.work < stop:
                self.follow(2 * (mixing @ generator.standard_normal(mixing.shape[1])))
        self.expand(stop - self.work)

    def expand(self, allowance: float) -> None:
        """From each likely mode's design point, strengthen a member and see what fails instead."""
        stop = self.work + allowance
        while (
            self._waiting and self._waiting[0][0] < self._index_at(_EXPANDED) and self.work < stop
        ):
            mode = self.modes[heapq.heappop(self._waiting)[1]]
            point = self.model.design_point(mode, max(mode.index, 1))
            self.follow(point, (0.999,))
            if len(mode.members) == 1:
                continue
            for member in mode.members[np.argsort(-mode.scatter, kind="stable")[:_MOST_NEIGHBOURS]]:
                z = point.copy()
                z[member] = 1 / self.model.resistances.v[member]
                self.follow(z)

    def margins(self) -> tuple[Any, Floats]:
        """Directions and indices: with z = -mixing x, a mode fails when direction·x > index."""
        modes = self.modes
        starts = np.cumsum([0, *(len(mode.members) for mode in modes)])
        scatter = np.concatenate([mode.scatter for mode in modes])
        members = np.concatenate([mode.members for mode in modes])
        by_member = sparse.csr_array((scatter, members, starts), (len(modes), len(self._alone)))
        return by_member @ self.model.resistances.mixing, np.array([mode.index for mode in modes])
