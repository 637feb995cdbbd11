"""Round hanger in tension."""

from kwantyl import assume, check, given, heading, pi, u

heading("Data")
N_Ed = given(60 * u.kN, "Design tensile force", at_least=0)
d = given(20 * u.mm, "Diameter of the bar", above=0)
f_y = given(235 * u.MPa, "Yield strength", above=0)
gamma_M0 = given(1.0, "Partial factor", at_least=1)  # [EN 1993-1-1, 6.1]
assume("The bar has no thread and no holes. Its ends are checked elsewhere.")

heading("Resistance")
A = pi * d**2 / 4  # Area of the section
N_pl_Rd = A * f_y / gamma_M0  # Plastic resistance [EN 1993-1-1, (6.6)]

check(N_Ed <= N_pl_Rd, "The hanger carries the force")  # [EN 1993-1-1, (6.5)]
