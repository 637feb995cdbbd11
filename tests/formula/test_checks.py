import pytest
from support import calculation, write_sheet

NAN = "float('nan')"


@pytest.fixture
def checked(tmp_path):
    def checked(a, comparison, b):
        sheet = write_sheet(tmp_path, f"a = {a}\nb = {b}\ncheck({comparison}, 'Trial')")
        return calculation(sheet)["checks"][0]

    return checked


@pytest.mark.parametrize(
    ("a", "comparison", "b", "passed", "utilisation"),
    [
        (3, "a <= b", 4, True, 0.75),
        (5, "a <= b", 4, False, 1.25),
        (5, "a >= b", 4, True, 0.8),
        (4, "a <= b", 4, True, 1),
        (4, "a < b", 4, False, 1),
        (0, "a <= b", 4, True, 0),
        (0, "a <= b", 0, True, None),
        (1, "a <= b", 0, False, None),
        (-5, "a <= b", -3, True, None),
        (-3, "a <= b", -5, False, None),
        (3, "a <= b", -5, False, None),
        (NAN, "a <= b", 1, False, None),
        (NAN, "a != b", 1, False, None),
        (NAN, "not a > b", 1, False, None),
        (NAN, "min(b, a) <= b", 1, False, None),
        ("600 * u.kN", "a <= b", "0.6 * u.MN", True, 1),
        ("999 * u.N", "a <= b", "1 * u.kN", True, 0.999),
        (3, "1 <= a <= b", 4, True, 0.75),
        (5, "1 <= a <= b", 4, False, 1.25),
        (5, "a <= b or a <= 10", 4, True, 0.5),
        (5, "not (a <= b or a <= 10)", 4, False, 2),
        (-1, "a >= 0 and a <= b", 4, False, None),
    ],
)
def test_verdict_and_utilisation(checked, a, comparison, b, passed, utilisation):
    check = checked(a, comparison, b)
    assert (check["passed"], check["utilisation"]) == (passed, pytest.approx(utilisation))


def test_a_narrow_failure_shows_its_difference(checked):
    check = checked("1 + 1 / 3e6", "a <= b", 1)
    assert check["comparisons"][0]["result"] == "1.0000003 > 1"
    assert check["printed_utilisation"] == "1.0000003"


def test_both_sides_print_in_one_unit(checked):
    (comparison,) = checked("600 * u.kN", "a <= b / 2", "1.3 * u.MN")["comparisons"]
    assert comparison["substituted"] == r"600\,\mathrm{kN} \le \frac{1.3\,\mathrm{MN}}{2}"
    assert comparison["result"] == r"600\,\mathrm{kN} \le 650\,\mathrm{kN}"
