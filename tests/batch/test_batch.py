"""Rows to reports and a summary."""

import json
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, command, pdf_text, write_sheet


def record(name):
    return json.loads(Path("out", f"{name}.pdf").read_bytes())


def test_a_report_for_each_row(office):
    office.table("B1,150", "Słup 2,0.25 MN")
    Path("job.toml").write_text('[project]\nname = "Warehouse"')
    assert office.batch("--job", "job.toml").status == 1
    assert set(office.files()) == {"B1.pdf", "Słup 2.pdf", "summary.csv", "summary.xlsx"}
    text = pdf_text("out/Słup 2.pdf")
    assert all(words in text for words in ("Warehouse", "Słup 2: Trial", "NOT SATISFIED", "1.250"))
    keys = "id", "N_Ed [kN]", "A [mm^2]", "N_Rd [kN]", "utilisation", "verdict"
    assert [[row[key] for key in keys] for row in office.summary()] == [
        ["B1", "150", "1000", "200", "0.75", "pass"],
        ["Słup 2", "250.0", "1000", "200", "1.25", "fail"],
    ]
    rows = list(openpyxl.load_workbook("out/summary.xlsx").active.values)
    assert rows[2][:6] == ("Słup 2", 250, 1000, 200, 1.25, "NOT SATISFIED")


def test_the_example(office, rendered):
    assert (
        command("batch", "joint_factor", ROOT / "examples/joints.csv", "-o", "out", "-j1").status
        == 0
    )
    # Kowal's k for v = 0.08 and 0.10 in RC2.
    assert float(office.summary()[3]["k"]) == pytest.approx(1.1858, abs=1e-4)


def test_the_workbook_shows_four_figures_and_keeps_all(office, rendered):
    body = "a = given(1)\nb = a / 3\nc = a / 3e6\nd = 1 - a / 3e4\ne = 1e5 * a / 3"
    write_sheet(Path(), body, "thirds")
    office.table("P,1", header="id,a")
    office.batch(sheet="thirds.py")
    cells = openpyxl.load_workbook("out/summary.xlsx").active[2][1:6]
    formats = ["General", "0.0000", "0.000E+00", "0.0000000", "0"]
    assert [cell.number_format for cell in cells] == formats
    assert cells[1].value == pytest.approx(1 / 3, rel=1e-15)


def test_a_wide_workbook_folds_the_intermediate_results(office, rendered):
    steps = "".join(f"x_{n} = a + {n}\n" for n in range(24))
    write_sheet(Path(), f"a = given(1)\n{steps}check(x_23 <= 30)", "wide")
    office.table("P,1", header="id,a")
    office.batch(sheet="wide.py")
    sheet = openpyxl.load_workbook("out/summary.xlsx").active
    folds = [each for each in sheet.column_dimensions.values() if each.hidden]
    hidden = [sheet.cell(1, n).value for each in folds for n in range(each.min, each.max + 1)]
    assert hidden == [f"x_{n}" for n in range(23)]


def test_a_table_given_to_render_is_pointed_to_batch(office):
    office.table("P,1")
    assert "kwantyl batch SHEET bars.csv" in command("render", "bars.csv").err


def test_bad_rows_do_not_stop_the_rest(office, rendered):
    rows = "A,abc,1", "B,-1,1", "C,,1", "D,1,2 m2", ",1,1", "F,1,5,1", "G,1,1000"
    office.table(*rows, header="id,N_Ed [kN],A [mm2]")
    outcome = office.batch()
    assert (outcome.status, rendered) == (2, ["G"])
    summary = office.summary()
    assert [row["verdict"] for row in summary] == ["error"] * 6 + ["pass"]
    messages = (
        "row 2, cell B2 (N_Ed): 'abc' is not a number",
        "row 3, cell B3 (N_Ed): -1 kN is out of range",
        "row 4, cell B4 (N_Ed): the cell is empty",
        "row 5: bar.py:6: The bar is too thick",
        "row 6, cell A6 (id): the row has no id",
        "row 7: the row has more cells",
    )
    for row, message in zip(summary, messages, strict=False):
        assert f"bars.csv, {message}" in outcome.err
        assert message in row["remarks"]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("id,N_Ed [kN],gama", "Did you mean 'gamma'?"),
        ("A [mm2],N_Ed [kN],gamma", "has no column 'id'"),
        ("id,#a,#b", "no column gives an input"),
    ],
)
def test_a_bad_header_stops_all(office, header, message):
    office.table("1,1,1", header=header)
    outcome = office.batch()
    assert (outcome.status, office.files()) == (2, {})
    assert message in outcome.err


