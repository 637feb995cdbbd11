"""The orders for many targets, where a folder stands for the job files in it."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from kwantyl.api import load_job
from kwantyl.batch.names import same_name
from kwantyl.batch.orders import Order
from kwantyl.errors import InputError
from kwantyl.inputs.job import Job, Supplied
from kwantyl.inputs.text import read_text
from kwantyl.sheet.source import built_in_sheets, office_sheets

# A key or a table that even a broken or misspelt job still has.
_SIGN_OF_A_JOB = re.compile(r"""(?im)^[ \t\["']*(calculation|sheet["']?[ \t]*=)""")


def job_orders(
    targets: Sequence[str], format: str, overrides: Mapping[str, Supplied], language: str | None
) -> list[tuple[str, Order | InputError]]:
    orders: dict[str, tuple[str, Order | InputError]] = {}
    first_named: dict[str, str] = {}
    for target, job in _jobs(targets):
        if (same := os.path.realpath(target)) in orders:
            continue
        if isinstance(job, InputError):
            orders[same] = target, job
        elif (first := first_named.setdefault(same_name(job.name), target)) != target:
            cause = f"its report would overwrite that of {first}"
            remedy = "Rename one, or render it with another -o."
            orders[same] = target, InputError(cause, remedy, target)
        else:
            orders[same] = target, Order(job, format, overrides, language)
    return list(orders.values())


def _jobs(targets: Sequence[str]) -> Iterator[tuple[str, Job | InputError]]:
    for target in targets:
        try:
            if is_folder(target):
                yield from _jobs_in(Path(target))
            else:
                yield target, load_job(target)
        except InputError as error:
            yield target, error


def _jobs_in(folder: Path) -> Iterator[tuple[str, Job | InputError]]:
    # Editors and macOS leave files that start with a point or a tilde.
    paths = sorted(folder.glob("[!.~]*.[tT][oO][mM][lL]"))
    found = 0
    for path in paths:
        try:
            if path.is_dir() or not _SIGN_OF_A_JOB.search(read_text(path)):
                warnings.warn(f"{path}: passed over, as it has no calculation", stacklevel=1)
                continue
            job: Job | InputError = load_job(path)
        except InputError as error:
            job = error
        found += 1
        yield str(path), job
    if not found:
        raise InputError("holds no job", "Name a folder with .toml files in it.", str(folder))


def is_folder(target: str) -> bool:
    """A folder that is named for a sheet does not hide the sheet."""
    return os.path.isdir(target) and target not in built_in_sheets() | office_sheets()
