"""Table of cases.

Each row of the table was calculated in full with the same sheet. A case's utilisation is that of
its governing check.
"""

from kwantyl import check, given, heading

heading("Verdict on all cases")
n = given(1, "Number of cases", whole=True, at_least=1)
n_f = given(0, "Cases that fail a check", whole=True, at_least=0, at_most=n)
n_e = given(0, "Cases that could not be calculated", whole=True, at_least=0, at_most=n)
check(n_f == 0, "No case fails a check")
check(n_e == 0, "Every case was calculated")
