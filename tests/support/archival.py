"""The reports, beside the examples, that scripts/check_pdfa.py gives to veraPDF."""

import io
import shutil
from unittest import mock

import pikepdf
from pikepdf import Dictionary, Name

import kwantyl
from kwantyl.signing.sign import sign_file
from support import command, write_sheet
from support.identities import issue
from support.logos import job_with_logo, logos
from support.whole_round import whole_round


def drawing(text="", hidden_layer=False, **saving):
    """Two sheets as a CAD program plots them: in CMYK, one of them turned, with a scan."""
    output = io.BytesIO()
    with pikepdf.new() as pdf:
        plan, section = (pdf.add_blank_page(page_size=(1190.551181, 841.889764)) for _ in range(2))
        plan.contents_add(b"1 0 0 0 K 100 100 400 300 re S")
        if text:
            font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
            plan.Resources = Dictionary(Font=Dictionary(F=font))
            plan.contents_add(f" BT /F 12 Tf 200 200 Td ({text}) Tj ET".encode())
        scan = pdf.make_stream(logos()["CMYK.jpg"], Filter=Name.DCTDecode, Subtype=Name.Image)
        scan.Width, scan.Height, scan.BitsPerComponent = 60, 40, 8
        scan.ColorSpace, scan.Interpolate = Name.DeviceCMYK, True
        section.Resources, section.Rotate = Dictionary(XObject=Dictionary(Scan=scan)), 90
        section.contents_add(b"600 0 0 400 50 50 cm /Scan Do")
        if hidden_layer:
            layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="Old"))
            pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(OFF=[layer]))
        pdf.save(output, **saving)
    return output.getvalue()


def job_with_annex(folder, content, sheet):
    (folder / "plan.pdf").write_bytes(content)
    annex = "[[annex]]\nfile = 'plan.pdf'\ntitle = 'Roof plan 1:50'\n"
    (folder / "annexed.toml").write_text(f"[[calculation]]\nsheet = '{sheet}'\n{annex}")
    return folder / "annexed.toml"


def archival_samples(folder):
    sheet = write_sheet(folder, "a = given(1, 'Side')\ncheck(a <= 2, 'It is short')")
    for name, content in logos().items():
        yield kwantyl.render(job_with_logo(folder, name, content, sheet), output=folder).path
    annexed = kwantyl.render(job_with_annex(folder, drawing(), sheet), output=folder).path
    yield annexed
    signed = folder / "signed-twice.pdf"
    shutil.copy(annexed, signed)
    sign_file(signed, "author", issue("Żółć Gęślą", use_rsa=True).signer)
    sign_file(signed, "checker", issue("Test checker").signer)
    yield signed
    yield whole_round(folder)
    yield volume_in_pieces(folder, sheet)


def volume_in_pieces(folder, sheet):
    (folder / "cases.csv").write_text("id,a\nA,1\nB,2\n")
    with mock.patch("kwantyl.report.pdf.pieces.PIECE_TAGS", 1):
        command("batch", sheet, folder / "cases.csv", "--volume", "all", "-o", folder / "volume")
    return folder / "volume" / "cases.pdf"
