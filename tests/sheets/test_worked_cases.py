"""The sheets against worked cases. Those of the quantile algebra come from scipy and mpmath."""

import json
from pathlib import Path

import pytest
from support import calculation

import kwantyl

MEMBERS, QUANTILES, SYSTEMS = (
    json.loads(Path(__file__).with_name(f"{kind}_cases.json").read_text())
    for kind in ("member", "quantile", "system")
)


@pytest.mark.parametrize("case", MEMBERS + QUANTILES + SYSTEMS, ids=lambda case: case["sheet"])
def test_worked_case(case):
    values = calculation(case["sheet"], case["inputs"])["values"]
    for name, expected in case["expect"].items():
        number, unit = expected if isinstance(expected, list) else (expected, "")
        close = pytest.approx(number, rel=case.get("rel", 1e-9), abs=0)
        assert values[name] == {"value": close, "unit": unit}


def test_a_reserve_of_a_fifth_in_the_means_fails_the_class():
    result = kwantyl.calc("tension_bar", MEMBERS[0]["inputs"])
    assert (result["n_0"], result.passed) == (1.2, False)
