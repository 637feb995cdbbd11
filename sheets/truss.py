"""Truss as a system.

A plane or space pin-jointed truss is given by its nodes, members and loads. It fails when the
members of any one mechanism have all given way. The mechanisms are found by limit analysis, and
combined into one index that allows for the members they share.
"""

from kwantyl import (
    Phi,
    assume,
    check,
    figure,
    given,
    heading,
    require,
    sqrt,
    table,
    target_index,
    text,
    u,
    warn,
)
from kwantyl.reliability.schedule import series_index
from kwantyl.reliability.truss import elastic_analysis, system_analysis
from kwantyl.sketches.trusses import mechanism_sketches, truss_by_index, truss_layout

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
rho = given(1.0, "Correlation between the resistances of two members of one group", at_least=0, at_most=1)
samples = given(1000, "Number of samples in the check by simulation", whole=True, at_least=200, at_most=1_000_000)
seed = given(1, "Seed of the random numbers", whole=True, at_least=0)
effort = given(1, "Multiple of the usual length of the search", whole=True, at_least=1, at_most=100)
nodes = given(
    [
        {"node": "A", "x": 0 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "B", "x": 3 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "C", "x": 6 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "D", "x": 3 * u.m, "y": 0 * u.m},
    ],
    "Nodes",
    columns={
        "node": given("A", "Name of the node"),
        "x": given(0 * u.m, "Coordinate"),
        "y": given(0 * u.m, "Coordinate"),
        "z": given(None, "Third coordinate of a space truss", unit=u.m),
        "support": given("", "Fixed directions, such as xy", optional=True),
    },
)
members = given(
    [
        {"member": "AD", "start": "A", "end": "D", "A": 600 * u.mm**2, "N_Rd": 140 * u.kN, "v": 0.08},
        {"member": "BD", "start": "B", "end": "D", "A": 600 * u.mm**2, "N_Rd": 140 * u.kN, "v": 0.08},
        {"member": "CD", "start": "C", "end": "D", "A": 600 * u.mm**2, "N_Rd": 140 * u.kN, "v": 0.08},
    ],
    "Members",
    columns={
        "member": given("AD", "Name of the member"),
        "start": given("A", "Node at one end"),
        "end": given("D", "Node at the other end"),
        "A": given(1 * u.mm**2, "Area of the section", above=0),
        "N_Rd": given(1 * u.kN, "Design resistance", above=0),
        "N_c_Rd": given(None, "Design resistance in compression, of a member that buckles", unit=u.kN, above=0),
        "v": given(0.08, "Coefficient of variation of the resistance", at_least=0.001),
        "brittle": given(False, "Whether the member or its joint is brittle", optional=True),
        "group": given("", "Group of members with correlated resistances", optional=True),
    },
)
loads = given(
    [{"node": "D", "F_x": 90 * u.kN, "F_y": -235 * u.kN}],
    "Design loads of one combination",
    columns={
        "node": given("D", "Loaded node"),
        "F_x": given(None, "Force along x", unit=u.kN),
        "F_y": given(None, "Force along y", unit=u.kN),
        "F_z": given(None, "Force along z", unit=u.kN),
    },
)

heading("Assumptions and limits")
assume("The members are pin-jointed and of one material, and displacements are small. The loads include the weight of the truss and grow together. A plane truss is held in its plane. Joints and supports outlast the members.")
assume("A member is ductile in tension and in compression, and holds its resistance as it yields, unless it has `N_c_Rd` or is marked brittle. Every member that can buckle must have `N_c_Rd`. Deflection and the strain that a mechanism needs are not checked.")
assume("A brittle member, and one with `N_c_Rd` in compression, gets no ductile credit: the truss fails when it reaches its resistance. That is checked under its elastic force, and under the greater force that it takes when ductile members yield. Lack of fit, settlement and temperature are not allowed for.")
assume("Resistances are normal, and a member's resistances in tension and compression vary together. Members of one group are correlated by `rho`, and all others are independent. Correlation lowers the index of a mechanism, but raises that of members in series.")
assume("The load is taken as fixed, and the whole index is put on the resistance. A random load common to all the elements cuts the gain. EN 1990, Annex C, divides the index between the two.")
assume("The factors come from a published research method, not from a Eurocode rule.")

heading("Elastic forces")
if t_target is None:
    t = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t = t_target  # Target index
