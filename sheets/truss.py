"""Truss as a system.

A plane or space pin-jointed truss is given by its nodes, members and loads, or by its shape. It
fails when the members of any one mechanism have all given way. The mechanisms are found by limit
analysis, and combined into one index that allows for the members they share.
"""

from kwantyl import (
    Phi,
    assume,
    check,
    figure,
    given,
    heading,
    pi,
    require,
    sqrt,
    table,
    target_index,
    text,
    u,
    warn,
)
from kwantyl.reliability.collapse.random_loads import RULES, combined_actions
from kwantyl.reliability.loads import LOADS, load_model, load_table
from kwantyl.reliability.schedule import series_index
from kwantyl.reliability.truss import elastic_analysis, real_analysis, system_analysis
from kwantyl.reliability.truss.by_code import combined_analysis, names_steel_or_cases, real_system
from kwantyl.sketches.trusses import mechanism_sketches, truss_by_index, truss_layout
from kwantyl.statics.load_cases import KINDS
from kwantyl.statics.truss_shapes import SHAPES, common_truss, roof_loads
from kwantyl.steel import SECTION_COLUMNS

heading("Data")
reliability_class = given("RC2", "Reliability class", choices=["RC1", "RC2", "RC3"])
t_target = given(None, "Target index, if not that of the class", above=0, at_most=8)
shape = given(None, "Shape of a common truss, in place of its nodes and members", choices=SHAPES)
span = given(None if shape is None else 24 * u.m, "Span", unit=u.m, above=0)
depth = given(None if shape is None else 1.6 * u.m, "Depth between the chords at the supports", unit=u.m, above=0)
pitch = given(None if shape is None else 3 * u.deg, "Pitch of the top chord, from both supports to the middle", unit=u.deg, at_least=0 * u.deg, at_most=45 * u.deg)
panels = given(None if shape is None else 10, "Number of panels of the top chord", whole=True, at_least=2, at_most=200)
top_chord = given("" if shape is None else "SHS 120x6 HF", "Section of the top chord")
bottom_chord = given("" if shape is None else "SHS 100x5 HF", "Section of the bottom chord")
diagonals = given("" if shape is None else "SHS 60x4 HF", "Section of the diagonals")
posts = given("", "Section of the posts, if not that of the diagonals")
L_top = given(None, "Distance between lateral restraints of the top chord, if more than a panel", unit=u.m, above=0)
L_bottom = given(None, "Distance between lateral restraints of the bottom chord, if less than the span", unit=u.m, above=0)
spacing = given(None if shape is None else 6 * u.m, "Spacing of the trusses", unit=u.m, above=0)
g_k = given(None if shape is None else 0.4 * u.kN / u.m**2, "Weight of the roof without the truss, on its slope", unit=u.kN / u.m**2, at_least=0)
s = given(None if shape is None else 0.72 * u.kN / u.m**2, "Snow on the roof, on plan", unit=u.kN / u.m**2, at_least=0)
w_k = given(None, "Wind across the roof, negative for suction", unit=u.kN / u.m**2)
q_k = given(None, "Imposed load, on plan", unit=u.kN / u.m**2, at_least=0)
steel = given("" if shape is None else "S355", "Steel of the members that name none")
model = given("", "SAF workbook that gives the tables which are left out")
nodes = given(
    [
        {"node": "A", "x": 0 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "B", "x": 3 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "C", "x": 6 * u.m, "y": 3 * u.m, "support": "xy"},
        {"node": "D", "x": 3 * u.m, "y": 0 * u.m},
    ] if shape is None else None,
    "Nodes",
    source="model",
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
    ] if shape is None else None,
    "Members",
    source="model",
    columns={
        "member": given("AD", "Name of the member"),
        "start": given("A", "Node at one end"),
        "end": given("D", "Node at the other end"),
        "section": given("", "Section, in place of the area, the resistances and their scatter", optional=True),
        "steel": given("", "Steel", optional=True),
        "L_cr_y": given(None, "Buckling length about y, if not the length", unit=u.m, above=0),
        "L_cr_z": given(None, "Buckling length about z, if not the length", unit=u.m, above=0),
        "A": given(None, "Area of the section", unit=u.mm**2, above=0),
        "N_Rd": given(None, "Design resistance", unit=u.kN, above=0),
        "N_c_Rd": given(None, "Design resistance in compression, of a member that buckles", unit=u.kN, above=0),
        "v": given(None, "Coefficient of variation of the resistance", at_least=0.001),
        "brittle": given(False, "Whether the member or its joint is brittle", optional=True),
        "group": given("", "Group of members with correlated resistances", optional=True),
    },
)
loads = given(
    [{"node": "D", "F_x": 90 * u.kN, "F_y": -235 * u.kN}] if shape is None else None,
    "Loads at the nodes",
    source="model",
    columns={
        "node": given("D", "Loaded node"),
        "combination": given("", "Combination of design loads, worked apart from the others", optional=True),
        "case": given("", "Case of characteristic loads", optional=True),
        "F_x": given(None, "Force along x", unit=u.kN),
        "F_y": given(None, "Force along y", unit=u.kN),
        "F_z": given(None, "Force along z", unit=u.kN),
    },
)
cases = given(
    None,
    "Load cases",
    source="model",
    columns={
        "case": given("G", "Name of the case"),
        "kind": given("permanent", "Kind of load", choices=KINDS),
        "action": given("", "Action whose cases exclude one another", optional=True),
    },
)
sections = given(None, "The office's own sections", columns=SECTION_COLUMNS)
own_weight = given(True, "Whether the own weight is added to the load cases")
rule = given("6.10", "Expression for the combinations", choices=RULES, sample=False)  # [EN 1990, 6.4.3.2]
xi = given(0.85, "Reduction factor of permanent load in (6.10b)", at_least=0.85, at_most=1, sample=False)  # [EN 1990, Table A1.2(B)]
gamma_M0 = given(1.0, "Partial factor of the section", at_least=1)  # [EN 1993-1-1, 6.1]
gamma_M1 = given(1.0, "Partial factor of buckling", at_least=1)  # [EN 1993-1-1, 6.1]
w_limit = given(None, "Limit of the deflection", unit=u.mm, above=0)
load = given(None, "Leading variable load", choices=LOADS)
a_Q = given(0.5, "Share of the leading variable load in the characteristic load", at_least=0, at_most=1, sample=load is not None)
load_figures = given({}, "Own figures of the load model")
rho = given(1.0, "Correlation between the resistances of two members of one group", at_least=0, at_most=1, sample=False)
samples = given(1000, "Number of samples in the check by simulation", whole=True, at_least=200, at_most=1_000_000, sample=False)
seed = given(1, "Seed of the random numbers", whole=True, at_least=0)
effort = given(1, "Multiple of the usual length of the search", whole=True, at_least=1, at_most=100, sample=False)

