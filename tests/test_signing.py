"""`sign`, `verify` and `trial-key`, with a certificate authority, card and timestamp server made here."""

import io
import json
import os
import random
import re
import shutil
import socket
import subprocess
import sys
import threading
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pikepdf
import pytest
from asn1crypto import keys as asn1_keys
from asn1crypto import tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from cryptography.x509.oid import AuthorityInformationAccessOID, ExtendedKeyUsageOID, NameOID
from pikepdf import pdfa
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers, timestamps
from support import command, pdf_pages

import kwantyl
from kwantyl.review.signing.verify import verify_pdf

SECRET = "zażółć 123"
NOW = datetime.now(UTC)
DAY = timedelta(days=1)
ROLES = ("author", "checker", "approver")


@dataclass
class Identity:
    key: object
    certificate: x509.Certificate

    @property
    def asn1(self):
        return asn1_x509.Certificate.load(self.certificate.public_bytes(Encoding.DER))

    @property
    def key_bytes(self):
        form, plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        return self.key.private_bytes(Encoding.DER, form, plain)

    @property
    def signer(self):
        key = asn1_keys.PrivateKeyInfo.load(self.key_bytes)
        return signers.SimpleSigner(self.asn1, key, cert_registry=None)

    def p12(self, path, chain=(), secret=SECRET):
        lock = secret and serialization.BestAvailableEncryption(secret.encode())
        lock = lock or serialization.NoEncryption()
        path.write_bytes(
            pkcs12.serialize_key_and_certificates(None, self.key, self.certificate, chain, lock)
        )
        return path

    def pem(self, path):
        path.write_bytes(self.certificate.public_bytes(Encoding.PEM))
        return path


def usage(*granted):
    names = "digital_signature content_commitment key_encipherment data_encipherment key_agreement"
    names += " key_cert_sign crl_sign encipher_only decipher_only"
    return x509.KeyUsage(**{name: name in granted for name in names.split()})


AUTHORITY = (x509.BasicConstraints(True, None), usage("key_cert_sign"))


def issue(name, issuer=None, days=(-30, 30), extensions=None, use_rsa=False):
    key = (
        rsa.generate_private_key(65537, 2048)
        if use_rsa
        else ec.generate_private_key(ec.SECP256R1())
    )
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        *((NOW + count * DAY).replace(tzinfo=None) for count in days),
    )
    for extension in [usage("content_commitment")] if extensions is None else extensions:
        builder = builder.add_extension(extension, critical=False)
    return Identity(key, builder.sign(issuer.key if issuer else key, hashes.SHA256()))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    class Office:
        folder = tmp_path_factory.mktemp("office")
        root = issue("Test root", days=(-900, 900), extensions=AUTHORITY)
        trust = root.pem(folder / "root.pem")
        people = {
            "author": issue("Żółć Gęślą", root, use_rsa=True),
            "checker": issue("Test checker", root),
            "approver": issue("Test approver", root, extensions=[usage("digital_signature")]),
        }
        english = kwantyl.render("joint_factor", output=folder / "en").path
        polish = kwantyl.render("joint_factor", lang="pl", output=folder / "pl").path

    Office.keys = {
        role: who.p12(Office.folder / f"{role}.p12") for role, who in Office.people.items()
    }
    return Office


@pytest.fixture(autouse=True)
def passphrase(monkeypatch):
    monkeypatch.setenv("KWANTYL_PASSPHRASE", SECRET)


@pytest.fixture
def report(office, tmp_path):
    return Path(shutil.copy(office.english, tmp_path / "report.pdf"))