require(t * max(members.v) < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
elastic = elastic_analysis(nodes, members, loads)  # Forces by the stiffness method
figure("The truss, its supports and its loads", truss_layout(elastic))
n = len(members.v)  # Number of members
n_free = elastic.directions  # Number of directions in which nodes are free to move
redundancy = n - n_free  # Degree of static indeterminacy
N_Ed = elastic.N  # Force in the member, tension positive
N_R = elastic.N_Rd  # Design resistance to that force
E = N_R / (1 - t * members.v)  # Mean resistance [Kowal, Bar structures, (3)]
t_i = (1 - abs(N_Ed) / E) / members.v  # Index of the member under its elastic force [Kowal, Bar structures, (10)]
q_i = Phi(-t_i)  # Probability that this force overloads it [Kowal, Bar structures, 2.1]
eta = abs(N_Ed) / N_R  # Utilisation
t_elastic = series_index(t_i)  # Index with independent members in series, below which that of the truss cannot lie [Kowal, Bar structures, (6)]
table("Reactions", elastic.supports, *elastic.reactions)
table("The members under their elastic forces", members.member, ("`L`", elastic.L), N_Ed, N_R, eta, t_i, largest=q_i)
figure("The index of each member under its elastic force", truss_by_index(elastic, t_i, t))

heading("Governing mechanisms")
system = system_analysis(elastic, t, rho, samples, seed, effort)  # Search for the mechanisms, by linear programming
n_found = system.found  # Number of mechanisms found
n_governing = system.shown  # Number of those that are shown: the likeliest, without near copies
a = system.a  # Weight of a member in mechanism 1
E_m = system.E_i  # Its mean resistance
D_m = system.D_i  # Its standard deviation
N_m = system.N_i  # Its elastic force
C = system.covariance  # Sum of the weighted covariances between members of one group
text("The weight `a` of a member is its plastic elongation in the mechanism, the largest being 1. `N_m` is its elastic force in the direction in which it fails, so the weighted sum of these forces is the work of the loads. Where a member breaks or buckles, the weights say how much force the yielding members pass on to it.")
E_1 = sum(a * E_m)  # Mean resistance of mechanism 1 [Kowal, Bar structures, (13)]
D_1 = sqrt(sum(a**2 * D_m**2) + C)  # Its standard deviation, with correlation [Kowal, Bar structures, (14), (15)]
v_1 = D_1 / E_1  # Its coefficient of variation [Kowal, Bar structures, (16)]
N_k_1 = E_1 * (1 - t * v_1)  # Its design resistance [Kowal, Bar structures, (17)]
N_Ed_1 = sum(a * N_m)  # The load on it
t_1 = (E_1 - N_Ed_1) / D_1  # Its index
table("The governing mechanisms, each worked like the first", *system.summary)
table("The members of the governing mechanisms", *system.weights, all_rows=system.few_weights)
figure("The governing mechanisms", mechanism_sketches(elastic, system, 1, 3))
if n_governing > 3:
    figure("The governing mechanisms, continued", mechanism_sketches(elastic, system, 4, 6))

heading("The truss as a system")
t_lower = system.t_lower  # Lower bound, from the mechanisms in pairs (Ditlevsen) and the failures simulated outside them
t_upper = system.t_upper  # Upper bound, from the mechanisms in pairs
n_samples = system.samples  # Number of samples analysed
t_simulated = system.t_simulated  # Index by importance sampling, with the truss analysed anew for each sample
s_simulated = system.s_simulated  # Its standard error
missed = system.missed  # Share of the failure probability that the simulation met outside the mechanisms found
t_system = system.t_system  # Index of the truss: the mechanisms found in series, with shared members, and that share
s_system = system.s_system  # Its standard error, zero where nothing was sampled
complete = system.complete  # Whether the search tried every weak member, missed at most 5 % and agrees with the simulation
if not complete:
    warn("The search may be incomplete, and `t_system` too high. The check takes the lower of the two estimates, less two standard errors. Raise the inputs effort and samples.")
    t_checked = max(t_elastic, min(t_system - 2 * s_system, t_simulated - 2 * s_simulated))  # Index for the check
    check(t_checked >= t, "The truss meets its class")  # [Kowal, Bar structures, (5)]
else:
    check(t_system >= t, "The truss meets its class")  # [Kowal, Bar structures, (5)]
correlated = system.correlated  # Whether any members are correlated
if correlated:
    t_independent = system.t_independent  # Index of the same mechanisms with independent members
    if t_independent < t_system - 0.01:
        warn("The correlation raises the index: with independent members it is at most {t_independent}. Make sure that `rho` is not overstated.")
n_squashed = system.squashed  # Number of governing members that are taken to yield in compression
if n_squashed > 0:
    warn("`t_system` counts on members that yield in compression and do not buckle. Give `N_c_Rd` for each member that can buckle, or the index is too high.")
if max(eta) > 1:
    warn("Some elastic forces exceed the design resistance. The truss may meet its class as a system and still fail the code's check of those members.")
