"""Table of cases.

Each row is a case of the same sheet. Its utilisation is that of its governing check.
"""

from kwantyl import check, given, heading

heading("Completeness")
n = given(1, "Number of cases", whole=True, at_least=1)
n_c = given(1, "Cases that were calculated", whole=True, at_least=0, at_most=n)
check(n_c == n, "Every case was calculated")