@pytest.fixture(scope="module")
def signed_once(office):
    path = Path(shutil.copy(office.english, office.folder / "once.pdf"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KWANTYL_PASSPHRASE", SECRET)
        assert sign(office, path).status == 0
    return path.read_bytes()


@pytest.fixture
def signed(signed_once, report):
    report.write_bytes(signed_once)
    return report


def sign(office, path, role="author", *options, key=None):
    return command("sign", path, "--role", role, "--key", key or office.keys[role], *options)


def verified(path, *trust):
    outcome = command("verify", path, "--json", *(f"--trust={each}" for each in trust))
    found = json.loads(outcome.out)
    assert outcome.status == (0 if found["passed"] else 1)
    return found


def refused(path, run, status, message):
    before = path.read_bytes()
    outcome = run()
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert path.read_bytes() == before
    assert not list(path.parent.glob(".kwantyl*"))
    return outcome


def pdfsig_accepts(path):
    """The fields whose signatures Poppler finds valid."""
    out = subprocess.run(["pdfsig", "-nocert", path], capture_output=True, text=True).stdout
    return [
        re.search(r"Field Name: (\w+)", part)[1]
        for part in out.split("Signature #")[1:]
        if "Signature is Valid." in part and "ETSI.CAdES.detached" in part
    ]


def updated(path, change):
    """Append an update, as any PDF editor may."""
    writer = IncrementalPdfFileWriter(io.BytesIO(path.read_bytes()))
    change(writer)
    with path.open("wb") as stream:
        writer.write(stream)


def signed_outside(path, identity, name, box=None, timestamper=None, **about):
    writer = IncrementalPdfFileWriter(io.BytesIO(path.read_bytes()))
    spec = fields.SigFieldSpec(name, box=box) if box else None
    metadata = signers.PdfSignatureMetadata(field_name=name, **about)
    output = signers.sign_pdf(writer, metadata, identity.signer, timestamper, new_field_spec=spec)
    path.write_bytes(output.getvalue())


@pytest.mark.parametrize("order", [ROLES, ("approver", "author", "checker")])
def test_three_roles_sign_in_any_order(office, report, order):
    for role in order:
        before = report.read_bytes()
        outcome = sign(office, report, role)
        assert (outcome.status, outcome.err) == (0, "")
        assert report.read_bytes().startswith(before)
    found = verified(report, office.trust)
    assert found["passed"] and not found["warnings"] and not found["unsigned_roles"]
    assert [each["role"] for each in found["signatures"]] == list(order)
    for each in found["signatures"]:
        certificate = office.people[each["role"]].certificate
        assert each["certificate_sha256"] == certificate.fingerprint(hashes.SHA256()).hex()
        assert (
            NOW - timedelta(seconds=1) <= datetime.fromisoformat(each["time"]) <= datetime.now(UTC)
        )
    assert sorted(pdfsig_accepts(report)) == sorted(ROLES)
    assert command("audit", report).status == 0


def test_verify_says_who_in_which_role_and_when(office, signed):
    outcome = command("verify", signed, "--trust", office.trust)
    said = " ".join(outcome.out.split())
    assert outcome.status == 0
    assert re.search(r"author: Żółć Gęślą time \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC", said)
    assert "content unchanged certificate trusted" in said
    assert "issuer Test root not signed by: checker, approver" in said


def test_the_stamp_stands_in_its_box_in_polish_and_the_file_stays_pdfa(office, tmp_path):
    path = Path(shutil.copy(office.polish, tmp_path))
    odd = issue('#panic("x") \\ $ 漢 ' + "Długie " * 5, office.root).p12(tmp_path / "odd.p12")
    assert sign(office, path).status == sign(office, path, "approver", key=odd).status == 0
    with pikepdf.open(path) as pdf:
        height = float(pdf.pages[0].mediabox[3])
        boxes = {str(each.T): list(map(float, each.Rect)) for each in pdf.Root.AcroForm.Fields}
        assert pdf.open_metadata().pdfa_status == "3B"
        # The validator skips forms, so it is shown the stamps as a part of the page.
        pdf.flatten_annotations()
        pdf.save(tmp_path / "flat.pdf")

    def text_in(role):
        left, bottom, right, top = boxes[role]
        area = zip("xyWH", (left, height - top, right - left, top - bottom), strict=True)
        crop = [part for flag, size in area for part in (f"-{flag}", str(round(size)))]
        found = subprocess.run(["pdftotext", "-l", "1", *crop, path, "-"], capture_output=True)
        return " ".join(found.stdout.decode().split())

    assert text_in("author").startswith("Podpisano elektronicznie przez Żółć Gęślą 20")
    assert text_in("author").endswith("Wystawca certyfikatu: Test root")
    assert text_in("checker") == ""
    assert '#panic("x") \\ $ ? ' + "Długie " * 5 in text_in("approver")
    assert text_in("approver").endswith("Test root")

    def findings(file):
        return {(each.rule, each.kind) for each in pdfa.validate_written(file, "3b").findings}

    unsigned = findings(office.polish)
    for file in (path, tmp_path / "flat.pdf"):
        assert {kind for _, kind in findings(file)} <= {"unsupported"}
    assert findings(tmp_path / "flat.pdf") <= unsigned


def test_one_changed_byte_fails(office, signed, signed_once):
    gap = re.search(rb"/ByteRange\s*\[\s*0\s+(\d+)\s+(\d+)", signed_once)
    start, end = int(gap[1]), int(gap[2])
    outside = [*range(start), *range(end, len(signed_once))]
    edges = [0, start - 1, start, start + 1, end - 2, end - 1, end, gap.start() + 3, outside[-1]]
    for position in [*edges, *random.Random(4).sample(outside, 25)]:
        changed = bytearray(signed_once)
        changed[position] ^= 1
        signed.write_bytes(changed)
        outcome = command("verify", signed, "--trust", office.trust)
        assert (outcome.status, outcome.err) == (1, ""), position
        assert "FAILED" in outcome.out


@pytest.mark.parametrize("tail", [b"x", b"\n%%EOF\n", None])
def test_added_or_lost_bytes_fail(office, signed, signed_once, tail):
    signed.write_bytes(signed_once + tail if tail else signed_once[:-40])
    assert not verified(signed, office.trust)["passed"]


def _paint(writer):
    paint = generic.StreamObject(stream_data=b"1 g 0 0 600 800 re f")
    writer.add_stream_to_page(1, writer.add_object(paint))


def _annotate(writer):
    note = generic.DictionaryObject(
        {
            "/Type": generic.NameObject("/Annot"),
            "/Subtype": generic.NameObject("/Square"),
            "/Rect": generic.ArrayObject(map(generic.NumberObject, (0, 0, 500, 500))),
        }
    )
    writer.register_annotation(writer.find_page_for_modification(1)[0], writer.add_object(note))


def _add_box(writer):
    fields.append_signature_field(writer, fields.SigFieldSpec("cover", 1, (0, 0, 500, 500)))


def _draw_in_empty_box(writer):
    field = writer.root["/AcroForm"]["/Fields"][1]
    drawing = generic.StreamObject(stream_data=b"0 0 9 9 re f")
    field["/AP"]["/N"] = writer.add_object(drawing)
    writer.update_container(field)


def _replace_record(writer):
    reference = writer.root["/AF"][0]["/EF"].raw_get("/F")
    writer.objects[reference.generation, reference.idnum] = generic.StreamObject(stream_data=b"{}")


@pytest.mark.parametrize(
    "change", [_paint, _annotate, _add_box, _draw_in_empty_box, _replace_record]
)
def test_an_update_after_the_signature_counts_as_a_change(office, signed, change):
    updated(signed, change)
    assert pdfsig_accepts(signed) == ["author"]  # the signed bytes themselves are as they were
    (signature,) = verified(signed, office.trust)["signatures"]
    assert not signature["intact"] and "a later update" in signature["damage"]
    refused(signed, lambda: sign(office, signed, "checker"), 1, "not signed")


def test_a_later_signature_does_not_cover_up_a_change(office, signed):
    updated(signed, _paint)
    signed_outside(signed, office.people["checker"], "checker")
    found = verified(signed, office.trust)
    assert [each["intact"] for each in found["signatures"]] == [False, True]


def test_an_outside_tool_can_fill_a_box_or_sign_invisibly(office, signed):
    signed_outside(signed, office.people["checker"], "checker")
    signed_outside(signed, office.people["approver"], "Signature1")
    assert sign(office, signed, "approver").status == 0
    found = verified(signed, office.trust)
    assert found["passed"]
    assert [each["role"] for each in found["signatures"]] == [*ROLES[:2], "Signature1", "approver"]


def test_a_locked_report_is_not_signed(office, report):
    locked = {"certify": True, "docmdp_permissions": fields.MDPPerm.NO_CHANGES}
    signed_outside(report, office.people["author"], "author", **locked)
    refused(report, lambda: sign(office, report, "checker"), 2, "locked")


def test_trust_comes_only_from_the_certificates_given(office, signed, tmp_path):
    namesake = issue("Test root", extensions=AUTHORITY).pem(tmp_path / "namesake.pem")
    for trust in ((), (namesake,)):
        (signature,) = verified(signed, *trust)["signatures"]
        assert signature["intact"] and not signature["trusted"] and signature["distrust"]
    der = tmp_path / "root.cer"
    der.write_bytes(office.root.asn1.dump())
    bundle = tmp_path / "bundle.pem"
    bundle.write_bytes(namesake.read_bytes() + office.trust.read_bytes())
    own = office.people["author"].pem(tmp_path / "own.pem")
    for trust in ((der,), (bundle,), (namesake, office.trust), (own,)):
        assert verified(signed, *trust)["passed"]


def test_a_chain_travels_in_the_signature_and_nothing_is_fetched(office, report, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        url = x509.UniformResourceIdentifier(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        access = AuthorityInformationAccessOID
        pointers = [
            x509.CRLDistributionPoints([x509.DistributionPoint([url], None, None, None)]),
            x509.AuthorityInformationAccess(
                [x509.AccessDescription(kind, url) for kind in (access.OCSP, access.CA_ISSUERS)]
            ),
        ]
        branch = issue("Test branch", office.root, extensions=AUTHORITY)
        person = issue("Test signer", branch, extensions=pointers)
        whole = person.p12(tmp_path / "whole.p12", [branch.certificate])
        assert sign(office, report, key=whole).status == 0
        assert verified(report, office.trust)["passed"]
        assert not verified(report)["passed"]
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_one_certificate_as_author_and_checker_is_a_warning(office, signed):
    outcome = sign(office, signed, "checker", key=office.keys["author"])
    assert outcome.status == 0 and "same certificate" in outcome.err
    outcome = command("verify", signed, "--trust", office.trust)
    assert outcome.status == 0
    assert "warning: the author and the checker signed with the same certificate" in outcome.out


def test_a_signer_who_is_not_on_the_title_page_is_warned(office, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        '[project]\nauthor = { name = "mgr inż. Zolc Gesla" }\nchecker = { name = "Someone else" }\n'
        '[[calculation]]\nsheet = "joint_factor"\n',
        encoding="utf-8",
    )
    path = kwantyl.render(job, output=tmp_path).path
    assert sign(office, path).err == ""
    assert "names Someone else as checker, not Test checker" in sign(office, path, "checker").err


def test_a_wrong_passphrase_changes_nothing_and_is_not_shown(office, report, monkeypatch):
    monkeypatch.setenv("KWANTYL_PASSPHRASE", "mistaken")
    outcome = refused(report, lambda: sign(office, report), 2, "passphrase is wrong")
    assert "mistaken" not in outcome.err


def test_without_the_variable_the_passphrase_is_asked_for(office, report, monkeypatch, tmp_path):
    monkeypatch.delenv("KWANTYL_PASSPHRASE")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    refused(report, lambda: sign(office, report), 2, "Set KWANTYL_PASSPHRASE")
    unlocked = office.people["checker"].p12(tmp_path / "open.p12", secret="")
    assert sign(office, report, "checker", key=unlocked).status == 0
    monkeypatch.setattr(sys, "stdin", io.StringIO(SECRET + "\n"))
    assert sign(office, report).status == 0


def test_a_terminal_does_not_echo_the_passphrase(office, report, monkeypatch):
    monkeypatch.delenv("KWANTYL_PASSPHRASE")
    keyboard, terminal = os.openpty()
    arguments = ["sign", report, "--role", "author", "--key", office.keys["author"]]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(
        [sys.executable, "-m", "kwantyl", *arguments], start_new_session=True, **streams
    ) as process:
        os.close(terminal)
        shown = b""
        while not shown.endswith((b": ", b"\n")):
            shown += os.read(keyboard, 999)
        os.write(keyboard, SECRET.encode() + b"\n")
        while b"as author" not in shown:
            shown += os.read(keyboard, 999)
    os.close(keyboard)
    assert process.returncode == 0
    assert shown.startswith(b"Passphrase of") and SECRET.encode() not in shown


@pytest.mark.parametrize(
    ("made", "message"),
    [
        ({"days": (-30, -1)}, f"expired on {NOW - DAY:%Y-%m-%d}"),
        ({"days": (1, 30)}, "is not valid until"),
        ({"extensions": [usage("key_encipherment")]}, "was not issued for signing"),
    ],
)
def test_an_unfit_certificate_neither_signs_nor_verifies(office, report, tmp_path, made, message):
    person = issue("Test signer", office.root, **made)
    key = person.p12(tmp_path / "unfit.p12")
    refused(report, lambda: sign(office, report, key=key), 2, message)
    signed_outside(report, person, "author")
    for trust in (office.trust, person.pem(tmp_path / "own.pem")):
        (signature,) = verified(report, trust)["signatures"]
        assert signature["intact"] and message in signature["distrust"]


def test_a_role_is_signed_once(office, signed):
    again = office.keys["checker"]
    refused(signed, lambda: sign(office, signed, key=again), 2, "already signed by Żółć Gęślą")


def test_a_failed_design_check_needs_the_flag_and_shows_in_the_stamp(office, tmp_path):
    path = kwantyl.render("joint_factor", {"k_provided": 1}, output=tmp_path).path
    refused(path, lambda: sign(office, path), 1, "--allow-failed")
    assert sign(office, path, "author", "--allow-failed").status == 0
    assert "Test root Checks not satisfied: 1 of 1." in pdf_pages(path)[0]


def test_a_report_that_fails_the_audit_is_never_signed(office, report):
    with pikepdf.open(report, allow_overwriting_input=True) as pdf:
        stream = pdf.attachments["calculation.json"].obj.EF.F
        record = json.loads(stream.read_bytes())
        record["calculations"][0]["steps"][-1]["value"] *= 0.9
        stream.write(json.dumps(record).encode())
        pdf.save(report)
    refused(report, lambda: sign(office, report, "author", "--allow-failed"), 1, "fails the audit")


def test_bad_use_is_refused_with_a_remedy(office, report, tmp_path):
    key, missing = office.keys["author"], tmp_path / "missing"
    only_certificate = tmp_path / "certificate.p12"
    only_certificate.write_bytes(
        pkcs12.serialize_key_and_certificates(
            None, None, office.root.certificate, (), serialization.NoEncryption()
        )
    )
    author = ("sign", report, "--role", "author")
    for arguments, message in [
        (("sign", report, "--role", "autor", "--key", key), "Did you mean 'author'?"),
        (author, "either --key"),
        ((*author, "--key", key, "--card", key), "either --key"),
        ((*author, "--key", missing), "cannot be read"),
        ((*author, "--key", office.trust), "not a PKCS#12 file"),
        ((*author, "--key", only_certificate), "both a private key"),
        ((*author, "--card", missing), "no such driver"),
        ((*author, "--card", key), "the card cannot be used"),
        ((*author, "--key", key, "--timestamp", "soon"), "not a web address"),
        (("verify", report, "--trust", key), "holds no certificate"),
        (("verify", report, "--trust", report), "holds no certificate"),
        (("verify", missing), "cannot be read"),
        (("verify", tmp_path), "cannot be read"),
        (("verify", office.trust), "is not a PDF"),
    ]:
        refused(report, lambda arguments=arguments: command(*arguments), 2, message)
    record = tmp_path / "record.json"
    record.write_text(kwantyl.calc("joint_factor").json(), encoding="utf-8")
    refused(record, lambda: sign(office, record), 2, "is not a PDF")


def test_many_files_at_once_each_on_its_own(office, report, tmp_path):
    second, broken = Path(shutil.copy(report, tmp_path / "second.pdf")), tmp_path / "broken.pdf"
    unsigned, link = shutil.copy(report, tmp_path / "unsigned.pdf"), tmp_path / "link.pdf"
    broken.write_bytes(b"%PDF-1.7 and no more")
    second.chmod(0o640)
    link.symlink_to(second)
    key = ("--role", "checker", "--key", office.keys["checker"])
    outcome = command("sign", report, broken, link, report, *key)
    assert (outcome.status, outcome.out.count("signed by"), outcome.err.count("error:")) == (
        2,
        2,
        1,
    )
    assert link.is_symlink() and second.stat().st_mode & 0o777 == 0o640
    assert command("verify", report, second, "--trust", office.trust).status == 0
    outcome = command("verify", unsigned, second, "--trust", office.trust)
    assert outcome.status == 1 and "unsigned.pdf: FAILED: it has no signature" in outcome.out


def test_render_and_batch_leave_a_signed_report_alone(office, signed_once, tmp_path):
    path, table = tmp_path / "joint_factor.pdf", tmp_path / "rows.csv"
    path.write_bytes(signed_once)
    refused(path, lambda: command("render", "joint_factor", "-o", tmp_path), 2, "is signed")
    table.write_text("id,k_provided\njoint_factor,1.3\n")
    assert command("batch", "joint_factor", table, "-o", tmp_path, "-j", 1).status == 2
    assert path.read_bytes() == signed_once


def test_a_trial_key_signs_and_says_that_it_is_one(office, report, tmp_path):
    key = tmp_path / "me.p12"
    assert command("trial-key", "Test signer", "-o", key).status == 0
    assert key.stat().st_mode & 0o077 == 0
    refused(key, lambda: command("trial-key", "Another", "-o", key), 2, "exists already")
    assert command("trial-key", "ż" * 40, "-o", tmp_path / "long.p12").status == 2
    assert sign(office, report, key=key).status == 0
    assert "Test signer (TRIAL)" in pdf_pages(report)[0]
    assert "TRIAL SIGNATURE: it proves no identity" in pdf_pages(report)[0]
    assert pdfsig_accepts(report) == ["author"]
    assert command("verify", report).status == 1
    outcome = command("verify", report, "--trust", tmp_path / "me.pem")
    assert outcome.status == 0 and "self-signed TRIAL identity" in outcome.out


@pytest.fixture(scope="module")
def clock():
    """A timestamp authority with a root of its own."""
    root = issue("Test clock root", days=(-900, 900), extensions=AUTHORITY)
    purpose = [x509.ExtendedKeyUsage([ExtendedKeyUsageOID.TIME_STAMPING])]
    return root, issue("Test clock", root, (-900, 900), purpose, use_rsa=True)


def stamper(clock, time=None):
    key = asn1_keys.PrivateKeyInfo.load(clock[1].key_bytes)
    return timestamps.DummyTimeStamper(clock[1].asn1, key, fixed_dt=time)


@pytest.fixture(scope="module")
def clock_url(clock):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            reply = stamper(clock).request_tsa_response(request).dump()
            self.send_response(503 if self.path == "/down" else 200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(b"nonsense" if self.path == "/nonsense" else reply)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_timestamp_from_a_server(office, report, clock, clock_url, tmp_path):
    for fault in ("down", "nonsense"):
        options = ("--timestamp", f"{clock_url}/{fault}")
        refused(report, lambda o=options: sign(office, report, "author", *o), 2, "no timestamp")
    with_password = ("--timestamp", clock_url.replace("//", "//me:hidden@"))
    outcome = refused(report, lambda: sign(office, report, "author", *with_password), 2, "password")
    assert "hidden" not in outcome.err
    assert sign(office, report, "author", "--timestamp", clock_url).status == 0
    assert pdfsig_accepts(report) == ["author"]
    found = verified(report, office.trust, clock[0].pem(tmp_path / "clock.pem"))
    assert found["passed"] and found["signatures"][0]["timestamped_by"] == "Test clock"
    found = verified(report, office.trust)
    assert found["passed"] and not found["signatures"][0]["timestamped_by"]
    assert found["warnings"] == ["the author's timestamp, by Test clock, is not trusted"]


@pytest.mark.parametrize(("days_ago", "trusted"), [(20, True), (5, False)])
def test_a_trusted_timestamp_outlives_the_certificate(office, report, clock, days_ago, trusted):
    then = (NOW - days_ago * DAY).replace(microsecond=0)
    expired = issue("Test signer", office.root, days=(-30, -10))
    signed_outside(report, expired, "author", timestamper=stamper(clock, then))
    found = verify_pdf(report.read_bytes(), [office.root.asn1, clock[0].asn1])
    assert (found.passed, found.signatures[0].time) == (trusted, then)
    assert not verify_pdf(report.read_bytes(), [office.root.asn1]).passed


def test_a_document_timestamp_is_no_signature_and_no_change(office, report, signed_once, clock):
    def stamped(content):
        writer = IncrementalPdfFileWriter(io.BytesIO(content))
        output = signers.PdfTimeStamper(stamper(clock)).timestamp_pdf(writer, "sha256")
        return verify_pdf(output.getvalue(), [office.root.asn1, clock[0].asn1])

    assert stamped(signed_once).passed
    alone = stamped(report.read_bytes())
    assert alone.intact and not alone.passed


def test_a_card(office, report, tmp_path, monkeypatch):
    import pkcs11
    from pkcs11 import Attribute
    from pkcs11.util import ec as card_ec
    from pkcs11.util import rsa as card_rsa
    from pkcs11.util.x509 import decode_x509_certificate

    library_folder = Path(shutil.which("softhsm2-util")).parents[1] / "lib"
    driver = (library_folder / "softhsm" / "libsofthsm2.so").resolve()
    (tmp_path / "tokens").mkdir()
    (tmp_path / "softhsm.conf").write_text(f"directories.tokendir = {tmp_path / 'tokens'}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(tmp_path / "softhsm.conf"))
    for label in ("mine", "spare"):
        new = ["--init-token", "--free", "--label", label, "--pin", "1234", "--so-pin", "5678"]
        subprocess.run(["softhsm2-util", *new], check=True, capture_output=True)
    cards = [
        ("rsa", issue("Test signer", office.root, (-30, -1), use_rsa=True)),
        ("rsa", office.people["author"]),
        ("ec", office.people["checker"]),
    ]
    token = pkcs11.lib(str(driver)).get_token(token_label="mine")
    with token.open(rw=True, user_pin="1234") as session:
        for number, (label, person) in enumerate(cards):
            traditional = serialization.PrivateFormat.TraditionalOpenSSL
            der = person.key.private_bytes(Encoding.DER, traditional, serialization.NoEncryption())
            key = (
                card_ec.decode_ec_private_key if label == "ec" else card_rsa.decode_rsa_private_key
            )(der)
            stored = {Attribute.TOKEN: True, Attribute.ID: bytes([number]), Attribute.LABEL: label}
            # A qualified card wants the PIN again for each signature.
            use = {Attribute.SIGN: True, Attribute.ALWAYS_AUTHENTICATE: label == "rsa"}
            session.create_object(key | stored | use)
            session.create_object(decode_x509_certificate(person.asn1.dump()) | stored)

    def with_card(role, *options):
        return command("sign", report, "--role", role, "--card", driver, *options)

    mine = ("--token", "mine")
    refused(report, lambda: with_card("author"), 2, "Choose with --token")
    refused(report, lambda: with_card("author", *mine), 2, "the PIN is wrong")
    monkeypatch.setenv("KWANTYL_PASSPHRASE", "1234")
    refused(report, lambda: with_card("author", *mine), 2, "Choose with --certificate")
    refused(report, lambda: with_card("author", "--token", "spare"), 2, "found no certificate")
    assert with_card("author", *mine, "--certificate", "rsa").status == 0
    assert with_card("checker", *mine, "--certificate", "ec").status == 0
    found = verified(report, office.trust)
    assert found["passed"]
    assert [each["signer"] for each in found["signatures"]] == ["Żółć Gęślą", "Test checker"]
    assert pdfsig_accepts(report) == ["author", "checker"]
