"""One job to be done, and what a run needs to remember of it."""

import site
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from kwantyl.api import Result, compute
from kwantyl.batch.digests import file_digest
from kwantyl.errors import InputError
from kwantyl.inputs.job import Job, Supplied
from kwantyl.inputs.text import digesting
from kwantyl.record import Calculation, Record, all_checks, all_warnings
from kwantyl.record.text import plain_text
from kwantyl.report.remarks import remarks
from kwantyl.sheet.source import SUFFIXES, Sheet


@dataclass(frozen=True)
class Order:
    """With no format, the job is computed and no file is made."""

    job: Job
    format: str
    overrides: Mapping[str, Supplied] = field(default_factory=dict)
    language: str | None = None

    @property
    def file_name(self) -> str:
        return f"{self.job.name}.{self.format}"

    def result(self) -> Result:
        return compute(self.job, self.overrides, self.language)

    def __call__(self) -> "Product | InputError":
        return carry_out(self)


@dataclass(frozen=True)
class Outcome:
    """A report in brief, in JSON's types."""

    language: str
    checks: int
    failed: int
    # Of the governing check.
    utilisation: float | None
    printed_utilisation: str
    governing: str
    # The single values of the first calculation, each as [value, unit].
    inputs: dict[str, list[Any]]
    results: dict[str, list[Any]]
    # The sheets' own warnings, as they are printed.
    doubts: list[str]
    # What reading the files warned of.
    notices: list[str] = field(default_factory=list)
    # The checks not made and the sample values left, as plain text.
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, record: Record) -> "Outcome":
        summary, first = record.summary, record.calculations[0]
        checks = all_checks(record.calculations)
        check = None if summary.governing is None else checks[summary.governing]
        inputs = {each.name: [each.value, each.unit] for each in first.inputs}
        results = {
            name: [each.value, each.unit]
            for name, each in first.values.items()
            if name not in inputs
        }
        return cls(
            language=record.language,
            checks=summary.checks,
            failed=summary.failed,
            utilisation=check.utilisation if check else None,
            printed_utilisation=check.printed_utilisation if check else "",
            governing=plain_text(check.title) if check else "",
            inputs=_single(inputs),
            results=_single(results),
            doubts=[text for _, text in all_warnings(record.calculations)],
            remarks=remarks(record),
        )


def _single(values: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: each for name, each in values.items() if isinstance(each[0], str | int | float)}


@dataclass(frozen=True)
class Product:
    outcome: Outcome
    content: bytes
    # The digest of each file that it was made from; "" for one that would count if it were there.
    sources: dict[str, str]


@dataclass(frozen=True)
class Worked:
    """Some cases of a volume."""

    calculations: list[Calculation]
    sheets: list[Sheet]
    sources: dict[str, str]


def in_full(orders: Sequence[Order]) -> Worked:
    calculations: list[Calculation] = []
    sheets: dict[str, Sheet] = {}
    with digesting() as read:
        for order in orders:
            result = order.result()
            calculations += result._record.calculations
            sheets |= {sheet.file.sha256: sheet for sheet in result._sheets}
    return Worked(calculations, list(sheets.values()), _sources(read, result._record.language))


def carry_out(order: Order) -> Product | InputError:
    return produce(order.result, order.format)


def produce(calculate: Callable[[], Result], format: str) -> Product | InputError:
    """Compute and render. No fault of one report may stop the others."""
    try:
        with digesting() as read, warnings.catch_warnings(record=True) as caught:
            result = calculate()
            content = result._content(format) if format else b""
    except InputError as error:
        return error
    except Exception as error:
        cause = f"the report could not be made: {type(error).__name__}: {error}"
        return InputError(cause, "This is a fault of kwantyl: please report it, with the job.")
    notices = list(
        dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)
    )
    outcome = replace(Outcome.of(result._record), notices=notices)
    return Product(outcome, content, _sources(read, outcome.language))


def _sources(read: Mapping[Path, str], language: str) -> dict[str, str]:
    translations = (
        path.parent / language / f"{path.stem}.toml"
        for path in read
        if path.suffix.lower() in SUFFIXES
    )
    files = (
        getattr(module, "__dict__", {}).get("__file__") for module in sys.modules.copy().values()
    )
    modules = {str(file): _module_digest(file) for file in files if _is_own_module(file)}
    found = dict.fromkeys(translations, "") | dict(read)
    return {str(path.absolute()): digest for path, digest in found.items()} | modules


# As it was when first seen: a module is imported once.
_module_digest = cache(file_digest)


@cache
def _is_own_module(file: str | None) -> bool:
    """Whether a sheet imported it from the user's own folders."""
    installed = (sys.prefix, sys.base_prefix, site.getusersitepackages(), Path(__file__).parents[1])
    return isinstance(file, str) and not file.startswith(tuple(map(str, installed)))
