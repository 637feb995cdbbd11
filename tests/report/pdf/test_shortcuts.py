"""The shortcuts in WeasyPrint change no byte, whatever was printed before."""

import inspect
import re
import subprocess
import sys
from xml.etree.ElementTree import tostring

import pytest

import kwantyl
from kwantyl.report.pdf import layout
from kwantyl.report.pdf.shortcuts import memory, parsed_page

OFFICES = {
    "texts": """
p { text-align: justify; letter-spacing: 0.2pt; margin-inline-start: calc(2% + 3pt) }
td { padding-inline: 3%; text-decoration: underline; font-variant-caps: small-caps }
.caption { direction: rtl; margin-inline-end: 9pt; hyphens: auto }
html { font-variant-ligatures: normal }
""",
    "boxes": """
.step { border: 1pt dashed #0008; border-radius: 10%; outline: 1pt solid red }
.listing { border-collapse: collapse }
h2 { background: linear-gradient(#fff, #ddd); opacity: 0.8 }
.assumptions { columns: 2; column-rule: 1pt solid }
p::first-letter { color: red }
.caption::first-line { font-weight: 600 }
sub { border-bottom: 0.2pt solid; position: relative; top: 1pt }
.conclusion { display: flex } .caption { display: grid; grid-template-columns: 1fr 3fr }
@page :left { margin-left: 12mm }
""",
    "unshared": "body { overflow: hidden } h2 { margin-top: 2vh } .source { float: footnote }",
}
# The same text in other places, other text in the same places, and letters that share a glyph.
CASES = [
    ("A B", 0.08),
    ("A\u00a0B \u2126", 0.0712),
    ("Zażółć & <b> \u03a9 " * 9, 0.08),
    ("A B", 0.08),
]
WITHOUT = """
import sys, kwantyl, kwantyl.report.pdf.layout as layout
layout.take_shortcuts = layout.fit_to_source = lambda *_: None
layout.parsed_page = lambda weasyprint, html, fetcher, built_in: weasyprint.HTML(
    string=html, url_fetcher=fetcher
)
for job in sys.argv[1:]:
    kwantyl.render(job, output="plain")
"""


def test_reports_are_those_of_weasyprint_as_it_comes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = {}
    for number, (title, v) in enumerate(CASES):
        jobs[f"case{number}.toml"] = (
            f'[project]\nname = "{title}"\n[[calculation]]\nsheet = "joint_factor"\n'
            f'title = "{title}"\ninputs = {{ v_member = {v} }}\n'
        )
    for name, styles in OFFICES.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "style.css").write_text(styles)
        job = f'[project]\ntemplate = "{name}"\n[[calculation]]\nsheet = "buckling_curve"\n'
        jobs[f"{name}.toml"] = job
    for name, job in jobs.items():
        (tmp_path / name).write_text(job, encoding="utf-8")
    subprocess.run([sys.executable, "-c", WITHOUT, *jobs], check=True)
    for name in [*jobs, *reversed(jobs), *jobs]:  # the third time, all is known
        made = kwantyl.render(name).path
        assert made.read_bytes() == (tmp_path / "plain" / made.name).read_bytes(), name


@pytest.mark.parametrize(
    "body",
    [
        "<table><tr><td>a&nbsp;&lt;b&gt; &amp;nbsp;<br>c&#39;</td></tr>\n</table>",
        '<table>\n<thead><tr><th>a</th></tr></thead>\n<tr><td><img src="x"></td></tr></table>',
        "<table>\n<thead><tr><th>a</th></tr></thead>\n</table><table><tr><td>b</td></tr></table>",
        "<p>not closed &copy; \x0c",
    ],
)
def test_the_quick_reading_gives_the_tree_of_an_html_parser(body):
    weasyprint = layout.load_engine()[0]
    html = f'\n<!DOCTYPE html>\n<html><head><meta charset="utf-8"></head><body>{body}</body></html>'
    quick = parsed_page(weasyprint, html, None, built_in=True)
    assert tostring(quick.etree_element) == tostring(weasyprint.HTML(string=html).etree_element)


def test_a_line_is_remembered_by_all_that_its_breaking_reads():
    layout.load_engine()
    from weasyprint.text import fonts, line_break

    source = inspect.getsource(line_break) + inspect.getsource(fonts)
    read = {name: name for name in re.findall(r"style\['(\w+)'\]", source)}
    assert set(memory.TEXT_STYLE(read)) == set(read)


def test_a_full_store_keeps_its_older_half():
    store = memory.Store(2)
    assert [store.keep(key, key * 2) for key in "abc"] == ["aa", "bb", "cc"]
    assert store == {"a": "aa", "c": "cc"}
