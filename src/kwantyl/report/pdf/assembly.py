"""Assembles the PDF/A file: pages, plates, signature fields, annexes and attachments."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import pikepdf
from pikepdf import Array, Dictionary, Name

from kwantyl.inputs.annexes import AnnexFile
from kwantyl.inputs.logo import Logo
from kwantyl.locale.catalogue import catalogue
from kwantyl.record import Record
from kwantyl.report.attachments import attachments
from kwantyl.report.document import compile_templates, report_html
from kwantyl.report.office.completeness import KEPT, confirm_complete
from kwantyl.report.pdf import plates
from kwantyl.report.pdf.annexes import put_annexes
from kwantyl.report.pdf.archival import make_archival
from kwantyl.report.pdf.layout import Amend, Box, lay_out, load_engine
from kwantyl.report.typeset.fonts import in_text_font
from kwantyl.report.typeset.typst_run import compiled
from kwantyl.review.pages.digests import store_digests

_SIGNATURE = "signature-"

# The pages with their formulas in place, and on each the boxes of the marked elements.
Pages = tuple[pikepdf.Pdf, list[dict[str, Box]]]


def render_pdf(
    record: Record,
    sources: Mapping[str, str],
    logo: Logo | None = None,
    template: Path | None = None,
    annexes: Sequence[AnnexFile] = (),
    pages: Callable[..., AbstractContextManager[Pages]] | None = None,
) -> bytes:
    """`sources` has the text of each sheet by its SHA-256. `pages` stands in for `with_plates`."""
    typesetter = plates.Plates(catalogue(record.language))
    html = report_html(record, typesetter, logo, template)
    with (pages or with_plates)(html, typesetter, template) as (pdf, boxes), ExitStack() as opened:
        for page, page_boxes in zip(pdf.pages, boxes, strict=True):
            _add_signature_fields(pdf, page, page_boxes)
        if annexes:
            put_annexes(pdf, annexes, opened)
        for name, content, media_type, relationship in attachments(record, sources):
            attach(pdf, name, content, media_type, Name(f"/{relationship}"))
        store_digests(pdf, record.json, own_template=template is not None)
        return saved(pdf)


def warm_up() -> None:
    """Load all that does not depend on the report."""
    compile_templates()
    in_text_font(" ")
    compiled(["$ x $"])
    load_engine()


@contextmanager
def with_plates(
    html: str, typesetter: plates.Plates, template: Path | None = None, amend: Amend | None = None
) -> Iterator[Pages]:
    with pikepdf.open(io.BytesIO(typesetter.typeset(html))) as typeset:
        forms = [page.as_form_xobject() for page in typeset.pages]
        sizes = [(float(form.BBox[2]), float(form.BBox[3])) for form in forms]
        _make_searchable(typeset)
        marked = plates.ANCHOR, _SIGNATURE, KEPT
        pages, boxes = lay_out(plates.with_sizes(html, sizes), marked, amend)
        with pikepdf.open(io.BytesIO(pages)) as pdf:
            if template:
                paper = [(float(page.mediabox[2]), float(page.mediabox[3])) for page in pdf.pages]
                confirm_complete(template, html, boxes, paper)
            make_archival(pdf)
            for page, page_boxes in zip(pdf.pages, boxes, strict=True):
                _place(pdf, page, page_boxes, forms)
            yield pdf, boxes


def saved(pdf: pikepdf.Pdf) -> bytes:
    output = io.BytesIO()
    pdf.save(output, deterministic_id=True, fix_metadata_version=False)
    return output.getvalue()


def _make_searchable(typeset: pikepdf.Pdf) -> None:
    """Typst marks an italic N as the mathematical letter 𝑁, which a search for N would miss."""

    def ordinary(found: re.Match[bytes]) -> bytes:
        text = bytes.fromhex(found[2].decode()).decode("utf-16-be")
        text = unicodedata.normalize("NFKC", text).replace("⋅", "·")
        return found[1] + b"<" + text.encode("utf-16-be").hex().upper().encode() + b">"

    for item in typeset.objects:
        if isinstance(item, Dictionary) and "/ToUnicode" in item:
            head, mark, entries = item.ToUnicode.read_bytes().partition(b"endcodespacerange")
            entries = re.sub(rb"(?m)^(<\w{4}> )<(\w+)>$", ordinary, entries)
            item.ToUnicode.write(head + mark + entries)


def own_drawings(page: pikepdf.Page) -> pikepdf.Object:
    """WeasyPrint's pages share one dictionary of resources. This page gets its own, to add to."""
    resources = Dictionary(dict(page.Resources.items()))
    resources.XObject = Dictionary(dict(page.Resources.XObject.items()))
    page.obj.Resources = resources
    return page.Resources.XObject


