"""Holds a whole PDF against its record: digests, attachments, annotations and every page."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import pikepdf

from kwantyl.catalogue import catalogue
from kwantyl.page_digests import page_digests, stored_digests
from kwantyl.record import Record, numbered
from kwantyl.review.calculator import Budget
from kwantyl.review.documents import RECORD_NAME
from kwantyl.review.findings import Findings, Place
from kwantyl.review.markup import Unreadable
from kwantyl.review.pages.content import NOT_SHOWN, Reading
from kwantyl.review.pages.finder import Finder, Spot
from kwantyl.review.pages.letters import letters
from kwantyl.review.pages.marks import Page, PageReader, Plate, flipped, holds
from kwantyl.review.wording import Wording, wording

_REPORT = Place("report")
# Each lets a viewer show something other than the pages as they are drawn.
_ACTIVE = ("/OCProperties", "/AA", "/XFA", "/JavaScript", "/Collection")


def confirm_report(pdf: pikepdf.Pdf, record: Record, content: bytes, findings: Findings) -> None:
    """`content` is the attached record."""
    digest = hashlib.sha256(content).hexdigest()
    standard = _confirm_digests(pdf, digest, findings)
    _confirm_attachments(pdf, record, content, findings)
    _confirm_inert(pdf, findings)
    # An office's own pages may hold drawings that the record's size says nothing about.
    reader = PageReader(Budget(1_000_000 + 20 * len(content)))
    finder = Finder(any_case=not standard)
    plates: list[Plate] = []
    for number, page in enumerate(pdf.pages):
        marks = reader.read(page, number)
        _confirm_annotations(page, marks, number, findings)
        finder.add_page(marks.glyphs)
        plates += marks.plates
    _confirm_margins(record, digest[:16], finder, standard, findings)
    reading = Reading(record, finder, plates, dict(_destinations(pdf)), standard, findings)
    try:
        reading.title_page()
        reading.summary()
        reading.warnings()
        front = reading.spot
        for number, calculation in enumerate(record.calculations, 1):
            reading.calculation(calculation, str(number))
        reading.references()
    except (Unreadable, IndexError, RecursionError) as error:
        findings.fail(reading.place, NOT_SHOWN, f"the record cannot be followed: {error}")
        return
    _strike_contents(reading, front)
    _confirm_nothing_else(reading, findings)


def _page(number: int) -> Place:
    return Place("page", str(number + 1))


def _confirm_digests(pdf: pikepdf.Pdf, record_digest: str, findings: Findings) -> bool:
    """Whether the report has the program's own template."""
    stored = stored_digests(pdf)
    if stored is None:
        findings.fail(_REPORT, "the digests of its pages are missing")
        return True
    if stored.record != record_digest:
        findings.fail(_REPORT, "the attached record is not the one it was rendered from")
    found = page_digests(pdf)
    if len(found) != len(stored.pages):
        detail = f"{len(found)}, not {len(stored.pages)}"
        findings.fail(_REPORT, "pages were added or removed", detail)
    elif found != list(stored.pages) and sorted(found) == sorted(stored.pages):
        findings.fail(_REPORT, "the pages are out of order")
    known = set(stored.pages)
    for number, each in enumerate(found):
        if each not in known:
            findings.fail(_page(number), "it was changed or added after rendering")
    if stored.own_template:
        what = "an office's own template: its title page and title block are not compared"
        findings.note("other_text", _REPORT, what)
    return not stored.own_template


def _confirm_attachments(
    pdf: pikepdf.Pdf, record: Record, content: bytes, findings: Findings
) -> None:
    files: list[tuple[str, Any]] = [(name, each.obj) for name, each in pdf.attachments.items()]
    files += [(str(each.get("/UF", each.get("/F"))), each) for each in pdf.Root.get("/AF", ())]
    digests: dict[tuple[int, int], str] = {}
    for name, specification in files:
        for stream in dict(specification.get("/EF", {}).items()).values():
            if stream.objgen not in digests:
                digests[stream.objgen] = hashlib.sha256(stream.read_bytes()).hexdigest()
            if name == RECORD_NAME and stream.read_bytes() != content:
                findings.fail(Place("attachment", name), "the PDF holds two that differ")
                return
    for file in dict.fromkeys(each.file for _, each in numbered(record.calculations)):
        if file.sha256 not in digests.values():
            what = "it is missing, or is not the sheet that the record names"
            findings.fail(Place("attachment", file.name), what)


def _confirm_inert(pdf: pikepdf.Pdf, findings: Findings) -> None:
    root: Any = pdf.Root
    holders = [root, root.get("/Names", {}), root.get("/AcroForm", {})]
    holders += [page.obj for page in pdf.pages]
    active = [key for key in _ACTIVE if any(key in holder for holder in holders)]
    opening = root.get("/OpenAction")
    if isinstance(opening, pikepdf.Dictionary) and opening.get("/S") != "/GoTo":
        active.append("/OpenAction")
    if active:
        findings.fail(_REPORT, "it holds scripts, layers or forms", ", ".join(active))


