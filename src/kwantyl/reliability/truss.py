"""The two analyses of the sheet `truss`: its elastic forces, and its reliability as a system."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from kwantyl.columns import Column, Table
from kwantyl.reliability.linear_margins import union
from kwantyl.reliability.schedule import numbered
from kwantyl.reliability.truss_modes import Mode, Model, Resistances
from kwantyl.reliability.truss_search import Search
from kwantyl.reliability.truss_simulation import Simulation, simulate
from kwantyl.reliability.truss_statics import Floats, Statics, statics, without_noise
from kwantyl.reliability.weakest_link import weakest_of
from kwantyl.units import ONE, Unit, u

__all__ = ["elastic_analysis", "system_analysis"]

_MOST_GOVERNING = 6
# A mode governs down to this share of the likeliest one's probability.
_GOVERNING = 1e-3
_MOST_ROUNDS = 3
# Shares of the failure probability outside the modes found: above the first the search goes on,
# and above the second it is reported as incomplete.
_SLIGHT, _MOST_MISSED = 0.02, 0.05
# The work allowed for each member: to a search, and to 1000 samples.
_SEARCH_WORK, _SIMULATION_WORK = 5000, 3500


def _column(values: Floats, unit: Unit = ONE) -> Column:
    return Column(tuple(values.tolist()), unit)


def _named(**columns: list[Any]) -> Table:
    return Table({name: Column(tuple(cells), name=name) for name, cells in columns.items()})


@dataclass(frozen=True, eq=False)
class Elastic:
    statics: Statics
    nodes: Table
    members: Table
    directions: int  # that are free
    L: Column
    N: Column
    N_Rd: Column  # in the direction of N
    reactions: tuple[tuple[str, Column], ...]
    supports: Table


def elastic_analysis(nodes: Table, members: Table, loads: Table) -> Elastic:
    """The forces by the stiffness method, tension positive."""
    truss = statics(nodes, members, loads)
    forces = truss.forces(truss.free_loads)
    forces = without_noise(forces, np.abs(forces).max())
    held = np.flatnonzero(truss.fixed.any(axis=1))
    reactions = truss.reactions(forces)[held].T
    return Elastic(
        statics=truss,
        nodes=nodes,
        members=members,
        directions=truss.equilibrium.shape[0],
        L=_column(without_noise(truss.lengths, 0), u.m),
        N=_column(forces, u.kN),
        N_Rd=_column(np.where(forces >= 0, *_design_resistances(members)), u.kN),
        reactions=tuple(
            (f"`R_{axis}`", _column(each, u.kN))
            for axis, each in zip(truss.axes, reactions, strict=True)
        ),
        supports=_named(node=[nodes.node.cells[node] for node in held]),
    )


def _design_resistances(members: Table) -> tuple[Floats, Floats]:
    tension = np.array(members.N_Rd.m_as(u.kN), dtype=float)
    if not any(members.N_c_Rd.cells):
        return tension, tension
    compression = np.array(members.N_c_Rd.m_as(u.kN), dtype=float)
    return tension, np.where(np.isnan(compression), tension, compression)


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A mode as the report shows it. Forces are in the direction in which each member fails."""

    members: tuple[int, ...]
    names: tuple[str, ...]
    ways: tuple[str, ...]  # in which the members fail
    a: Column
    E_i: Column
    D_i: Column
    N_i: Column
    covariance: Any
    deviation: float
    index: float
    elongations: Floats
    motion: Floats


@dataclass(frozen=True, eq=False)
class System:
    found: int
    shown: int
    mechanisms: tuple[Mechanism, ...]
    first: Mechanism
    # What table() takes: a row for each governing mechanism, and a row for each member of one.
    summary: tuple[Any, ...]
    weights: tuple[Any, ...]
    t_lower: float
    t_upper: float
    missed: float
    t_system: float
    s_system: float
    samples: int
    t_simulated: float
    s_simulated: float
    complete: bool


def system_analysis(
    elastic: Elastic, t: float, rho: float, samples: int, seed: int, effort: int
) -> System:
    """Search for the failure modes, combine them, and check the result by simulation."""
    model = _model(elastic, t, rho)
    generator = np.random.default_rng(seed)
    search = Search(model)
    size = effort * max(len(model.forces), 100)
    search.run(generator, size * _SEARCH_WORK)
    for rounds_left in reversed(range(_MOST_ROUNDS + effort - 1)):
        simulation = simulate(search, generator, samples, size * _SIMULATION_WORK * samples / 1000)
        if not rounds_left or simulation.missed.log <= simulation.failures.log + np.log(_SLIGHT):
            break
        stop = search.work + size * _SEARCH_WORK / 4
        for z in simulation.unexplained:
            if search.work < stop:
                search.follow(z, (1.0,))
        search.expand(stop - search.work)

    found = union(*search.margins(), generator)
    log_all = float(np.logaddexp(log_ndtr(-found.index), simulation.missed.log))
    missed = float(np.exp(simulation.missed.log - log_all))
    t_system = min(found.index, _index(log_all, simulation)) if missed else found.index
    error = float(np.hypot((1 - missed) * found.error, missed * simulation.missed.error))
    t_simulated = _index(simulation.failures.log, simulation)
    s_simulated = _error_of_index(t_simulated, simulation.failures.error)
    agrees = t_simulated + 4 * s_simulated + 0.02 > t_system or t_system < 0
    # No mode fails unless some member is overloaded in the elastic state.
    floor = min(float(weakest_of(search.elastic_indices, 1)), found.upper)
    t_system = max(t_system, floor)
    mechanisms = tuple(
        _mechanism(mode, model, elastic.members) for mode in _governing(search.modes)
    )
    return System(
        found=len(search.modes),
        shown=len(mechanisms),
        mechanisms=mechanisms,
        first=mechanisms[0],
        summary=_summary(mechanisms, t),
        weights=_weights(mechanisms),
        t_lower=max(found.lower, floor),
        t_upper=found.upper,
        missed=missed,
        t_system=t_system,
        s_system=_error_of_index(t_system, error),
        samples=simulation.samples,
        t_simulated=t_simulated,
        s_simulated=s_simulated,
        complete=bool(search.covered and missed <= _MOST_MISSED and agrees),
    )


