"""A sweep of a built-in sheet leaves out the lines that its result does not need."""

import ast

import pytest
from support import BUILT_IN, ROOT, calculation, write_sheet

from kwantyl.sheet.source import load_sheet

SWEEPING = [
    name for name in BUILT_IN if "sweep(" in (ROOT / f"sheets/{name}.py").read_text("utf-8")
]


@pytest.mark.parametrize("name", SWEEPING)
def test_tables_and_charts_are_those_of_running_every_line(name, monkeypatch):
    sliced = calculation(name)
    for module in ("sweeps", "runner"):
        monkeypatch.setattr(f"kwantyl.sheet.{module}.needless_lines", lambda *_: frozenset())
    assert sliced == calculation(name)


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_built_in_sheet_defines_a_function(name):
    nodes = ast.walk(load_sheet(ROOT / f"sheets/{name}.py").module)
    assert not any(isinstance(each, ast.FunctionDef | ast.Lambda) for each in nodes)


def cells(tmp_path, sweep):
    body = f'table("Swept", {sweep})'
    return [row[-1] for row in calculation(write_sheet(tmp_path, body))["tables"][0]["rows"]]


def test_a_limit_and_an_input_that_the_result_does_not_read_still_refuse_a_point(tmp_path):
    # At v = 0.3 the sheet requires t·v < 1 in vain, and r does not depend on t.
    limited = cells(tmp_path, 'sweep("v_member", [0.1, 0.3], "r", sheet="joint_factor")')
    checked = cells(tmp_path, 'sweep("k_provided", [1, -1], "k", sheet="joint_factor")')
    assert (limited[0] != "–", limited[1], checked[0] != "–", checked[1]) == (True, "–", True, "–")


def test_any_line_of_an_own_sheet_refuses_a_point(tmp_path):
    write_sheet(tmp_path, 'a = given(1.0, "A")\nunread = sqrt(a)\nb = 2 * a', "own")
    assert cells(tmp_path, 'sweep("a", [1, -1], "b", sheet="own.py")')[1] == "–"
