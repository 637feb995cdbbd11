"""Statically determinate truss.

The failure of any one member brings a determinate truss down, so the failure probabilities of its
members add up. A truss whose members each just meet their class falls short of it, unless they
are all made stronger.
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
    sweep,
    target_index,
    text,
)
from kwantyl.sketches.halls import determinate_truss

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", at_least=3, at_most=8)
n = given(100, "Number of decisive members", whole=True, at_least=1, at_most=100_000)
v_1 = given(0.06, "Coefficient of variation of a member's resistance", above=0)
s_provided = given(1.10, "Resistance of the members over that which the code requires", above=0)
figure("A determinate truss is a series system", determinate_truss(n))

heading("Assumptions and limits")
assume("Every member is fully used and, sized to the code, meets its class. Resistances are normal and independent; correlation or spare capacity would make the result safer.")
assume("A joint counts as a member unless it is made stronger by the joint factor `k`.")
assume("The load is taken as fixed, and the whole index is put on the resistance. EN 1990, Annex C, divides it between the two.")
assume("The factors come from a published research method, not from a Eurocode rule.")

heading("The truss as sized to the code")
if t_target is None:
    t = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t = t_target  # Target index
require(t * v_1 < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
q = Phi(-t)  # Failure probability of one member [Kowal, Bar structures, 2.1]
if n * q <= 0.1:
    t_series = -Phi_inv(n * q)  # Index of the truss [Kowal, Bar structures, (1)]
else:
    text("Above 0.1 the sum of failure probabilities is a poor estimate, so the exact product of reliabilities is used. It is capped at 0.9, where the sum leaves off.")
    t_series = Phi_inv(min(0.9, (1 - q) ** n))  # Index of the truss [Kowal, Bar structures, (6)]
s_loss = (1 - t * v_1) / (1 - t_series * v_1)  # Share of the design resistance that is left [Kowal, Algebra kwantyli, (2.1)]

heading("Restoring the class")
t_required = -Phi_inv(q / n)  # Index that each member needs [Kowal, Bar structures, (7)]
require(t_required * v_1 < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
s_required = (1 - t * v_1) / (1 - t_required * v_1)  # Strengthening that restores the class [Kowal, Bar structures, (12)]

check(s_provided >= s_required, "The strengthened truss meets its class")  # [Kowal, Bar structures, (8)]

chart(
    "Resistance left, and strengthening needed, against the number of members",
    sweep("n", (1, max(1000, n)), "s_required"),
    sweep("n", (1, max(1000, n)), "s_loss"),
    point=(n, s_required),
    limit=("`s_provided`", s_provided),
    log_x=True,
)