heading("Assumptions and limits")
assume("The members are pin-jointed and of one material, and displacements are small. A plane truss is held in its plane. Joints and supports outlast the members. Lack of fit, settlement and temperature are not allowed for.")
if t_target is None:
    t = target_index(reliability_class)  # Target index for 50 years [EN 1990, Table B2]
else:
    t = t_target  # Target index
if shape is None and not (span is None and depth is None and pitch is None and panels is None and spacing is None and g_k is None and s is None and w_k is None and q_k is None and L_top is None and L_bottom is None):
    require(shape is not None, "The span and the roof loads describe a common truss: give its shape too")
if shape is not None and not (nodes is None and members is None):
    require(shape is None, "A common truss makes its own nodes and members: leave out the shape, or those tables")
if shape is not None:
    assume("The purlins stand at the nodes of the top chord, and each truss carries the roof over one spacing. On a pitched roof the snow also lies halved on either slope. Drifts at parapets and steps must be added as further loads.")  # [EN 1991-1-3, 5.3.3]
    girder = common_truss(shape, span, depth, pitch, panels, top_chord, bottom_chord, diagonals, posts, L_top, L_bottom)  # The nodes and members of this shape, on a pin and a roller
    nodes = girder.nodes  # Its nodes
    members = girder.members  # Its members
    roof = roof_loads(nodes, spacing, g_k, s, w_k, q_k, loads, cases)  # The roof's loads, shared out to the nodes of the top chord
    loads = roof.loads  # Characteristic loads at the nodes
    cases = roof.cases  # Their cases
    table("The load cases: their greatest force at a node, and their sums", *roof.summary)
    text("From left to right, members T are the top chord, B the bottom chord, D the diagonals and P the posts. Nodes U lie on the top chord, and L on the bottom chord.")
by_code = names_steel_or_cases(members, loads, cases)  # Whether sections or load cases are given, so that the members are checked to the code

