"""Numbers, whole inputs and calls said in words, as a reader and the audit find them."""

import re
from dataclasses import replace

import pytest
from support import pdf_text, write_sheet
from support.reviewing import BAR, failures

import kwantyl
from kwantyl.record import Comparison, PrintedTable, read_record
from kwantyl.record.shortening import brief_conditions, folded_rows

TABLES = """
nodes = given([{"node": "A", "x": 0}], "Nodes",
    columns={"node": given("", "Name"), "x": given(0.0)})
bars = given([{"bar": "A", "end": "A", "A": 1}], "Bars",
    columns={"bar": given(""), "end": given(""), "A": given(1.0, "Area")})
left = given([{"at": "A", "F": 1}, {"at": "B", "F": 2}], "Left",
    columns={"at": given(""), "F": given(1)})
right = given([{"to": "B", "G": 2}, {"to": "A", "G": 1}], "Right",
    columns={"to": given(""), "G": given(1)})
S = sum(nodes.x) + sum(bars.A) + sum(left.F) + sum(right.G)
"""
NODES = [{"node": f"N{row}", "x": 1000.5 + row} for row in range(203)]
BARS = [
    {"bar": f"T{row}", "end": f"N{row - 1}", "A": 2270 if 4 <= row <= 17 else 1470 + row}
    for row in range(1, 21)
]

SAMPLED = """
from trial_library import estimate, solve_beam
heading("Data")
L = given(6 * u.m, "Span")
heading("Sampling")
n_samples = given(20000, "Samples drawn")
seed = given(7, "Seed")
heading("Analysis")
statics = solve_beam(L / 2, n_samples, seed)  # Moments of the beam
M = statics.M  # Moment
p = estimate(statics, L)  # Probability
"""
LIBRARY = """
from types import SimpleNamespace
def solve_beam(span, samples, seed): return SimpleNamespace(M=span * 3)
def estimate(statics, span): return 0.125
"""


def test_the_numbers_run_on_through_a_part_and_are_the_same_in_every_format(tmp_path):
    write_sheet(tmp_path, BAR, "bar")
    body = 'a = 2 + 3  # Before\npart = use("bar.py")\ncheck(a <= 6, "After")'
    sheet = write_sheet(tmp_path, body)
    result = kwantyl.render(sheet, output=tmp_path)
    printed = re.findall(r"\(1\.\d+\)", pdf_text(result.path))
    assert printed == ["(1.5)", "(1.4)", *(f"(1.{each})" for each in range(1, 6))]
    assert failures(result.path) == []
    html = result.write(tmp_path, "html").read_text(encoding="utf-8")
    assert re.findall(r'"line-no">(.*?)<', html) == printed[2:]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    return kwantyl.render(
        write_sheet(folder, TABLES), {"nodes": NODES, "bars": BARS}, output=folder
    )


def test_every_row_of_an_input_is_printed_or_folded(tables):
    text = pdf_text(tables.path)
    assert all(f"{row['node']} {row['x']}" in text for row in NODES)
    assert "N0 1000.5 N51 1051.5 N102 1102.5 N153 1153.5" in text
    assert "T4–T17 N3–N16 2270" in text
    assert "Table 1.2. Bars Table 1.3. Left" in text
    assert failures(tables.path) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('["N160", "1160.5"]', '["N160", "1160.6"]'),
        ('["T9", "N8", "2270"]', '["T9", "N8", "2271"]'),
        ('[["A", "1"], ["B", "2"]]', '[["A", "2"], ["B", "1"]]'),
    ],
)
def test_a_false_cell_is_caught_in_a_panel_a_fold_and_a_pair(tables, old, new, tmp_path):
    assert old in tables.json()
    shown = read_record(tables.json().replace(old, new).encode())
    vars(shown)["json"] = tables.json().encode()
    found = failures(replace(tables, _record=shown).write(tmp_path))
    assert any("table 1." in each and "do not show" in each for each in found), found


@pytest.mark.parametrize(("rows", "printed"), [(500, 500), (501, 40)])
def test_the_limit_of_an_input_table(rows, printed, tmp_path):
    nodes = [{"node": "N", "x": row} for row in range(rows)]
    record = kwantyl.calc(write_sheet(tmp_path, TABLES), {"nodes": nodes})._record
    assert len(record.calculations[0].tables[0].rows) == printed


@pytest.mark.parametrize(
    ("names", "folded"),
    [
        ("B08 B09 B10", "B08–B10"),
        ("1a 2a 3a 5a", "1a–3a 5a"),
        ("T1 T2", "T1 T2"),
        ("T1 T3 T5", "T1 T3 T5"),
        ("T1 T2 D3", "T1 T2 D3"),
        ("T1 T1 T1", "T1 T1 T1"),
        ("T3 T2 T1", "T3 T2 T1"),
    ],
)
def test_only_names_that_count_up_are_folded(names, folded):
    rest = [("x", str(row)) for row in range(12)]
    table = PrintedTable("", ("", ""), (*((x, "5") for x in names.split()), *rest), 0, (0,))
    assert folded_rows(table) == [*((x, "5") for x in folded.split()), *rest]


@pytest.mark.parametrize("language", ["en", "pl"])
def test_a_call_is_said_in_words_and_its_settings_close_the_page(language, tmp_path, monkeypatch):
    (tmp_path / "trial_library.py").write_text(LIBRARY)
    monkeypatch.syspath_prepend(tmp_path)
    path = kwantyl.render(write_sheet(tmp_path, SAMPLED), lang=language, output=tmp_path).path
    text = pdf_text(path)
    assert failures(path) == []
    assert not re.search("solve_beam|statics|Sampling|seed", text)
    assert text.index("Probability") < text.index("Samples drawn: 20000") < text.index("Seed: 7")
    if language == "en":
        assert "Computed numerically (solve beam) from the data: L/2 = (6 m)/2." in text
        assert "Moment – a result of (1.1)" in text


def test_a_count_of_specimens_is_no_setting(tmp_path):
    sheet = write_sheet(
        tmp_path, 'samples = given(5, "Specimens")\nn_max = given(8)\nk = samples + n_max'
    )
    assert not any(x.setting for x in kwantyl.calc(sheet)._record.calculations[0].inputs)


@pytest.mark.parametrize(
    ("stages", "brief"),
    [
        (("N < 0", "-9 < 0", "-9 < 0"), ["N = -9 < 0"]),
        (("n = 2", "2 = 2", ""), ["n = 2"]),
        ((r"s \ne \text{a}", r"\text{b} \ne \text{a}", ""), [r"s = \text{b}"]),
        (("a < b", "1 < 2", ""), ["a < b", "1 < 2"]),
        (("a + 1 < 5", "1 + 1 < 5", "2 < 5"), ["a + 1 < 5", "1 + 1 < 5", "2 < 5"]),
    ],
)
def test_a_condition_shows_the_value_beside_its_symbol(stages, brief):
    assert brief_conditions([Comparison(*stages)]) == [brief]


def test_a_typed_formula_is_text_only_among_the_inputs(tmp_path):
    path = kwantyl.render("limit_state", output=tmp_path).path
    assert pdf_text(path).count("A*f_y") == 1
    assert failures(path) == []


def test_a_heading_that_opens_a_panel_is_not_broken(tmp_path):
    body = """
    xs = [100.5 + row for row in range(40)]
    table("Rows", ("member", [f"B{row}" for row in range(40)]), *[(name, xs) for name in "abcde"])
    """
    text = pdf_text(kwantyl.render(write_sheet(tmp_path, body), output=tmp_path).path)
    assert text.count("member") == 2
