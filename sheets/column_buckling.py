"""Column on a buckling curve.

An imperfect column reaches only a share of its squash load, which a buckling curve of
PN-90/B-03200 or EN 1993-1-1 gives. The resistance is the product of that random share, a random
area and a random strength.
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
from kwantyl.reliability.cross_check import inverse_buckling_factor, variables
from kwantyl.sketches.members import strut

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
t_0 = given(None, "Index at which the quantile is read, if not the target", at_least=0, at_most=8)
standard = given("PN-90/B-03200", "Standard of the buckling curves", choices=["PN-90/B-03200", "EN 1993-1-1"])
curve = given("b", "Buckling curve", choices=["a0", "a", "b", "c", "d"])
n_imp = given(None, "Imperfection parameter of PN-90/B-03200, if not that of the curve", at_least=1, at_most=5)
alpha_imp = given(None, "Imperfection factor of EN 1993-1-1, if not that of the curve", above=0, at_most=2)
L = given(4000 * u.mm, "Mean length of the member", above=0)
s_L = given(10 * u.mm, "Standard deviation of `L`", at_least=0)
mu = given(1.0, "Mean buckling length factor", above=0)
s_mu = given(0.05, "Standard deviation of `mu`", at_least=0)
i = given(50 * u.mm, "Mean radius of gyration", above=0)
s_i = given(0.75 * u.mm, "Standard deviation of `i`", at_least=0)
A = given(7800 * u.mm**2, "Mean area", above=0)
s_A = given(240 * u.mm**2, "Standard deviation of `A`", at_least=0)
f_y = given(300 * u.MPa, "Mean yield strength", above=0)
s_f = given(15 * u.MPa, "Standard deviation of `f_y`", at_least=0)
f_d = given(None, "Strength that sets the reference slenderness, if not the mean", above=0, unit=u.MPa)
E = given(210000 * u.MPa, "Modulus of elasticity", above=0)
P = given(700 * u.kN, "Mean compressive force", above=0)
s_P = given(70 * u.kN, "Standard deviation of `P`", at_least=0)
cross_check = given(False, "Cross-check the index by FORM and simulation")
figure("The member and its buckling length", strut(L, mu))

heading("Assumptions and limits")
assume("The column is loaded along its axis and buckles by bending about the axis of `i`. Its section is of class 1, 2 or 3.")
assume("The reference slenderness is not random, so the scatter of the strength counts in full even in a slender column. The source sets it by the design strength `f_d`, which gives a higher resistance than the mean strength does.")
assume("The variables are normal and independent, and each has one value along the member. The index takes the resistance as normal too, which in the far tail is an approximation.")
assume("The load is the greatest of the period to which the target index refers. Means and deviations carry no partial factors: this is no check to a Eurocode.")

heading("Slenderness")
lam = mu * L / i  # Mean slenderness [Members, (36), (42)]
s_lam = sqrt((L / i) ** 2 * s_mu**2 + (mu / i) ** 2 * s_L**2 + (mu * L / i**2) ** 2 * s_i**2)  # Standard deviation of the slenderness [Members, (43)]
f_p = f_y if f_d is None else f_d  # Strength that sets the reference slenderness
if standard == "PN-90/B-03200":
    lam_p = 84 * sqrt(215 * u.MPa / f_p)  # Reference slenderness [Members, (40)]
else:
    lam_p = pi * sqrt(E / f_p)  # Reference slenderness [EN 1993-1-1, 6.3.1.3]
lam_bar = lam / lam_p  # Mean relative slenderness [Members, (39)]
s_lam_rel = s_lam / lam_p  # Standard deviation of the relative slenderness
buckling = use("buckling_curve", standard=standard, curve=curve, n_imp=n_imp, alpha_imp=alpha_imp, lam_bar=lam_bar, s_lam_rel=s_lam_rel)

heading("Resistance")
phi = buckling.phi  # Mean buckling factor
s_phi = buckling.s_phi  # Standard deviation of the buckling factor
N_Rc = phi * A * f_y  # Mean resistance [Members, (34), (44)]
s_N = sqrt(phi**2 * A**2 * s_f**2 + A**2 * f_y**2 * s_phi**2 + phi**2 * f_y**2 * s_A**2)  # Standard deviation of the resistance [Members, (45)]
v_N = s_N / N_Rc  # Coefficient of variation of the resistance
if f_d is not None:
    N_cr = pi**2 * E * A / lam**2  # Mean critical load [Members, (32)]
    check(N_Rc <= N_cr, "The resistance stays below Euler's load")  # [Members, 3.5]

heading("Reliability")
if t_target is None:
    t_required = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t_required = t_target  # Target index
require(s_N > 0 or s_P > 0, "Nothing is random, so there is no index: give at least one deviation above zero")
n_0 = N_Rc / P  # Ratio of the means, which is blind to scatter [Members, Example 3.3]
t = (N_Rc - P) / sqrt(s_N**2 + s_P**2)  # Cornell index [Members, Example 3.3]
p_f = Phi(-t)  # Failure probability
check(t >= t_required, "The member reaches the target index")  # [EN 1990, Table B2]

heading("Quantile and allowed load")
t_k = t_required if t_0 is None else t_0  # Index at which the quantile is read
require(t_k * s_N < N_Rc, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
N_0 = N_Rc - t_k * s_N  # Quantile of the resistance [Members, Example 3.3]
P_max = N_Rc - t_k * sqrt(s_N**2 + s_P**2)  # Mean load allowed at that index, with the same deviation [Members, Example 3.3]
if P_max <= 0:
    text("With this scatter of the load, no mean load reaches that index.")

chart(
    "The index against the mean load",
    sweep("P", (0.5 * min(P, N_Rc), max(P, N_Rc)), "t"),
    point=(P, t),
    limit=("`t_required`", t_required),
)

if cross_check:
    full = use("limit_state", t_target=t_required, g=["A*f_y - P*" + inverse_buckling_factor(buckling, "abs(mu)*L/(i*lam_p)")], variables=variables(A=(A, s_A), f_y=(f_y, s_f), mu=(mu, s_mu), L=(L, s_L), i=(i, s_i), P=(P, s_P), lam_p=lam_p))
    heading("Result of the cross-check")
    t_form = full.t_form  # Index by FORM
    t_sampled = full.t  # Index by sampling
    table("The index by three methods", ("First order", [t]), ("FORM", [t_form]), ("Sampling", [t_sampled]))
    if t > t_sampled + 0.1:
        warn("The first-order index {t} is on the unsafe side: sampling gives {t_sampled}.")
