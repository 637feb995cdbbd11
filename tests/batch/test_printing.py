"""One PDF on several cores: a volume in pieces, and a process that starts early."""

import io
import os
import shutil
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import pikepdf
import pytest
from PIL import Image, ImageOps
from support import ROOT, command

import kwantyl
from kwantyl.batch.printing import performed, printer_ahead
from kwantyl.errors import InputError
from kwantyl.report.pdf import pieces


def page_texts(path):
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def folio_ink(path):
    """The top, right end and foot of page 2's number in quarter points, and its darkest grey."""
    corner = ["pdftoppm", "-f", "2", "-l", "2", "-r", "288", "-x", "2000", "-y", "3200", "-gray"]
    ink = ImageOps.invert(Image.open(io.BytesIO(subprocess.check_output([*corner, path]))))
    return *ink.getbbox()[1:], ink.getextrema()[1]


def navigation(path):
    """The page of each destination, the bookmarks with their levels and pages, and the links."""
    with pikepdf.open(path) as pdf, pdf.open_outline() as outline:
        numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages, 1)}
        named = pikepdf.NameTree(pdf.Root.Names.Dests).items()

        def flat(items, level):
            for item in items:
                yield level, item.title, numbers[item.destination[0].objgen]
                yield from flat(item.children, level + 1)

        notes = (note for page in pdf.pages for note in page.obj.get("/Annots", ()))
        return (
            {name: numbers[target[0].objgen] for name, target in named},
            list(flat(outline.root, 1)),
            [str(note.get("/Dest", note.get("/T"))) for note in notes],
            sorted(pdf.attachments),
        )


def test_a_volume_in_pieces_reads_like_a_whole_one_on_any_number_of_cores(office, monkeypatch):
    office.table(*(f"B{row},{40 * row}" for row in range(1, 8)))
    with pikepdf.new() as annex:
        annex.add_blank_page()
        annex.save("plan.pdf")
    Path("job.toml").write_text('[[annex]]\nfile = "plan.pdf"\ntitle = "Plan"\n')
    volume = "--volume", "all", "--job", "job.toml"
    office.batch(*volume, "-o", "whole")
    monkeypatch.setattr(pieces, "PIECE_TAGS", 250)
    office.batch(*volume)
    office.batch(*volume, "-o", "parallel", "-j", "2")
    assert office.files("parallel") == office.files() != office.files("whole")
    assert command("audit", "out/bars.pdf").status == command("audit", "whole/bars.pdf").status == 0

    *pages, _ = page_texts("out/bars.pdf")
    for number, text in enumerate(pages, 1):
        assert text.endswith(f"page {number} of {len(pages) + 1}")
        assert text.count("record fingerprint") == text.count("Design office") == 1
    assert folio_ink("out/bars.pdf") == pytest.approx(folio_ink("whole/bars.pdf"), abs=2)
    targets, bookmarks, links, attached = navigation("out/bars.pdf")
    whole = navigation("whole/bars.pdf")
    assert (set(targets), links, attached) == (set(whole[0]), whole[2], whole[3])
    assert [each[:2] for each in bookmarks] == [each[:2] for each in whole[1]]
    for _, title, page in bookmarks[:-1]:
        assert " ".join(title.split()) in pages[page - 1]
    assert bookmarks[-1][2] == len(pages) + 1
    for row in range(1, 8):
        title, page = f"{row + 1} B{row}: Trial", targets[f"calculation-{row + 1}"]
        assert title in pages[page - 1]
        assert f"{title} {page} " in pages[targets["contents"] - 1]


def test_what_a_worker_warns_of_or_fails_on_is_told_here():
    with pytest.warns(UserWarning, match="a missing letter"):
        tasks = [partial(abs, -2), partial(warnings.warn, "a missing letter"), partial(abs, 3)]
        assert performed(tasks, 2) == [2, None, 3]
    with pytest.raises(ValueError, match="six"):
        performed([partial(int, "5"), partial(int, "six")], 2)
    with pytest.raises(InputError, match="ended, with status 3"):
        performed([partial(abs, 1), partial(os._exit, 3)], 2)


def test_the_command_prints_elsewhere_the_bytes_that_a_program_gets(office):
    Path("scratch").mkdir()
    program = "import atexit, sys, kwantyl.cli; atexit.register(lambda: print(*sys.modules))"
    done = subprocess.run(
        [sys.executable, "-c", f"{program}; kwantyl.cli.main()", "render", "bar.py", "-j2"],
        capture_output=True,
        text=True,
        env=os.environ | {"TMPDIR": os.path.abspath("scratch")},
    )
    assert (done.returncode, done.stderr, os.listdir("scratch")) == (0, "", [])
    assert "weasyprint" not in done.stdout.split()
    here = kwantyl.render("bar.py", output="here").path
    assert Path("output/bar.pdf").read_bytes() == here.read_bytes()


def test_a_report_that_cannot_be_sent_is_printed_here(office):
    class Text(str):
        """No other process can import it."""

    result = kwantyl.calc("bar.py")
    sources = {digest: Text(text) for digest, text in result._sources.items()}
    with printer_ahead() as printer:
        assert printer(result._record, sources) == result._content("pdf")


def office_volume(office, monkeypatch, style, folder):
    """Three cases, with the example office's template and more styles."""
    shutil.copytree(ROOT / "examples/office/template", "template", dirs_exist_ok=True)
    with open("template/style.css", "a") as styles:
        styles.write(style)
    Path("job.toml").write_text('[project]\nnumber = "7/26"\ntemplate = "template"\n')
    office.table("A,40", "B,80", "C,120")
    monkeypatch.setattr(pieces, "PIECE_TAGS", 10**6 if folder == "whole" else 1)
    return office.batch("--volume", "all", "--job", "job.toml", "-o", folder)


def test_an_offices_colours_and_blocks_are_set_in_pieces_too(office, monkeypatch):
    for folder in ("whole", "out"):
        office_volume(office, monkeypatch, "@page { margin-bottom: 30mm }", folder)
    pages = page_texts("out/bars.pdf")
    assert len(pages) == 7 > len(page_texts("whole/bars.pdf"))
    assert ["Street and number" in text for text in pages] == [True] + [False] * 6
    assert ["no. 7/26 only" in text for text in pages] == [False] * 6 + [True]
    assert all(f"page {number} of 7" in text for number, text in enumerate(pages, 1))
    assert set(navigation("out/bars.pdf")[0]) == set(navigation("whole/bars.pdf")[0])
    assert command("audit", "out/bars.pdf").status == 0


@pytest.mark.parametrize(
    "style", ["@page :left { margin-left: 9mm }", "h1::before { content: counter(page) }"]
)
def test_styles_that_tell_pages_apart_have_the_volume_set_whole(office, monkeypatch, style):
    for folder in ("whole", "out"):
        office_volume(office, monkeypatch, style, folder)
    assert office.files("out") == office.files("whole")


def test_a_style_that_pushes_a_verdict_off_a_piece_is_refused(office, monkeypatch):
    done = office_volume(office, monkeypatch, ".conclusion { margin-left: -90mm }", "out")
    assert (done.status, Path("out/bars.pdf").exists()) == (2, False)
    assert "hide the verdicts" in done.err