def _model(elastic: Elastic, t: float, rho: float) -> Model:
    members = elastic.members
    v = np.array(members.v.cells, dtype=float)
    tension, compression = (each / (1 - t * v) for each in _design_resistances(members))
    brittle = np.array(members.brittle.cells, dtype=bool)
    buckles = np.array([cell is not None for cell in members.N_c_Rd.cells])
    groups = numbered(["", *members.group.cells])[1:] - 1
    resistances = Resistances(tension, compression, v, brittle, brittle | buckles, groups, rho)
    forces = np.array(elastic.N.cells)
    return Model(elastic.statics, resistances, forces, elastic.statics.redundant())


def _index(log_probability: float, simulation: Simulation) -> float:
    """When every sample fails, the index is that of half a sample surviving."""
    return float(-ndtri_exp(min(log_probability, np.log1p(-0.5 / simulation.samples))))


def _error_of_index(index: float, error: float) -> float:
    """The standard error of an index, from the relative error of its probability."""
    if not error:
        return 0.0
    return float(error * np.exp(log_ndtr(-index) + index**2 / 2) * np.sqrt(2 * np.pi))


def _governing(modes: list[Mode]) -> list[Mode]:
    likeliest = sorted(modes, key=lambda mode: (round(mode.index, 7), mode.members.tolist()))
    least = log_ndtr(-likeliest[0].index) + np.log(_GOVERNING)
    return [mode for mode in likeliest[:_MOST_GOVERNING] if log_ndtr(-mode.index) > least]


def _mechanism(mode: Mode, model: Model, members: Table) -> Mechanism:
    resistances, rows, signs = model.resistances, mode.members, np.sign(mode.elongations)
    weights = np.array([float(f"{each:.7g}") for each in np.abs(mode.elongations)])
    means = resistances.means(rows, signs)
    deviations = means * resistances.v[rows]
    scatter = weights * deviations
    covariance = scatter @ (resistances.covariances(rows, scatter)[rows] - scatter)
    ways = np.where(signs > 0, "yields in tension", "yields in compression").astype(object)
    ways[resistances.brittle(rows, signs)] = "buckles"
    ways[resistances.brittle_in_tension[rows]] = "breaks"
    elongations = np.zeros(len(model.forces))
    elongations[rows] = mode.elongations
    return Mechanism(
        members=tuple(rows.tolist()),
        names=tuple(members.member.cells[row] for row in rows),
        ways=tuple(ways),
        a=_column(weights),
        E_i=_column(means, u.kN),
        D_i=_column(deviations, u.kN),
        N_i=_column(signs * model.forces[rows] + 0.0, u.kN),
        covariance=float(covariance if covariance > 1e-12 * (scatter @ scatter) else 0) * u.kN**2,
        deviation=float(np.sqrt(scatter @ scatter + covariance)),
        index=mode.index,
        elongations=mode.elongations,
        motion=model.statics.motion(elongations),
    )


def _summary(mechanisms: tuple[Mechanism, ...], t: float) -> tuple[Any, ...]:
    means, loads = (
        np.array([np.dot(each.a.cells, getattr(each, name).cells) for each in mechanisms])
        for name in ("E_i", "N_i")
    )
    deviations = np.array([each.deviation for each in mechanisms])
    return (
        _named(mechanism=[str(number + 1) for number in range(len(mechanisms))]),
        ("`E_M`", _column(means, u.kN)),
        ("`D_M`", _column(deviations, u.kN)),
        ("`v_M`", _column(deviations / means)),
        ("`N_k_M`", _column(means - t * deviations, u.kN)),
        ("`N_Ed_M`", _column(loads, u.kN)),
        ("`t_M`", _column(np.array([each.index for each in mechanisms]))),
    )


def _weights(mechanisms: tuple[Mechanism, ...]) -> tuple[Any, ...]:
    def joined(name: str) -> Column:
        columns = [getattr(each, name) for each in mechanisms]
        return Column(sum((each.cells for each in columns), ()), columns[0].unit)

    names = _named(
        mechanism=[str(number) for number, each in enumerate(mechanisms, 1) for _ in each.members],
        member=[name for each in mechanisms for name in each.names],
        failure=[way for each in mechanisms for way in each.ways],
    )
    headed = {"`a`": "a", "`E_m`": "E_i", "`D_m`": "D_i", "`N_m`": "N_i"}
    return (names, *((header, joined(name)) for header, name in headed.items()))