if by_code:
    assume("A member that is given by its section is loaded through its centroid, has no holes, and buckles over its length unless another is given: every node is then held sideways. Bending from rigid or eccentric joints, or from loads between nodes, is not checked.")
    assume("A member is ductile in tension. One that buckles or is marked brittle gets no ductile credit: the truss fails with it, under its elastic force or the greater one that it takes when others yield. A member that is given by numbers buckles only if it has `N_c_Rd`.")

    heading("Combinations and elastic forces")
    K_FI = {"RC1": 0.9, "RC2": 1.0, "RC3": 1.1}[reliability_class]  # Factor of unfavourable characteristic loads [EN 1990, Table B3]
    actions = combined_actions(loads, cases, own_weight, rule, xi, K_FI, load, a_Q, load_figures)  # The loads in every combination, and as random variables [EN 1990, 6.4.3.2; CEN/TC 250/SC 10]
    n_combinations = actions.count  # Number of combinations
    characteristic = actions.characteristic  # Whether the loads are characteristic
    if characteristic:
        assume("All permanent cases take one factor. Cases of snow exclude one another, and so do those of wind, unless their actions differ. Imposed cases may act together.")
        assume("Permanent load counts in full where it relieves, as under uplift. Give only what is sure to be there, and check again with any services or ceiling.")
        table("The factor on each load case in each combination", *actions.factors)
    else:
        assume("The loads are design values and include the weight of the truss. Each combination is worked apart. For the deflection and the index it is split into permanent and variable load by `a_Q`.")
    elastic = combined_analysis(nodes, members, loads, actions, steel, sections, gamma_M0, gamma_M1)  # Equilibrium and compatibility of the elastic truss under each load, by the stiffness method
    figure("The truss and its supports, with the loads that use a member most", truss_layout(elastic), first=True)
    n = elastic.member_count  # Number of members
    n_free = elastic.directions  # Number of directions in which nodes are free to move
    G_truss = elastic.weight  # Weight of the members, at 78.5 kN/m³
    up = elastic.up  # The axis that points upward
    n_nodes = len(nodes.x)  # Number of nodes
    redundancy = n - n_free  # Degree of static indeterminacy
    N_t_Ed = elastic.N_t_Ed  # Greatest design tension in the member
    N_c_Ed = elastic.N_c_Ed  # Greatest design compression in the member
    N_t_max = max(N_t_Ed)  # Greatest tension of all
    N_c_max = max(N_c_Ed)  # Greatest compression of all
    if shape is not None:
        N_chord = elastic.N_top_chord  # Greatest compression in the top chord
        N_chord_Rd = elastic.N_top_chord_Rd  # Least resistance of that chord to compression

    heading("Reactions")
    if characteristic:
        table("Reactions under each load case", elastic.supports, *elastic.reactions)
    table("Greatest and least design reactions", *elastic.reaction_table)
    R_Ed = elastic.R_Ed  # Greatest upward design reaction
    R_min_Ed = elastic.R_min_Ed  # Least one, negative where the truss must be held down
    F_Ed = elastic.F_Ed  # Greatest design load on the whole truss, downward
    if characteristic:
        R_G_k = elastic.R_G_k  # Permanent part of the greatest, characteristic
        R_Q_k = elastic.R_Q_k  # Its leading variable part, characteristic
        R_Q_min_k = elastic.R_Q_min_k  # The variable load that lifts that support most, characteristic

    heading("The members to the code")
    n_steel = elastic.by_section  # Number of members that are given by their section
    if n_steel == 0 and characteristic and cases is None:
        warn("The loads are taken as characteristic, and are factored, since their column case names kinds of load. If they are, list them in the table cases. If they are design loads that add up, head that column #case.")
    if n_steel > 0:
        table("The sections, with their class in compression", *elastic.section_table)
        n_unmarked = elastic.makes_assumed  # Number of tubes that are not marked HF or CF
        if n_unmarked > 0:
            warn("A tube that is named without HF or CF is taken as hot finished. A cold-formed one buckles sooner: add HF or CF to each name.")
        A = elastic.A  # Area of the section
        f_y = elastic.f_y  # Yield strength [EN 1993-1-1, Table 3.1]
        alpha_y = elastic.alpha_y  # Imperfection factor about y [EN 1993-1-1, Table 6.1, Table 6.2]
        alpha_z = elastic.alpha_z  # Imperfection factor about z [EN 1993-1-1, Table 6.1, Table 6.2]
        L_y = elastic.L_cr_y  # Buckling length about y
        L_z = elastic.L_cr_z  # Buckling length about z
        n_twisting = elastic.twisting  # Number of angles and channels
        if n_twisting > 0:
            warn("An angle or channel is taken as loaded through its centroid. A connection by one leg or by the web is eccentric, and is not checked.")
            N_cr_y = elastic.N_cr_y  # Critical force about y; an angle takes its longer length about both principal axes
            N_cr_z = elastic.N_cr_z  # Critical force about z, or with twist where that is lower [EN 1993-1-1, 6.3.1.4]
        else:
            E = 210 * u.GPa  # Modulus of elasticity [EN 1993-1-1, 3.2.6]
            I_y = elastic.I_y  # Second moment of area about y
            I_z = elastic.I_z  # Second moment of area about z
            N_cr_y = pi**2 * E * I_y / L_y**2  # Critical force about y
            N_cr_z = pi**2 * E * I_z / L_z**2  # Critical force about z
        lam_bar_y = sqrt(A * f_y / N_cr_y)  # Relative slenderness about y [EN 1993-1-1, (6.50)]
        lam_bar_z = sqrt(A * f_y / N_cr_z)  # Relative slenderness about z [EN 1993-1-1, (6.50)]
        Phi_y = 0.5 * (1 + alpha_y * (lam_bar_y - 0.2) + lam_bar_y**2)  # [EN 1993-1-1, 6.3.1.2]
        Phi_z = 0.5 * (1 + alpha_z * (lam_bar_z - 0.2) + lam_bar_z**2)  # [EN 1993-1-1, 6.3.1.2]
        chi = min(1, 1 / (Phi_y + sqrt(Phi_y**2 - lam_bar_y**2)), 1 / (Phi_z + sqrt(Phi_z**2 - lam_bar_z**2)))  # Reduction for buckling [EN 1993-1-1, (6.49)]
        N_t_Rd = A * f_y / gamma_M0  # Resistance to tension [EN 1993-1-1, (6.6)]
        N_b_Rd = min(chi * A * f_y / gamma_M1, N_t_Rd)  # Resistance to compression [EN 1993-1-1, (6.10), (6.47)]
    if n_steel < n:
        N_t_Rd = elastic.N_t_Rd  # Resistance to tension, with the members that are given by numbers
        N_b_Rd = elastic.N_b_Rd  # Resistance to compression, with those members
    eta = max(N_t_Ed / N_t_Rd, N_c_Ed / N_b_Rd)  # Utilisation [EN 1993-1-1, (6.5), (6.46)]
    N_Ed = elastic.N  # Force in the combination that uses the member most, tension positive
    if n_steel == n:
        table("The members to the code", elastic.named_sections, L_y, L_z, chi, N_t_Rd, N_b_Rd, elastic.combination, N_Ed, eta, largest=eta, all_rows=n <= 500)
    else:
        table("The members to the code", members.member, N_t_Rd, N_b_Rd, elastic.combination, N_Ed, eta, largest=eta, all_rows=n <= 500)
    forces = elastic.forces_table  # Each member's governing force, and its resistance to that force
    eta_max = max(eta)  # Greatest utilisation
    check(eta_max <= 1, "Every member carries its forces")  # [EN 1993-1-1, (6.5), (6.46)]

    heading("Deflection")
    w_max = elastic.w_max  # Greatest vertical displacement in the characteristic combinations, with no camber [EN 1990, (6.14b)]
    if w_limit is None and shape is not None:
        check(w_max <= span / 250, "The deflection is within its limit")  # [EN 1993-1-1, 7.2.1]
    elif w_limit is not None:
        check(w_max <= w_limit, "The deflection is within its limit")  # [EN 1993-1-1, 7.2.1]

    heading("The truss as a system")
    assume("A section's resistance is the code's formula, without partial factors, at a lognormal yield strength of mean `f_y`/0.83 and `v` = 0.05, times a lognormal model error of mean 1. That error has `v` = 0.05 in tension and 0.10 in buckling, and is common to all members that fail in one way. A member that is given by numbers is lognormal, of mean `N_Rd`/(1 − `t`·`v`). Only the members of one group are correlated, by `rho`.")  # [CEN/TC 250/SC 10]
    if characteristic:
        assume("Each variable load in turn is its 50-year maximum, with the others absent or at their combination values (Turkstra's rule). The structure must stand in all these situations. Its own weight scatters with the other permanent loads.")
    table(*load_table(actions.models[0]), once=True)
    n_variable = actions.model_count  # Number of kinds of variable load
    if n_variable > 1:
        table(*load_table(actions.models[1]), once=True)
    if n_variable > 2:
        table(*load_table(actions.models[2]), once=True)
    system = real_system(elastic, t, rho, samples, seed, effort)  # Collapse of the truss under random loads: its mechanisms by limit analysis, in series, checked by simulation
    t_i = system.t_i  # First-order index of the member under its elastic force, at most 12
    q_i = Phi(-t_i)  # Probability that this force overloads it
    table("The members under their elastic forces", members.member, t_i, largest=q_i, all_rows=n <= 500)
    weakest = system.weakest  # The member with the least index
    v_member = system.v_weakest  # Coefficient of variation of its resistance
    t_member = min(t_i)  # Index of that member
    v_theta = system.v_error  # The part of its scatter that is the model's error
    rho_R = (v_theta / v_member) ** 2  # Least correlation of two such members, which share the model's error
    if eta_max > 0:
        s_provided = 1 / eta_max  # Resistance over that which the code requires
        N_t_m = system.mean_t  # Mean resistance to tension
        N_c_m = system.mean_c  # Mean resistance to compression
        F_mean = F_Ed / max(max(N_t_Ed / N_t_m), max(N_c_Ed / N_c_m))  # Mean load on the truss at which a member fails, as the loads grow together
    t_code = system.t_code  # Index of such a member used to the full, under the same loads
    figure("The index of each member under its elastic force", truss_by_index(elastic, t_i, t_code))
    if redundancy > 0:
        text("A mechanism fails when the sum of `a` times the resistances is less than the sum of `a` times the elastic forces. `E_m` and `D_m` are a resistance's mean and standard deviation, and `N_m` is the force under the loads at which the mechanism is likeliest to fail.")
        table("The members of the governing mechanisms", *system.weights, all_rows=system.few_weights)
        figure("The governing mechanisms", mechanism_sketches(elastic, system, 1, 3))
    t_lower = system.t_lower  # Lower bound, from the mechanisms in pairs (Ditlevsen) and the failures simulated outside them
    t_upper = system.t_upper  # Upper bound, from the mechanisms in pairs
    t_simulated = system.t_simulated  # Index by importance sampling, with the truss analysed anew for each sample
    s_simulated = system.s_simulated  # Its standard error
    t_system = system.t_system  # Index of the truss: the mechanisms found in series, and the failures simulated outside them
    complete = system.complete  # Whether the search missed at most 5 % and agrees with the simulation
    if complete:
        t_real = t_system  # Index of the truss under real loads
    else:
        warn("The search may be incomplete, and `t_system` too high. The check takes the lower of the two estimates, less two standard errors. Raise the inputs effort and samples.")
        s_system = system.s_system  # Standard error of the first estimate
        t_real = min(t_system - 2 * s_system, t_simulated - 2 * s_simulated)  # Index of the truss under real loads
    table("The truss beside one member that just meets the code, and beside the target", ("`t_real`", [t_real]), ("`t_code`", [t_code]), ("`t`", [t]))
    if t_target is None:
        text("In this model a member that just meets the code seldom reaches the index of its class, here {t}. So the structure passes when it is as safe as such a member.")
        check(t_real >= t_code, "The truss is safe enough as a system")
        if t_real < t - 1:
            p_f = Phi(-t_real)  # Probability of failure in 50 years, in this model
            warn("The index is only {t_real}, where the class asks for {t}: the probability of failure is {p_f}. Meeting the code does not show that the class is reached. Strengthen the weakest members, or give `t_target` to be judged by it.")
    else:
        check(t_real >= t, "The truss is safe enough as a system")