def _place(
    pdf: pikepdf.Pdf, page: pikepdf.Page, boxes: Mapping[str, Box], forms: list[pikepdf.Object]
) -> None:
    height = float(page.mediabox[3])
    drawings = own_drawings(page)
    drawing = ["\nQ"]

    def draw(name: str, index: int, scale: float, left: float, bottom: float) -> None:
        drawings[f"/{name}{index}"] = pdf.copy_foreign(forms[index])
        matrix = f"{scale:.4f} 0 0 {scale:.4f} {left:.2f} {height - bottom:.2f}"
        drawing.append(f"q {matrix} cm /{name}{index} Do Q")

    for anchor, (left, top, right, bottom) in boxes.items():
        if anchor.startswith(plates.ANCHOR):
            index, *numbers = map(int, anchor.removeprefix(plates.ANCHOR).split("-"))
            scale = 1 if numbers else (right - left) / float(forms[index].BBox[2])
            draw("Plate", index, scale, left, bottom)
            for number in numbers:
                wide, high = float(forms[number].BBox[2]), float(forms[number].BBox[3])
                draw("Number", number, 1, right - wide + plates.MARGIN, (top + bottom + high) / 2)
    page.Contents.write(b"q\n" + page.Contents.read_bytes() + "\n".join(drawing).encode())


def _add_signature_fields(pdf: pikepdf.Pdf, page: pikepdf.Page, boxes: Mapping[str, Box]) -> None:
    height = float(page.mediabox[3])
    for anchor, (left, top, right, bottom) in boxes.items():
        if anchor.startswith(_SIGNATURE):
            size = [0, 0, round(right - left, 2), round(bottom - top, 2)]
            blank = pdf.make_stream(b"", Type=Name.XObject, Subtype=Name.Form, BBox=size)
            blank.Resources = Dictionary()
            field = Dictionary(
                Type=Name.Annot,
                Subtype=Name.Widget,
                FT=Name.Sig,
                T=anchor.removeprefix(_SIGNATURE),
                F=4,  # printed
                P=page.obj,
                Rect=[round(edge, 2) for edge in (left, height - bottom, right, height - top)],
                AP=Dictionary(N=blank),
            )
            if "/AcroForm" not in pdf.Root:
                pdf.Root.AcroForm = pdf.make_indirect(Dictionary(Fields=Array()))
            if "/Annots" not in page.obj:
                page.obj.Annots = Array()
            reference = pdf.make_indirect(field)
            pdf.Root.AcroForm.Fields.append(reference)
            page.obj.Annots.append(reference)


def attach(
    pdf: pikepdf.Pdf, name: str, content: bytes, media_type: str, relationship: Name
) -> None:
    pdf.attachments[name] = pikepdf.AttachedFileSpec(
        pdf,
        content,
        description=name,
        filename=name,
        mime_type=media_type,
        creation_date="",
        mod_date="",
        relationship=relationship,
    )
    # PDF/A-3 wants the file in this list too, where the pikepdf of older Macs does not put it.
    file, listed = pdf.attachments[name].obj, list(pdf.Root.get("/AF", ()))
    if all(each.objgen != file.objgen for each in listed):
        pdf.Root.AF = pikepdf.Array([*listed, file])
