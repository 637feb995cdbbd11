"""Euler column.

A perfect, elastic column buckles at its critical load, which is random because its stiffness, its
length and the fixity of its ends are. The sheet gives the index under a random load, and the load
allowed at a chosen index.
"""

from kwantyl import (
    Phi,
    assume,
    chart,
    check,
    figure,
    given,
    heading,
    pi,
    require,
    sqrt,
    sweep,
    table,
    target_index,
    text,
    u,
    use,
    warn,
)
from kwantyl.reliability.cross_check import variables
from kwantyl.sketches.members import strut

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
t_0 = given(None, "Index at which the quantile is read, if not the target", at_least=0, at_most=8)
L = given(6000 * u.mm, "Mean length of the member", above=0)
s_L = given(120 * u.mm, "Standard deviation of `L`", at_least=0)
mu = given(1.0, "Mean buckling length factor", above=0)
s_mu = given(0.0, "Standard deviation of `mu`", at_least=0)
E = given(206000 * u.MPa, "Mean modulus of elasticity", above=0)
s_E = given(3000 * u.MPa, "Standard deviation of `E`", at_least=0)
J = given(652 * u.cm**4, "Mean second moment of area", above=0)
s_J = given(40 * u.cm**4, "Standard deviation of `J`", at_least=0)
N_pl = given(None, "Mean squash load, to check that buckling is elastic", above=0, unit=u.kN)
P = given(200 * u.kN, "Mean compressive force", above=0)
s_P = given(25 * u.kN, "Standard deviation of `P`", at_least=0)
cross_check = given(False, "Cross-check the index by FORM and simulation")
figure("The member and its buckling length", strut(L, mu))

heading("Assumptions and limits")
assume("The column is straight, loaded along its axis and elastic. Euler's load is an upper bound: a real column has imperfections and may yield, for which a buckling curve is needed.")
assume("The variables are normal and independent, and each has one value along the member. The index takes the resistance as normal too, which in the far tail is an approximation.")
assume("The load is the greatest of the period to which the target index refers. Means and deviations carry no partial factors: this is no check to a Eurocode.")

heading("Resistance")
l = mu * L  # Mean buckling length [Members, (31)]
s_l = sqrt(mu**2 * s_L**2 + L**2 * s_mu**2)  # Standard deviation of the buckling length [Members, (31)]
N_cr = pi**2 * E * J / l**2  # Mean critical load [Members, (30), (32)]
s_N = pi**2 * sqrt((J / l**2) ** 2 * s_E**2 + (E / l**2) ** 2 * s_J**2 + 4 * (E * J / l**3) ** 2 * s_l**2)  # Standard deviation of the critical load [Members, (33)]
v_N = s_N / N_cr  # Coefficient of variation of the resistance
if N_pl is not None:
    check(N_cr <= N_pl, "The column buckles before it yields")  # [Members, 3.5]

heading("Reliability")
if t_target is None:
    t_required = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t_required = t_target  # Target index
require(s_N > 0 or s_P > 0, "Nothing is random, so there is no index: give at least one deviation above zero")
n_0 = N_cr / P  # Ratio of the means, which is blind to scatter [Members, Example 3.3]
t = (N_cr - P) / sqrt(s_N**2 + s_P**2)  # Cornell index [Members, Example 3.3]
p_f = Phi(-t)  # Failure probability
check(t >= t_required, "The member reaches the target index")  # [EN 1990, Table B2]

heading("Quantile and allowed load")
t_k = t_required if t_0 is None else t_0  # Index at which the quantile is read
require(t_k * s_N < N_cr, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
N_0 = N_cr - t_k * s_N  # Quantile of the resistance [Members, Example 3.3]
P_max = N_cr - t_k * sqrt(s_N**2 + s_P**2)  # Mean load allowed at that index, with the same deviation [Members, Example 3.3]
if P_max <= 0:
    text("With this scatter of the load, no mean load reaches that index.")

chart(
    "The index against the mean load",
    sweep("P", (0.5 * min(P, N_cr), max(P, N_cr)), "t"),
    point=(P, t),
    limit=("`t_required`", t_required),
)

if cross_check:
    full = use("limit_state", t_target=t_required, g=["pi**2*E*J/(mu*L)**2 - P"], variables=variables(E=(E, s_E), J=(J, s_J), mu=(mu, s_mu), L=(L, s_L), P=(P, s_P)))
    heading("Result of the cross-check")
    t_form = full.t_form  # Index by FORM
    t_sampled = full.t  # Index by sampling
    table("The index by three methods", ("First order", [t]), ("FORM", [t_form]), ("Sampling", [t_sampled]))
    if t > t_sampled + 0.1:
        warn("The first-order index {t} is on the unsafe side: sampling gives {t_sampled}.")