else:
    assume("The loads are design values and include the weight of the truss. Those of one combination grow together. Each combination is worked apart, and the truss must stand under every one.")
    assume("A member is ductile in tension and in compression, and holds its resistance as it yields, unless it has `N_c_Rd` or is marked brittle. Every member that can buckle must have `N_c_Rd`. Deflection and the strain that a mechanism needs are not checked.")
    assume("A brittle member, and one with `N_c_Rd` in compression, gets no ductile credit: the truss fails when it reaches its resistance. That is checked under its elastic force, and under the greater force that it takes when ductile members yield.")
    assume("Resistances are normal, and a member's resistances in tension and compression vary together. Members of one group are correlated by `rho`, and all others are independent. Correlation lowers the index of a mechanism, but raises that of members in series.")
    assume("The papers take the load as fixed. For `t_real` it is random and common to all the members, and the resistances are lognormal, with the premise that a member whose force is its design resistance just meets its class. That index stops at 12.")
    assume("The factors come from a published research method, not from a Eurocode rule.")

    heading("Elastic forces")
    require(t * max(members.v) < 1, "The scatter is too large: at t·v ≥ 1 a normal quantile of resistance is not positive")
    elastic = elastic_analysis(nodes, members, loads)  # Equilibrium and compatibility of the elastic truss under each load, by the stiffness method
    figure("The truss and its supports, with the loads that use a member most", truss_layout(elastic), first=True)
    n_combinations = elastic.combinations  # Number of combinations
    n = len(members.v)  # Number of members
    n_free = elastic.directions  # Number of directions in which nodes are free to move
    redundancy = n - n_free  # Degree of static indeterminacy
    N_Ed = elastic.N  # Force in the combination that uses the member most, tension positive
    N_R = elastic.N_Rd  # Design resistance to that force
    E = N_R / (1 - t * members.v)  # Mean resistance [Kowal, Bar structures, (3)]
    t_i = (1 - abs(N_Ed) / E) / members.v  # Index of the member under its elastic force [Kowal, Bar structures, (10)]
    q_i = Phi(-t_i)  # Probability that this force overloads it [Kowal, Bar structures, 2.1]
    eta = abs(N_Ed) / N_R  # Utilisation
    t_elastic = series_index(t_i)  # Index with independent members in series, below which that of the truss cannot lie [Kowal, Bar structures, (6)]
    table("Reactions", elastic.supports, *elastic.reactions)
    if n_combinations > 1:
        table("The members under their elastic forces", members.member, ("`L`", elastic.L), elastic.combination, N_Ed, N_R, eta, t_i, largest=q_i, all_rows=n <= 500)
    else:
        table("The members under their elastic forces", members.member, ("`L`", elastic.L), N_Ed, N_R, eta, t_i, largest=q_i, all_rows=n <= 500)
    figure("The index of each member under its elastic force", truss_by_index(elastic, t_i, t))

    heading("Governing mechanisms")
    system = system_analysis(elastic, t, rho, samples, seed, effort)  # Collapse of the truss under the fixed load: its mechanisms by limit analysis, in series, checked by simulation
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
    if n_combinations > 1:
        table("The index under each combination alone", *system.by_combination)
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
        t_fixed = t_checked  # Index under the fixed load
    else:
        t_fixed = t_system  # Index under the fixed load
    correlated = system.correlated  # Whether any members are correlated
    if correlated:
        t_independent = system.t_independent  # Index of the same mechanisms with independent members
        if t_independent < t_system - 0.01:
            warn("The correlation raises the index: with independent members it is at most {t_independent}. Make sure that `rho` is not overstated.")
    if max(eta) > 1:
        warn("Some elastic forces exceed the design resistance. The truss may meet its class as a system and still fail the code's check of those members.")

    heading("Under a real load")
    if load is None:
        text("No load is named, so the check is that for a fixed load. These figures are for snow.")
    effect = load_model(load, a_Q, load_figures)  # The random load [CEN/TC 250/SC 10]
    table(*load_table(effect), once=True)
    real = real_analysis(elastic, effect, t, rho, samples, seed, effort)  # Collapse of the truss under the random load: its mechanisms by limit analysis, in series, checked by simulation
    t_real = real.t_checked  # Index of the truss under that load; less two standard errors if the search is incomplete
    table("The fixed load and the real one", ("Load", ["fixed", effect.load]), ("Index", [t_fixed, t_real]))
    if load is None and t_real < t <= t_fixed:
        warn("The check holds only under a fixed load. Under snow the index is {t_real}, not {t_fixed}. Name the load (load = snow, wind or imposed), and strengthen the members until the check holds.")
    if load is None and t_fixed < t <= t_real:
        warn("The check fails under a fixed load, where the index is {t_fixed}, but would hold under snow, where it is {t_real}. Name the load (load = snow, wind or imposed) to be judged under it.")
    check((t_fixed if load is None else t_real) >= t, "The truss meets its class")  # [Kowal, Bar structures, (5)]

n_squashed = system.squashed  # Number of governing members that are taken to yield in compression
if n_squashed > 0:
    warn("`t_system` counts on members that yield in compression and do not buckle. Give `N_c_Rd` for each member that can buckle, or the index is too high.")
