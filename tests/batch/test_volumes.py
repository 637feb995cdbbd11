"""All cases in one report."""

import json
from pathlib import Path

import pytest
from PIL import Image
from support import command, pdf_text, write_sheet


def volume(office, kind, *options, sheet="bar.py"):
    status = office.batch("--volume", kind, *options, sheet=sheet).status
    record = json.loads(Path("out/bars.pdf").read_bytes())
    return status, record, [each["title"] for each in record["calculations"][1:]]


def warnings(record):
    return [each["text"] for each in record["calculations"][0]["body"] if each["kind"] == "warning"]


def test_the_governing_case_is_worked_in_full(office, rendered):
    office.table("P,50", "Q/1,150", "R,100")
    status, record, worked = volume(office, "governing")
    assert (status, record["summary"]["passed"], worked) == (0, True, ["Q/1: Trial"])
    assert record["calculations"][0]["title"] == "Table of cases: Trial"
    assert record["calculations"][0]["tables"][0]["rows"] == [
        ["P", "50", "200", "0.250", "yes"],
        ["Q/1", "150", "200", "0.750", "yes ◀"],
        ["R", "100", "200", "0.500", "yes"],
    ]
    assert set(office.files()) == {"bars.pdf", "summary.csv", "summary.xlsx"}


def test_the_summary_names_the_failed_cases_and_the_worst_check_governs(office, rendered):
    office.table("P,250", "Q,50", "R,300")
    status, record, worked = volume(office, "governing")
    assert (status, worked) == (1, ["R: Trial"])
    assert record["summary"] == {"passed": False, "checks": 2, "failed": 1, "governing": 1}
    assert warnings(record) == [
        "Cases that fail a check, 2 of 3: P, R.",
        "P, Q: Sample values left at their defaults: A = 1000 mm^2",
    ]


def test_the_warnings_of_cases_that_are_not_worked_are_kept(office, rendered):
    write_sheet(Path(), 'a = given(1)\nif a < 3:\n    warn("Thin.")\ncheck(a <= 9)', "thin")
    office.table("P,1", "Q,5", "R,2", header="id,a")
    assert warnings(volume(office, "governing", sheet="thin.py")[1]) == ["P, R: Thin."]


def test_every_case_is_worked_in_full(office, rendered):
    office.table("P,50", "Q,x", "R,300")
    status, record, worked = volume(office, "all")
    assert (status, record["summary"]["passed"], worked) == (2, False, ["P: Trial", "R: Trial"])


@pytest.mark.parametrize("rows", [["P,50", "Q,-1"], ["P,50", "p,50"], ["P,x"]])
def test_a_case_in_error_fails_the_volume(office, rendered, rows):
    office.table(*rows)
    status, record, _ = volume(office, "governing")
    assert (status, record["summary"]["passed"]) == (2, False)
    assert record["calculations"][0]["tables"][0]["rows"][-1][-1] == "ERROR"


def test_a_failure_without_a_utilisation_governs(office, rendered):
    write_sheet(Path(), "a = given(1)\nb = given(1)\ncheck(a <= b)", "plain")
    office.table("P,9,10", "Q,1,-1", header="id,a,b")
    assert volume(office, "governing", sheet="plain.py")[::2] == (1, ["Q: Trial"])


def test_a_long_and_wide_table_loses_nothing(office, rendered):
    names = "abcdefghi"
    write_sheet(Path(), "\n".join(f"{name} = given(1)" for name in names) + "\ns = a + i", "wide")
    rows = (f"C{case}," + ",".join(str(case + n) for n in range(9)) for case in range(45))
    office.table(*rows, header=",".join(["id", *names]))
    tables = volume(office, "governing", sheet="wide.py")[1]["calculations"][0]["tables"]
    last = [cell for table in tables for cell in table["rows"][44][1:]]
    assert last == [*map(str, range(44, 53)), "96", "–", "–"]


def test_too_many_cases_are_refused_before_any_is_computed(office):
    office.table(*(f"C{case},1" for case in range(1001)))
    outcome = office.batch("--volume", "all")
    assert (outcome.status, Path("out").exists()) == (2, False)
    assert "more than the 1000 cases" in outcome.err


def test_a_volume_is_made_again_only_after_a_change(office, rendered):
    office.table("P,50", "Q,150")
    for _ in range(2):
        volume(office, "governing")
    assert len(rendered) == 1
    office.table("P,60", "Q,150")
    volume(office, "governing")
    Path("bar.py").write_text(Path("bar.py").read_text().replace("Resistance", "Strength"))
    volume(office, "governing")
    volume(office, "all")
    assert len(rendered) == 4


def test_a_volume_is_a_report_like_any_other(office):
    office.table("P,50.5", "Q,250", "R,x")
    office.batch("--volume", "governing", "--lang", "pl")
    text = pdf_text("out/bars.pdf")
    for words in ("Miarodajny jest przypadek Q", "P 50,5 200 0,253 tak", "1 z 3: R (wiersz 4)"):
        assert words in text
    audit = command("audit", "out/bars.pdf")
    assert (audit.status, audit.err) == (0, ""), audit.out


def test_a_volume_knows_the_files_that_other_processes_read_for_it(office, rendered, monkeypatch):
    monkeypatch.setattr("kwantyl.batch.volume.CASES_A_WORKER", 1)
    write_sheet(Path(), 'path = given("a.png", "Picture")\npicture("Detail", path)', "shown")
    for name in "ab":
        Image.new("RGB", (4, 4)).save(f"{name}.png")
    office.table("A,a.png", "B,b.png", header="id,path")
    for colour, times in (("black", 1), ("black", 1), ("red", 2)):
        Image.new("RGB", (4, 4), colour).save("b.png")
        assert office.batch("--volume", "all", "-j", "2", sheet="shown.py").status == 0
        assert len(rendered) == times
