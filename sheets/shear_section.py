"""Section in shear.

The resistance is the product of a random shear area and a random shear strength. The Cornell index
counts the margin over the load in standard deviations. The ratio of the means, printed beside it,
can suggest a reserve that is not there.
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
from kwantyl.sketches.members import cross_section, overlap

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
t_0 = given(None, "Index at which the quantile is read, if not the target", at_least=0, at_most=8)
shape = given("I-section", "Shape of the section", choices=["rectangle", "round", "I-section", "other"])
b = given(100 * u.mm, "Mean width of the rectangle or flange", above=0)
s_b = given(0.4 * u.mm, "Standard deviation of `b`", at_least=0)
h = given(200 * u.mm, "Mean depth of the rectangle or I-section", above=0)
s_h = given(1 * u.mm, "Standard deviation of `h`", at_least=0)
d = given(36 * u.mm, "Mean diameter of the round bar", above=0)
s_d = given(0.4 * u.mm, "Standard deviation of `d`", at_least=0)
t_w = given(5.6 * u.mm, "Mean thickness of the web", above=0)
s_tw = given(0.2 * u.mm, "Standard deviation of `t_w`", at_least=0)
t_f = given(8.5 * u.mm, "Mean thickness of a flange", above=0)
s_tf = given(0.3 * u.mm, "Standard deviation of `t_f`", at_least=0)
A_v_net = given(1000 * u.mm**2, "Mean net shear area of any other section", above=0)
s_A_net = given(30 * u.mm**2, "Standard deviation of `A_v_net`", at_least=0)
f_y = given(300 * u.MPa, "Mean yield strength", above=0)
s_f = given(15 * u.MPa, "Standard deviation of `f_y`", at_least=0)
alpha_v = given(None, "Shear strength over yield strength, if not 1/√3", above=0, at_most=1)
P = given(100 * u.kN, "Mean shear force", above=0)
s_P = given(10 * u.kN, "Standard deviation of `P`", at_least=0)
cross_check = given(False, "Cross-check the index by FORM and simulation")

heading("Assumptions and limits")
assume("The whole shear area yields: all of a solid section, or the web of an I-section between its flanges. The web does not buckle, and bending does not weaken it.")
assume("The variables are normal and independent, and each has one value along the member. The index takes the resistance as normal too, which in the far tail is an approximation.")
assume("The load is the greatest of the period to which the target index refers. Means and deviations carry no partial factors: this is no check to a Eurocode.")

heading("Section")
if shape == "rectangle":
    A_v = b * h  # Mean shear area [Members, (7)]
    s_A = sqrt(h**2 * s_b**2 + s_h**2 * s_b**2 + b**2 * s_h**2)  # Standard deviation of the area [Members, (8)]
elif shape == "round":
    A_v = pi * d**2 / 4  # Mean shear area [Members, (5)]
    s_A = pi * d / 2 * s_d  # Standard deviation of the area [Members, (6)]
elif shape == "I-section":
    require(2 * t_f < h and t_w <= b, "These dimensions make no I-section: the flanges must leave room for a web no wider than they are")
    A_v = (h - 2 * t_f) * t_w  # Mean shear area [Members, (5)]
    s_A = sqrt((t_w * s_h) ** 2 + ((h - 2 * t_f) * s_tw) ** 2 + (2 * t_w * s_tf) ** 2)  # Standard deviation of the area [Members, (6)]
else:
    A_v = A_v_net  # Mean shear area
    s_A = s_A_net  # Standard deviation of the area
if shape != "other":
    figure("The section, with its shear area shaded", cross_section(shape, b, h, d, t_w, t_f, web_only=True))

heading("Resistance")
k_v = 1 / sqrt(3) if alpha_v is None else alpha_v  # Shear strength over yield strength, by the Huber-Mises criterion unless given
f_v = k_v * f_y  # Mean shear strength
s_fv = k_v * s_f  # Standard deviation of the shear strength
V_R = A_v * f_v  # Mean resistance [Members, (3)]
s_V = sqrt(A_v**2 * s_fv**2 + s_A**2 * s_fv**2 + f_v**2 * s_A**2)  # Standard deviation of the resistance [Members, (4)]
v_V = s_V / V_R  # Coefficient of variation of the resistance

heading("Reliability")
if t_target is None:
    t_required = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t_required = t_target  # Target index
require(s_V > 0 or s_P > 0, "Nothing is random, so there is no index: give at least one deviation above zero")
n_0 = V_R / P  # Ratio of the means, which is blind to scatter [Members, 3.2]
t = (V_R - P) / sqrt(s_V**2 + s_P**2)  # Cornell index [Members, 3.2]
p_f = Phi(-t)  # Failure probability
check(t >= t_required, "The member reaches the target index")  # [EN 1990, Table B2]

heading("Quantile and allowed load")
t_k = t_required if t_0 is None else t_0  # Index at which the quantile is read
require(t_k * s_V < V_R, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
V_0 = V_R - t_k * s_V  # Quantile of the resistance [Members, Example 3.3]
P_max = V_R - t_k * sqrt(s_V**2 + s_P**2)  # Mean load allowed at that index, with the same deviation [Members, Example 3.3]
if P_max <= 0:
    text("With this scatter of the load, no mean load reaches that index.")

figure("The densities of the load and the resistance", overlap(P, s_P, V_R, s_V, "V_R"))
chart(
    "The index against the mean load",
    sweep("P", (0.5 * min(P, V_R), max(P, V_R)), "t"),
    point=(P, t),
    limit=("`t_required`", t_required),
)

if cross_check:
    if shape == "rectangle":
        full = use("limit_state", t_target=t_required, g=["b*h*k_v*f_y - P"], variables=variables(b=(b, s_b), h=(h, s_h), f_y=(f_y, s_f), P=(P, s_P), k_v=k_v))
    elif shape == "round":
        full = use("limit_state", t_target=t_required, g=["pi*d**2/4*k_v*f_y - P"], variables=variables(d=(d, s_d), f_y=(f_y, s_f), P=(P, s_P), k_v=k_v))
    elif shape == "I-section":
        full = use("limit_state", t_target=t_required, g=["(h - 2*t_f)*t_w*k_v*f_y - P"], variables=variables(h=(h, s_h), t_w=(t_w, s_tw), t_f=(t_f, s_tf), f_y=(f_y, s_f), P=(P, s_P), k_v=k_v))
    else:
        full = use("limit_state", t_target=t_required, g=["A_v*k_v*f_y - P"], variables=variables(A_v=(A_v, s_A), f_y=(f_y, s_f), P=(P, s_P), k_v=k_v))
    heading("Result of the cross-check")
    t_form = full.t_form  # Index by FORM
    t_sampled = full.t  # Index by sampling
    table("The index by three methods", ("First order", [t]), ("FORM", [t_form]), ("Sampling", [t_sampled]))
    if t > t_sampled + 0.1:
        warn("The first-order index {t} is on the unsafe side: sampling gives {t_sampled}.")
