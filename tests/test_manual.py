"""The manual and the examples stay true."""

import re
import tomllib

import pytest
from support import BUILT_IN, ROOT

import kwantyl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def test_one_example_and_the_catalogue_have_every_sheet():
    job = tomllib.loads(read(ROOT / "examples" / "every_sheet.toml"))
    assert sorted(each["sheet"] for each in job["calculation"]) == BUILT_IN
    assert [name for name in BUILT_IN if f"`{name}`" not in read(ROOT / "docs" / "sheets.md")] == []


def test_the_catalogue_names_results_that_the_sheets_have():
    rows = re.findall(r"(?m)^\| (\[?`.+?) \|.+\|(.*)\|$", read(ROOT / "docs" / "sheets.md"))
    assert len(rows) > 20
    for sheets, results in rows:
        paths = (ROOT / "sheets" / f"{name}.py" for name in re.findall(r"`(\w+)`", sheets))
        assigned = re.findall(r"(?m)^ *(\w+) = ", "\n".join(map(read, paths)))
        assert set(re.findall(r"`(\w+)`", results)) <= set(assigned), sheets


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_examples_exist(page):
    links = [page.parent / each for each in re.findall(r"\]\((?!http)([^)#]+)", read(page))]
    examples = [ROOT / each for each in re.findall(r"examples/[\w/.]*\w", read(page))]
    assert [path for path in links + examples if not path.exists()] == []
    assert page == PAGES[0] or f"docs/{page.name}" in read(PAGES[0])


def test_the_job_in_the_manual_runs(tmp_path):
    job = re.search(r"(?s)```toml\n(.+?)```", read(ROOT / "docs" / "jobs.md"))[1]
    (tmp_path / "job.toml").write_text(job, encoding="utf-8")
    assert kwantyl.calc(tmp_path / "job.toml").passed