def _confirm_annotations(page: pikepdf.Page, marks: Page, number: int, findings: Findings) -> None:
    """Only links, which draw nothing, and signatures, which stand clear of all text."""
    glyphs = [*marks.glyphs, *(glyph for plate in marks.plates for glyph in plate.glyphs)]
    annotation: Any
    for annotation in page.obj.get("/Annots", ()):
        kind = str(annotation.get("/Subtype"))
        field = {**annotation.get("/Parent", {}), **annotation} if kind == "/Widget" else {}
        if kind == "/Link":
            border = annotation.get("/BS", {}).get("/W", annotation.get("/Border", [0] * 3)[2])
            harmless = "/AP" not in annotation and border <= 1
        elif field.get("/FT") == "/Sig":
            box = flipped(annotation.Rect)
            covers = any(holds(box, glyph) for glyph in glyphs if glyph.text.strip())
            harmless = not covers and ("/V" in field or not _draws(annotation))
        else:
            harmless = False
        if not harmless:
            findings.fail(_page(number), "an annotation lies over it", kind.removeprefix("/"))


def _draws(annotation: Any) -> bool:
    appearances = dict(annotation.get("/AP", {}).items()).values()
    return any(
        not isinstance(each, pikepdf.Stream) or each.read_bytes().strip() for each in appearances
    )


def _destinations(pdf: pikepdf.Pdf) -> Iterator[tuple[str, Spot]]:
    root: Any = pdf.Root
    tree = root.get("/Names", {}).get("/Dests")
    numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages)}
    for name, target in pikepdf.NameTree(tree).items() if tree is not None else ():
        usual = isinstance(target, pikepdf.Array) and len(target) > 3 and target[1] == "/XYZ"
        if usual and getattr(target[0], "objgen", None) in numbers:
            yield name, Spot(numbers[target[0].objgen], -float(target[3]))


def _confirm_margins(
    record: Record, fingerprint: str, finder: Finder, standard: bool, findings: Findings
) -> None:
    project, count = record.project, len(finder.pages)
    name = project.name or record.calculations[0].title
    block = [project.office, name, project.number, project.revision, project.date]
    folio = wording(record.language).folio
    unmarked = []
    for number in range(count):
        texts = [fingerprint, record.program, folio.format(page=number + 1, pages=count)]
        for position, text in enumerate([*texts, *(each or "–" for each in block if standard)]):
            if position < len(texts):
                spans = finder.find([text], Spot(number), 1, whole=False)
            else:
                spans = finder.find_in_heading(text, number)
            if spans:
                finder.strike(spans)
            elif not position:
                unmarked.append(number)
            elif standard:
                findings.fail(_page(number), NOT_SHOWN, f"'{text:.80}'")
    # An office's style may keep its title page bare.
    for number in unmarked if standard or len(unmarked) == count else ():
        findings.fail(_page(number), "it does not bear the record's fingerprint", fingerprint)


def _strike_contents(reading: Reading, front: Spot) -> None:
    """A wrong page number stays, to be found among what is left over."""
    finder = reading.finder
    headings = [each for own in reading.headings.values() for each in own]

    def strike(text: str, whole: bool) -> bool:
        nonlocal front
        spans = finder.find([text], front, 2, whole) if letters(text) else []
        if found := bool(spans) and finder.spot(spans) < headings[0][1]:
            front = finder.strike(spans)
        return found

    for text, spot in headings:
        if strike(text, False):
            strike(str(spot.page + 1), True)
    last_heading = max(spot.page for _, spot in headings)
    any(strike(str(page + 1), True) for page in range(last_heading, len(finder.pages)))


def _labels(record: Record) -> list[str]:
    """The program's own words. Those that are unknown here are merely listed."""
    words = wording(record.language)
    verdicts = (words.satisfied, words.not_satisfied, words.all_satisfied, words.some_failed)
    phrases = [catalogue(record.language)(each) for each in catalogue("pl").messages]
    kept = [each for each in phrases if each not in verdicts]
    labels = [part for each in kept for part in re.split(r"\{\w+\}", each)]
    return [*labels, "SHA-256", *words.rows_shown.split(" ")[1:2]]


def _misleads(remains: str, words: Wording) -> bool:
    """Whether it could alter a number or a verdict."""
    verdicts = {*words.not_satisfied.split(), words.satisfied}
    sentences = (words.all_satisfied, words.some_failed.partition(":")[0])
    marks = [unicodedata.normalize("NFKD", x.replace(" ", "")) for x in (*verdicts, *sentences)]
    return bool(re.search(r"[\d\ufffd<>=≤≥+-]", remains)) or any(x in remains for x in marks)


def _confirm_nothing_else(reading: Reading, findings: Findings) -> None:
    finder, record = reading.finder, reading.record
    if reading.next_plate < len(reading.plates) and not findings.failures:
        plate = reading.plates[reading.next_plate]
        findings.fail(_page(plate.page), "it shows a formula that is not in the record")
    labels = finder.pattern([*_labels(record), *([] if reading.standard else _project(record))])
    listed = set()
    for number in range(len(finder.pages)):
        stray = []
        for line, remains in finder.leftovers(number, labels):
            line = unicodedata.normalize("NFC", line)
            if reading.standard and _misleads(remains, reading.words):
                stray.append(line)
            elif re.search(r"\w", remains) and line not in listed:
                listed.add(line)
                findings.note("other_text", _page(number), "", f"'{line:.200}'")
        if stray:
            shown = ", ".join(f"'{line:.60}'" for line in stray[:3])
            findings.fail(_page(number), "it shows what is not in the record", shown)


def _project(record: Record) -> Sequence[str]:
    project = record.project
    parts = (project, project.author, project.checker, project.approver, *project.revisions)
    texts = [each for part in parts for each in vars(part).values() if isinstance(each, str)]
    return [*texts, record.calculations[0].title]
