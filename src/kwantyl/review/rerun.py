"""Runs the reviewer's own copy of a job, and holds its record against the report's."""

from kwantyl.record import Record
from kwantyl.review.changes import Change, changes
from kwantyl.review.findings import Findings, Place
from kwantyl.review.linear import linear

# Another machine's libraries may differ in the last figures of a numerical result.
_TOLERANCE = 1e-9


def confirm_rerun(record: Record, job: str, findings: Findings) -> None:
    from kwantyl.api import compute, load_job

    ours = compute(load_job(job), {}, record.language)._record
    for change in changes(record, ours, _TOLERANCE):
        place = Place(change.kind, change.name, change.calculation.partition(" ")[0])
        is_wording = change.kind in ("project", "text") and not _is_exhibit(change)
        if is_wording or change.name == "sheet's source":
            findings.note("rerun", place, "", _detail(change))
        else:
            findings.fail(place, "the rerun differs", _detail(change))


def _is_exhibit(change: Change) -> bool:
    return change.name.partition(":")[0] in ("table", "figure")


def _detail(change: Change) -> str:
    old, new = (linear(each or "–") for each in (change.old, change.new))
    return f"{old} → {new}"
