"""Lays a long report out in pieces, which bounds the memory and lets several cores share the work.

The pieces come first, without page numbers. The frame, which is the title page, the contents and
the annexes' pages, then gains an empty page for each of theirs, with its links and bookmarks. Last,
each such page takes over its drawing, and every page gets its number.
"""

import copy
import gc
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import pikepdf

from kwantyl.report.office.completeness import KEPT
from kwantyl.report.pdf.archival import make_archival
from kwantyl.report.pdf.assembly import Pages, own_drawings, saved, with_plates
from kwantyl.report.pdf.layout import Box, forget_layouts, lay_out
from kwantyl.report.pdf.plates import MARGIN, Plates, typeset_folios

T = TypeVar("T")

# About 12 pages. A piece starts a page, so its size must not depend on the machine.
PIECE_TAGS = 2_000
_FOLIOS_A_RUN = 250

# The parts of report.html.
_PARTS = re.compile(
    r'(?s)(?P<head>.*?)(?P<title><section class="title-page">.*?)'
    r'(?P<summary><section class="front">.*?)(?P<contents><h1 id="contents">.*?)'
    r'(?P<body><section class="calculation">.*?)(?P<tail>(?:<div class="annex-page|</body>).*)'
)
_CALCULATION = re.compile(r'(?=<section class="calculation">)')
_FOLIO = re.compile(r'<div class="folio">(.*?)</div>')
_COUNTER = re.compile(r'<span class="(pages?)"></span>')
_ROOM_FOR_FOLIO = '<div class="folio" id="folio">&nbsp;</div>'
_GIVEN_PAGES = "<style>.contents a::after { content: attr(data-page) }</style></head>"
_END = "</body></html>"


@dataclass(frozen=True)
class _Marks:
    """Those of one page, as WeasyPrint lists them."""

    anchors: dict[str, Any]
    links: list[tuple[Any, ...]]
    bookmarks: list[Any]


@dataclass(frozen=True)
class Piece:
    pdf: bytes
    pages: list[_Marks]


@contextmanager
def in_pieces(
    perform: Callable[[Sequence[Callable[[], Piece]]], list[Piece]],
    html: str,
    typesetter: Plates,
    template: Path | None,
) -> Iterator[Pages]:
    """As `with_plates`, for pages that are alike. `perform` gives the tasks' results, in order."""
    parts = _PARTS.fullmatch(html)
    assert parts
    bodies = _bundled(_CALCULATION.split(parts["body"]))
    if len(bodies) == 1:
        with with_plates(html, typesetter, template) as whole:
            yield whole
        return
    head = _FOLIO.sub("", parts["head"])
    frame = _FOLIO.sub(_ROOM_FOR_FOLIO, parts["head"]).replace("</head>", _GIVEN_PAGES)
    frame += f'{parts["title"]}<section class="front">{parts["contents"]}{parts["tail"]}'
    bodies.insert(0, f"{parts['summary']}</section>")
    own = (typesetter.of_part(each) for each in (frame, *(head + x + _END for x in bodies)))
    # The frame is laid out once to count its pages, which the numbers in it do not change.
    pieces = perform([partial(_laid_out, *each, template) for each in own])
    draft, summary, *body = (piece.pages for piece in pieces)
    del bodies, pieces[0]

    def place_of(anchor: str) -> int:
        found = (at for at, page in enumerate(draft) if anchor in page.anchors)
        return next(found, len(draft))

    def spliced(frame: list[T], stand_in: Callable[[_Marks], T]) -> list[T]:
        contents, annexes = place_of("contents"), place_of("annex-1")
        return [
            *(*frame[:contents], *map(stand_in, summary), *frame[contents:annexes]),
            *(*(stand_in(page) for piece in body for page in piece), *frame[annexes:]),
        ]

    def take_over(pages: list[Any]) -> None:
        pages[:] = spliced(pages, partial(_empty_page, pages[0]))

    frame = _with_page_numbers(frame, spliced(draft, lambda marks: marks))
    drawn, boxes = lay_out(frame, ("signature-", "folio", KEPT), take_over)
    gc.collect()  # WeasyPrint's boxes make room for the pieces
    with pikepdf.open(io.BytesIO(drawn)) as pdf:
        make_archival(pdf)
        is_empty = spliced([False] * len(boxes), lambda _: True)
        empty = (page for page, wanted in zip(pdf.pages, is_empty, strict=True) if wanted)
        while pieces:  # each is let go once it is copied
            with pikepdf.open(io.BytesIO(pieces.pop(0).pdf)) as source:
                for page, blank in zip(source.pages, empty, strict=False):
                    form = pdf.copy_foreign(_as_form(page))
                    blank.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Piece=form))
                    blank.Contents.write(b"/Piece Do")
        folio = _COUNTER.sub(r"{\1}", _FOLIO.findall(parts["head"])[0])
        _number(pdf, folio, boxes[0]["folio"])
        yield pdf, spliced(boxes, lambda _: {})