def test_set_beats_the_cell_and_the_cell_beats_the_job(office, rendered):
    office.table("P,10,", "Q,,1.5", header="id,N_Ed [kN],gamma")
    inputs = 'inputs = { N_Ed = "30 kN", A = "1 mm2" }'
    Path("job.toml").write_text(f'[[calculation]]\nsheet = "bar.py"\ntitle = "Tie"\n{inputs}')
    assert office.batch("--job", "job.toml", "--set", "A=500 mm2", "--lang", "pl").status == 0
    found = [(row["utilisation"], row["gamma"]) for row in office.summary()]
    assert found == [("0.1", ""), ("0.3", "1.5")]
    assert (record("Q")["language"], record("Q")["calculations"][0]["title"]) == ("pl", "Q: Tie")


def test_an_error_that_all_rows_share_is_told_once(office, rendered):
    office.table("P,1", "Q,2")
    outcome = office.batch("--set", "A=5 kN")
    assert (outcome.status, outcome.err.count("an area is needed")) == (2, 1)


def test_a_cell_may_hold_a_list_or_name_a_table(office, rendered):
    body = """
    bars = given([{"N": 1 * u.kN}], columns={"N": given(1 * u.kN)})
    loads = given([1 * u.kN])
    braced = given(True)
    total = sum(bars.N) + sum(loads)
    """
    write_sheet(Path(), body, "sums")
    Path("forces.csv").write_text("N [kN]\n1\n2")
    office.table("P;forces.csv;[10, 20];nie", header="id;bars;loads [kN];braced")
    assert office.batch(sheet="sums.py").status == 0
    row = office.summary()[0]
    assert (float(row["total [kN]"]), row["braced"], row["verdict"]) == (33, "False", "no checks")


def test_ids_never_overwrite_or_escape(office, rendered, tmp_path):
    bad = [
        "b1",
        "B1 ",
        "../up",
        "/root",
        "a/b",
        "a\\b",
        "C:x",
        "a?",
        "a*",
        "..",
        "NUL",
        "com1.x",
        "x" * 300,
    ]
    office.table("B1,20", *(f"{name},40" for name in bad), "B1.5,60", "summary,80")
    assert office.batch().status == 2
    assert [row["verdict"] for row in office.summary()] == [
        "pass",
        *["error"] * len(bad),
        "pass",
        "pass",
    ]
    written = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*.pdf")}
    assert written == {"out/B1.pdf", "out/B1.5.pdf", "out/summary.pdf"}
    assert record("B1")["calculations"][0]["values"]["N_Ed"]["value"] == 20


def test_an_id_that_the_system_cannot_spell_is_a_bad_row(office, rendered, monkeypatch):
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: "ascii")
    office.table("Słup,1", "Q,1")
    assert "cell A2 (id): the id 'Słup' cannot name a file" in office.batch().err
    assert rendered == ["Q"]


