"""`audit` and `diff`."""

import json as json_module
import textwrap
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kwantyl.cli import common
from kwantyl.errors import InputError

if TYPE_CHECKING:
    from kwantyl.review.audit import Audit
    from kwantyl.review.changes import Change

_FILE = "A report (PDF) or a record (JSON)."
_MOST_SHOWN = 30

Json = Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")]
Paper = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="DIR", help="Write them as a PDF into DIR.")
]


def audit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILE)],
    rerun: Annotated[
        str | None,
        typer.Option(metavar="JOB", help="Also run your own copy of the job, and compare."),
    ] = None,
    json: Json = False,
    output: Paper = None,
) -> None:
    """Recompute a report from what it prints, and check its pages."""
    from kwantyl.files import write_whole
    from kwantyl.review.audit import audit_file

    status = common.ALL_HOLDS
    data: list[dict[str, Any]] = []
    written = {path.resolve() for path in files}
    for path in dict.fromkeys(files):
        try:
            found = audit_file(path, rerun)
            if not json:
                _print_audit(found)
            if output:
                from kwantyl.review.papers import audit_pdf

                paper = _unwritten(output / f"{path.stem}-audit.pdf", written)
                write_whole(paper, audit_pdf(found))
                typer.echo(f"written: {paper}", err=json)
            data += [found.data()] if json else []
            status = max(status, common.ALL_HOLDS if found.passed else common.FAILED)
        except InputError as error:
            common.complain(error)
            data.append({"file": str(path), "passed": False, "error": str(error)})
            status = common.BAD_INPUT
    if json:
        _print_json(data if len(files) > 1 else data[0])
    raise typer.Exit(status)


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help=_FILE)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help=_FILE)],
    json: Json = False,
    output: Paper = None,
) -> None:
    """Show what changed between two reports. Exit status 1 if anything did."""
    from kwantyl.files import write_whole
    from kwantyl.review.changes import changes
    from kwantyl.review.documents import record_in

    before, after = record_in(old), record_in(new)
    found = changes(before.record, after.record)
    if json:
        listed = list(map(_change_data, found))
        _print_json({"old": str(old), "new": str(new), "same": not found, "changes": listed})
    else:
        _print_changes(found)
    if output:
        from kwantyl.review.papers import changes_pdf

        paper = _unwritten(output / f"{new.stem}-diff.pdf", {old.resolve(), new.resolve()})
        write_whole(paper, changes_pdf(before, after, found, (old.name, new.name)))
        typer.echo(f"written: {paper}", err=json)
    raise typer.Exit(common.FAILED if found else common.ALL_HOLDS)


def _unwritten(path: Path, taken: set[Path]) -> Path:
    if path.resolve() in taken:
        cause = "would overwrite another file of this run"
        raise InputError(cause, "Rename one, or choose another place with -o.", str(path))
    taken.add(path.resolve())
    return path


def _print_json(data: Any) -> None:
    typer.echo(json_module.dumps(data, ensure_ascii=False, indent=1))


def _print_audit(found: "Audit") -> None:
    from kwantyl.review.findings import CONFIRMED, NOTES, grouped, harmless

    typer.echo(f"{found.path}: audit {'passed' if found.passed else 'FAILED'}")
    for failure in found.failures[:_MOST_SHOWN]:
        typer.echo(f"  wrong: {failure}")
    if len(found.failures) > _MOST_SHOWN:
        typer.echo(f"  and {len(found.failures) - _MOST_SHOWN} more, which --json lists")
    counts = [
        f"{found.count(kind, CONFIRMED)} of {found.count(kind)} {kind}s"
        for kind in ("step", "check")
    ]
    typer.echo(f"  Recomputed and confirmed: {', '.join(counts)}")
    pages = "none, as this is a bare record" if found.pages is None else found.pages
    typer.echo(f"  Pages compared with the record {found.fingerprint}: {pages}")
    if found.rerun is not None:
        typer.echo(f"  Compared with a rerun of {found.rerun}")
    if (summary := found.record.summary).failed:
        typer.echo(f"  Design checks NOT SATISFIED: {summary.failed} of {summary.checks}")
    for key, title in NOTES.items():
        groups = grouped(found.findings.notes[key])
        if groups:
            typer.echo(f"  {title}:")
        for number, what, own in groups[:_MOST_SHOWN]:
            names = ", ".join(f"{each.place.label} {each.detail}".strip() for each in own)
            line = ": ".join(filter(None, (number and f"calculation {number}", what, names)))
            indents: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 6}
            typer.echo(textwrap.fill(harmless(line), 100, **indents))
        if len(groups) > _MOST_SHOWN:
            typer.echo("    and more, which --json lists")


def _change_data(change: "Change") -> dict[str, Any]:
    from kwantyl.review.linear import linear

    texts = {key: text and linear(text) for key, text in (("old", change.old), ("new", change.new))}
    return {**asdict(change), **texts}


def _print_changes(found: "list[Change]") -> None:
    from kwantyl.review.changes import KINDS
    from kwantyl.review.findings import harmless
    from kwantyl.review.linear import linear

    if not found:
        typer.echo("No differences.")
    for kind, of_kind in groupby(found, lambda each: each.kind):
        typer.echo(KINDS[kind])
        for calculation, own in groupby(of_kind, lambda each: each.calculation):
            if calculation:
                typer.echo(f"  {harmless(calculation)}")
            for change in own:
                old, new = linear(change.old or ""), linear(change.new or "")
                if change.old is None or change.new is None:
                    said = f"added: {new}" if change.old is None else f"removed: {old}"
                elif old == new == "…":
                    said = "changed"
                elif len(old + new) > 70:
                    said = f"\n      was: {old}\n      now: {new}"
                else:
                    said = f"{old} → {new}"
                typer.echo(f"    {harmless(change.name)}: {said}".replace(" \n", "\n"))
