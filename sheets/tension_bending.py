"""Section in tension and bending.

A tensile force uses up a part of the resistance to bending, and a moment a part of the resistance
to tension. The exchange is linear while the section stays elastic, and more favourable when it may
yield.
"""

from kwantyl import (
    Phi,
    assume,
    chart,
    check,
    given,
    heading,
    require,
    sqrt,
    sweep,
    table,
    target_index,
    u,
    use,
    warn,
)
from kwantyl.reliability.cross_check import correlated, variables

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
interaction = given("elastic", "Interaction; plastic only for sections of class 1 or 2", choices=["elastic", "plastic"])
beta_pl = given(2.0, "Exponent of the plastic interaction: 2 for a rectangle", at_least=1, at_most=4)  # [Members, (23)]
N_Rt = given(1000 * u.kN, "Mean resistance to tension alone", above=0)
s_N_Rt = given(80 * u.kN, "Standard deviation of `N_Rt`", at_least=0)
M_R = given(70 * u.kNm, "Mean resistance to bending alone, elastic or plastic as the interaction is", above=0)
s_M_R = given(6 * u.kNm, "Standard deviation of `M_R`", at_least=0)
rho = given(0.0, "Correlation between the two resistances", at_least=0, at_most=1)
N_E = given(250 * u.kN, "Mean tensile force", at_least=0)
s_N_E = given(25 * u.kN, "Standard deviation of `N_E`", at_least=0)
M_E = given(21 * u.kNm, "Mean bending moment", at_least=0)
s_M_E = given(2 * u.kNm, "Standard deviation of `M_E`", at_least=0)
cross_check = given(False, "Cross-check the index by FORM and simulation")

heading("Assumptions and limits")
assume("The resistances and the loads are normal. The force and the moment are independent of each other and of the resistances. The member does not buckle, and shear does not weaken it.")
assume("The source takes the two resistances as independent. Those of one section share its steel and its walls, so `rho` is nearer to 1, which lowers the index.")
assume("A first-order index depends on how the margin is written. It is found for the moment and for the force, and the lower counts.")
assume("The load is the greatest of the period to which the target index refers. Means and deviations carry no partial factors: this is no check to a Eurocode.")

heading("Interaction of the means")
require(N_E < N_Rt, "The force alone exhausts the section, and leaves no resistance to bending")
if interaction == "plastic":
    beta = beta_pl  # Exponent of the interaction [Members, (23)]
else:
    beta = 1  # Exponent of the interaction [Members, (22)]
n = N_E / N_Rt  # Share of the resistance to tension that is used
m = M_E / M_R  # Share of the resistance to bending that is used
eta = n**beta + m  # Interaction sum, which is 1 at the limit [Members, (22), (23)]

heading("Resistance to bending under the force")
M_red = M_R * (1 - n**beta)  # Mean reduced resistance [Members, (24), (26)]
a_M = 1 - n**beta  # Change of `M_red` with `M_R`
a_N = (beta * n**beta * M_R / N_Rt).to(u.m)  # Change of `M_red` with `N_Rt`
s_M = sqrt(a_M**2 * s_M_R**2 + a_N**2 * s_N_Rt**2 + 2 * rho * a_M * a_N * s_M_R * s_N_Rt)  # Standard deviation of the reduced resistance, with correlation [Members, (28)]
D_N = beta * n ** (beta - 1) * M_R / N_Rt * s_N_E  # Fall of `M_red` with one deviation of the force

heading("Resistance to tension under the moment")
require(M_E < M_R, "The moment alone exhausts the section, and leaves no resistance to tension")
N_red = N_Rt * (1 - m) ** (1 / beta)  # Mean reduced resistance [Members, (25), (27)]
b_N = N_red / N_Rt  # Change of `N_red` with `N_Rt`
b_M = m * N_red / (beta * (M_R - M_E))  # Change of `N_red` with `M_R`
s_N = sqrt(b_N**2 * s_N_Rt**2 + b_M**2 * s_M_R**2 + 2 * rho * b_N * b_M * s_N_Rt * s_M_R)  # Standard deviation of the reduced resistance, with correlation [Members, (29)]
D_M = N_red / (beta * (M_R - M_E)) * s_M_E  # Fall of `N_red` with one deviation of the moment

heading("Reliability")
if t_target is None:
    t_required = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t_required = t_target  # Target index
s_ZM = sqrt(s_M**2 + D_N**2 + s_M_E**2)  # Standard deviation of the margin in bending
s_ZN = sqrt(s_N**2 + D_M**2 + s_N_E**2)  # Standard deviation of the margin in tension
require(s_ZM > 0 or s_ZN > 0, "Nothing is random, so there is no index: give at least one deviation above zero")
if s_ZM > 0:
    t_M = (M_red - M_E) / s_ZM  # Cornell index of the margin in bending [Members, 3.2]
if s_ZN > 0:
    t_N = (N_red - N_E) / s_ZN  # Cornell index of the margin in tension [Members, 3.2]
t = t_N if s_ZM == 0 else t_M if s_ZN == 0 else min(t_M, t_N)  # The index that counts
p_f = Phi(-t)  # Failure probability
check(t >= t_required, "The member reaches the target index")  # [EN 1990, Table B2]
M_0 = max(0 * u.kNm, M_red - t_required * s_M)  # Quantile of the reduced resistance to bending, at the target index [Members, 3.3]

chart(
    "The M-N curve, and the mean loads",
    sweep("N_E", (0 * N_Rt, 0.9999 * N_Rt), "M_red", label="mean resistance"),
    sweep("N_E", (0 * N_Rt, 0.9999 * N_Rt), "M_0", label="its quantile"),
    point=(N_E, M_E),
    x_label="`N`",
    y_label="`M`",
)

if cross_check:
    full = use("limit_state", t_target=t_required, g=["M_R*(1 - abs(N_E/N_Rt)**beta) - abs(M_E)"], variables=variables(N_Rt=(N_Rt, s_N_Rt), M_R=(M_R, s_M_R), N_E=(N_E, s_N_E), M_E=(M_E, s_M_E), beta=beta), correlation=correlated(5, [0, 1], rho))
    heading("Result of the cross-check")
    t_form = full.t_form  # Index by FORM
    t_sampled = full.t  # Index by sampling
    table("The index by three methods", ("First order", [t]), ("FORM", [t_form]), ("Sampling", [t_sampled]))
    if t > t_sampled + 0.1:
        warn("The first-order index {t} is on the unsafe side: sampling gives {t_sampled}.")