def test_text_is_never_a_formula(office, rendered):
    ids = ["=1+1", "+A1", "-A1", "@SUM(1)", "{=1}", "http:x", "<r>&</r>"]
    office.table(*(f"{name},-5" for name in ids))
    office.batch()
    assert [row["id"] for row in office.summary()] == [f"'{name}" for name in ids[:4]] + ids[4:]
    assert office.summary()[0]["N_Ed [kN]"] == "-5"
    cells = openpyxl.load_workbook("out/summary.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ids]


def test_the_table_is_not_overwritten_by_the_summary(office):
    Path("summary.csv").write_text("id,N_Ed [kN]\nA,1")
    assert command("batch", "bar.py", "summary.csv", "-o", ".").status == 2
    assert Path("summary.csv").read_text() == "id,N_Ed [kN]\nA,1"


@pytest.mark.parametrize("targets", [["forces.toml"], ["forces.toml", "bar.py"]])
def test_a_table_input_is_not_overwritten_by_the_report(office, rendered, targets):
    write_sheet(Path(), 'bars = given([{"N": 1}], columns={"N": given(1)})', "sums")
    book = openpyxl.Workbook()
    for row in (["N"], [2]):
        book.active.append(row)
    book.save("forces.xlsx")
    saved = Path("forces.xlsx").read_bytes()
    Path("forces.toml").write_text(
        '[[calculation]]\nsheet = "sums.py"\ninputs.bars = "forces.xlsx"'
    )
    outcome = command("render", *targets, "-o", ".", "-j1", "--format", "xlsx")
    assert (outcome.status, Path("forces.xlsx").read_bytes()) == (2, saved)
    assert "forces.xlsx: is an input" in outcome.err


def test_a_job_of_one_calculation_stands_for_its_sheet(office, rendered):
    Path("jobs").mkdir()
    calculation = '[[calculation]]\nsheet = "../bar.py"\ninputs.A = "500 mm2"\n'
    Path("jobs/tie.toml").write_text(f'[project]\nname = "Hall"\n{calculation}')
    office.table("P,50")
    assert office.batch(sheet="jobs/tie.toml").status == 0
    assert (office.summary()[0]["utilisation"], record("P")["project"]["name"]) == ("0.5", "Hall")
    Path("jobs/tie.toml").write_text(calculation * 2)
    assert "--job jobs/tie.toml" in office.batch(sheet="jobs/tie.toml").err


def test_the_terminal_names_each_failure_and_each_remedy_once(office, rendered):
    office.table("P,250 kN", "Q,1", "R,2", header="id,N_Ed")
    outcome = office.batch()
    assert outcome.out.startswith("P: NOT SATISFIED: The bar holds (utilisation 1.250)\n")
    assert [outcome.err.count(words) for words in ("has no unit", "heading, like [kN]")] == [2, 1]


def test_a_report_that_is_out_of_date_is_pointed_out(office, rendered):
    office.table("P,1")
    office.batch()
    office.table("P,x")
    assert "P.pdf is from an earlier run" in office.batch().err


def test_a_sheets_warnings_reach_the_terminal_and_the_summary(office, rendered):
    write_sheet(Path(), 'N_Ed = given(1 * u.kN)\nwarn("Mind the holes.")', "holed")
    office.table("P,1")
    for outcome in (
        office.batch(sheet="holed.py"),
        command("calc", "holed.py"),
        command("render", "holed.py"),
    ):
        assert "Warning: Mind the holes." in outcome.out
    assert office.summary()[0]["remarks"] == "Mind the holes."


def test_render_takes_a_folder(office, rendered):
    Path("jobs").mkdir()
    for name, force in {"a": "1 kN", "b": "1 MN", "c": "1 m"}.items():
        job = f'[[calculation]]\nsheet = "../bar.py"\ninputs.N_Ed = "{force}"'
        Path("jobs", f"{name}.toml").write_text(job)
    Path("A.toml").write_text('[[calculation]]\nsheet = "bar.py"')
    first = command("render", "jobs", "jobs/a.toml", "A.toml", "-o", "out", "-j1")
    assert (first.status, rendered) == (2, ["a", "b"])
    assert "c.toml:3" in first.err
    assert "would overwrite that of jobs/a.toml" in first.err
    Path("jobs/c.toml").unlink()
    again = command("render", "jobs", "-o", "out", "-j1")
    assert (again.status, rendered) == (1, ["a", "b"])
    assert "b.pdf (unchanged): Checks not satisfied: 1 of 1." in again.out
    command("render", "jobs", "-o", "out", "-j1", "--format", "html")
    assert set(office.files()) == {"a.pdf", "b.pdf", "a.html", "b.html"}
    assert "holds no job" in command("render", "out").err


def test_other_toml_files_in_a_folder_are_passed_over_but_no_spoiled_job(office, rendered):
    texts = {
        "good": '[[calculation]]\nsheet = "bar.py"',
        "pyproject": '[project]\nname = "x"\ndependencies = []\n[tool.ruff]',
        "title": '[project]\nname = "Hall"',
    }
    for name, text in texts.items():
        Path(f"{name}.toml").write_text(text)
    with pytest.warns(UserWarning, match="(pyproject|title).toml: passed over"):
        assert (command("render", ".", "-o", "out", "-j1").status, rendered) == (0, ["good"])
        Path("typo.toml").write_text('[[calcluation]]\nsheet = "bar.py"')
        Path("broken.toml").write_text("[[calculation]\n")
        outcome = command("render", ".", "-o", "out", "-j1")
    assert (outcome.status, outcome.err.count("error: ")) == (2, 2)
