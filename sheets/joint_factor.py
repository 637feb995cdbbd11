"""Joint factor k.

A bar and its two joints work in series. The joints deform little before they break, so they are
made stronger than the bar, which then stays in its failure mechanism until it yields.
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
)
from kwantyl.sketches.halls import jointed_bar

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
v_member = given(0.08, "Coefficient of variation of the bar", above=0)
v_joint = given(0.10, "Coefficient of variation of a joint", above=0)
k_provided = given(1.20, "Mean resistance of a joint over that of the bar", above=0)
figure("A bar in series with its joints", jointed_bar(v_member, v_joint, k_provided))

heading("Assumptions and limits")
assume("The resistances of the bar and its joints are normal and independent. The bar, sized to the code, meets its class.")
assume("The load is taken as fixed, and the whole index is put on the resistance. EN 1990, Annex C, divides it between the two.")
assume("The factors come from a published research method, not from a Eurocode rule.")

heading("Required strength of the joints")
if t_target is None:
    t = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t = t_target  # Target index
q_joint = Phi(-t) / 4  # Failure probability allowed to a joint [Kowal, Bar structures, (24)]
t_joint = -Phi_inv(q_joint)  # Index of a joint [Kowal, Bar structures, (25)]
require(t * v_member < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
require(t_joint * v_joint < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
k = (1 - t * v_member) / (1 - t_joint * v_joint)  # Joint factor [Kowal, Bar structures, (27)]

check(k_provided >= k, "The joints outlast the bar")  # [Kowal, Bar structures, (22)]

chart(
    "The joint factor against the scatter of a joint's resistance",
    sweep("v_joint", (0.5 * v_joint, 1.3 * v_joint), "k"),
    point=(v_joint, k),
    limit=("`k_provided`", k_provided),
)
