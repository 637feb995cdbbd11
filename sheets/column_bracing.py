"""Columns coupled by bracing.

Unbraced columns are a series system: the weakest decides. Bracing that ties their heads makes
them fail in one sway mechanism, in which strong columns make up for weak ones.
"""

from kwantyl import (
    Phi,
    Phi_inv,
    assume,
    chart,
    check,
    figure,
    given,
    heading,
    require,
    sqrt,
    sweep,
    target_index,
    text,
    u,
)
from kwantyl.sketches.halls import column_row

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", at_least=3, at_most=8)
n = given(9, "Number of columns in the row", whole=True, at_least=1, at_most=100_000)
N_1 = given(800 * u.kN, "Mean resistance of one column", above=0)
v_1 = given(0.09, "Coefficient of variation of a column's resistance", above=0)
rho = given(0.0, "Correlation between the resistances of any two columns", at_least=0, at_most=1)
N_Ed = given(500 * u.kN, "Design force on one column", at_least=0)
figure("The row without and with bracing", column_row(n))

heading("Assumptions and limits")
assume("The columns are alike and ductile, with normal resistances. Each, sized to the code, meets its class.")
assume("The bracing and its joints are stiff and strong enough to make all the columns fail together. They are not checked here.")
assume("Steel from one batch is correlated. The gain falls as `rho` grows and is gone at `rho` = 1. The unbraced row is taken as independent, which is on the safe side.")
assume("The gain is spent once: as more resistance at the same index (`s`) or as a higher index at the same load (`t_coupled`), not both. The check takes it as resistance.")
assume("The load is taken as fixed, and the whole index is put on the resistance. A random load common to all the elements cuts the gain. EN 1990, Annex C, divides the index between the two.")
assume("The factors come from a published research method, not from a Eurocode rule.")

heading("One column")
if t_target is None:
    t = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t = t_target  # Target index
require(t * v_1 < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
q = Phi(-t)  # Failure probability of one column [Kowal, Bar structures, 2.1]
N_1k = N_1 * (1 - t * v_1)  # Design resistance of one column [Kowal, Bar structures, (3)]

heading("The row without bracing")
if n * q <= 0.1:
    t_series = -Phi_inv(n * q)  # Index of the unbraced row [Kowal, Bar structures, (1)]
else:
    text("Above 0.1 the sum of failure probabilities is a poor estimate, so the exact product of reliabilities is used. It is capped at 0.9, where the sum leaves off.")
    t_series = Phi_inv(min(0.9, (1 - q) ** n))  # Index of the unbraced row [Kowal, Bar structures, (6)]
t_required = -Phi_inv(q / n)  # Index that each column needs for the row to meet its class [Kowal, Bar structures, (7)]
if t_required * v_1 < 1:
    N_Rd_0 = N_1 * (1 - t_required * v_1)  # Design resistance per column without bracing [Kowal, Bar structures, (10)]
else:
    text("With this scatter the unbraced row meets its class under no load.")

heading("The row with bracing")
v = v_1 * sqrt((1 + (n - 1) * rho) / n)  # Coefficient of variation of the row, with correlation [Kowal, Bar structures, (16a)]
N_k = n * N_1 * (1 - t * v)  # Design resistance of the row [Kowal, Bar structures, (17a)]
s = (1 - t * v) / (1 - t * v_1)  # Gain in resistance at the same index [Kowal, Bar structures, (19a)]
t_coupled = t * v_1 / v  # Or the index at the same load [Kowal, Hall coverings, Example 5]
N_Rd = N_k / n  # Design resistance per column with bracing [Kowal, Bar structures, (18a)]

check(N_Ed <= N_Rd, "The braced row carries the load")  # [EN 1990, (6.8)]

chart(
    "Design resistance per column against the correlation",
    sweep("rho", (0, 1), "N_Rd", label="braced row"),
    sweep("rho", [0, 1], "N_1k", label="one column alone"),
    point=(rho, N_Rd),
    limit=("`N_Ed`", N_Ed),
    y_label="`N_Rd`",
)