def _with_page_numbers(frame: str, pages: Sequence[_Marks]) -> str:
    numbers: Mapping[str, int] = {
        name: number for number, page in reversed([*enumerate(pages, 1)]) for name in page.anchors
    }
    return re.sub(r'href="#([^"]+)"', lambda x: f'{x[0]} data-page="{numbers[x[1]]}"', frame)


def _empty_page(model: Any, marks: _Marks) -> Any:
    page = copy.copy(model)
    page.paint = lambda *_: None
    page.anchors, page.bookmarks = marks.anchors, marks.bookmarks
    # WeasyPrint notes a link's annotation on its box.
    page.links = [(*link, SimpleNamespace()) for link in marks.links]
    return page


def _number(pdf: pikepdf.Pdf, folio: str, room: Box) -> None:
    """Each page gets its number at the right end of `room`."""
    _, top, right, bottom = room
    pages = list(pdf.pages)
    texts = [folio.format(page=number + 1, pages=len(pages)) for number in range(len(pages))]
    for start in range(0, len(pages), _FOLIOS_A_RUN):
        typeset = typeset_folios(texts[start : start + _FOLIOS_A_RUN])
        with pikepdf.open(io.BytesIO(typeset)) as source:
            for plate, page in zip(source.pages, pages[start:], strict=False):
                _, _, wide, high = map(float, plate.mediabox)
                left = right - wide + MARGIN
                foot = float(page.mediabox[3]) - (top + bottom + high) / 2
                own_drawings(page).Folio = pdf.copy_foreign(_as_form(plate))
                drawing = f"\nQ q 1 0 0 1 {left:.2f} {foot:.2f} cm /Folio Do Q".encode()
                page.Contents.write(b"q\n" + page.Contents.read_bytes() + drawing)


def _as_form(page: pikepdf.Page) -> pikepdf.Object:
    """Its own stream, which `as_form_xobject` would unpack."""
    form = page.Contents
    form.Type, form.Subtype = pikepdf.Name.XObject, pikepdf.Name.Form
    form.BBox, form.Resources = page.MediaBox, page.Resources
    return form


def _bundled(calculations: Sequence[str]) -> list[str]:
    bundles, room = [""], PIECE_TAGS
    for html in calculations:
        if room <= 0:
            bundles.append("")
            room = PIECE_TAGS
        bundles[-1] += html
        room -= html.count("<")
    return bundles


def _laid_out(html: str, typesetter: Plates, template: Path | None) -> Piece:
    found: list[_Marks] = []

    def hand_over(pages: list[Any]) -> None:
        for page in pages:
            found.append(_Marks(page.anchors, [link[:3] for link in page.links], page.bookmarks))
            page.anchors, page.links, page.bookmarks = {}, [], []

    with with_plates(html, typesetter, template, hand_over) as (pdf, _):
        _share_plates(pdf)
        forget_layouts()  # which would scatter the next piece over more memory
        return Piece(saved(pdf), found)


def _share_plates(pdf: pikepdf.Pdf) -> None:
    """The cases repeat half of their lines, and nearly all lines name the same fonts."""
    resources: dict[bytes, pikepdf.Object] = {}
    plates: dict[tuple[bytes, ...], pikepdf.Object] = {}
    for page in pdf.pages:
        drawings = page.Resources.XObject
        for name, plate in list(drawings.items()):
            if name.startswith(("/Plate", "/Number")):
                named = plate.Resources.unparse(resolved=True)
                if named not in resources:
                    resources[named] = pdf.make_indirect(plate.Resources)
                plate.Resources = resources[named]
                key = named, plate.BBox.unparse(), plate.read_bytes()
                drawings[name] = plates.setdefault(key, plate)
