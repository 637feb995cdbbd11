"""The record: everything a report prints, as frozen data and versioned JSON.

docs/record.md describes the format. A field added later needs a default, so that stored records
keep opening.
"""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

from kwantyl.errors import InputError
from kwantyl.record.calculation import Allowed as Allowed
from kwantyl.record.calculation import Block as Block
from kwantyl.record.calculation import Calculation as Calculation
from kwantyl.record.calculation import Check as Check
from kwantyl.record.calculation import Comparison as Comparison
from kwantyl.record.calculation import Guard as Guard
from kwantyl.record.calculation import Input as Input
from kwantyl.record.calculation import InputColumn as InputColumn
from kwantyl.record.calculation import LaTeX as LaTeX
from kwantyl.record.calculation import Limit as Limit
from kwantyl.record.calculation import Link as Link
from kwantyl.record.calculation import Omission as Omission
from kwantyl.record.calculation import PrintedTable as PrintedTable
from kwantyl.record.calculation import SheetFile as SheetFile
from kwantyl.record.calculation import Span as Span
from kwantyl.record.calculation import Step as Step
from kwantyl.record.calculation import Value as Value
from kwantyl.record.codec import fields_of, load
from kwantyl.record.figures import Chart as Chart
from kwantyl.record.figures import Figure as Figure
from kwantyl.record.figures import Picture as Picture
from kwantyl.record.figures import Point as Point
from kwantyl.record.figures import Series as Series
from kwantyl.record.figures import Shape as Shape
from kwantyl.record.figures import Sketch as Sketch
from kwantyl.record.text import Rich as Rich

FORMAT = 1
# Under this name a report carries its record.
RECORD_NAME = "calculation.json"
# The people of a project, and the names of their signature fields.
ROLES = ("author", "checker", "approver")


@dataclass(frozen=True)
class Person:
    name: str = ""
    licence: str = ""


@dataclass(frozen=True)
class Revision:
    revision: str = ""
    date: str = ""
    description: str = ""


@dataclass(frozen=True)
class Project:
    name: str = ""
    address: str = ""
    client: str = ""
    office: str = ""
    number: str = ""
    revision: str = ""
    date: str = ""
    logo_sha256: str = ""
    author: Person = field(default_factory=Person)
    checker: Person = field(default_factory=Person)
    approver: Person = field(default_factory=Person)
    revisions: tuple[Revision, ...] = ()


@dataclass(frozen=True)
class Summary:
    passed: bool
    checks: int
    failed: int
    governing: int | None  # counted from 0 in the order of `all_checks`


@dataclass(frozen=True)
class Annex:
    """A PDF whose pages follow the report's own."""

    title: str
    name: str
    sha256: str
    pages: int


@dataclass(frozen=True)
class Record:
    format: int
    program: str
    language: str
    project: Project
    summary: Summary
    calculations: tuple[Calculation, ...]
    references: tuple[str, ...] = ()
    annexes: tuple[Annex, ...] = ()
    # The revision, and its fingerprint, against which changed lines are marked.
    marked_since: tuple[str, ...] = ()

    @cached_property
    def json(self) -> bytes:
        text = json.dumps(self, default=fields_of, ensure_ascii=False, allow_nan=False)
        return text.encode() + b"\n"

    @property
    def fingerprint(self) -> str:
        """The start of the JSON's SHA-256, so `sha256sum calculation.json` confirms it."""
        return hashlib.sha256(self.json).hexdigest()[:16]


def numbered(
    calculations: tuple[Calculation, ...], prefix: str = ""
) -> Iterator[tuple[str, Calculation]]:
    """Each calculation and, after it, its parts, with their numbers: 1, 1.1, 2."""
    for position, calculation in enumerate(calculations, 1):
        number = f"{prefix}{position}"
        yield number, calculation
        yield from numbered(calculation.parts, f"{number}.")


def all_checks(calculations: tuple[Calculation, ...]) -> list[Check]:
    return [check for _, calculation in numbered(calculations) for check in calculation.checks]


def all_warnings(calculations: tuple[Calculation, ...]) -> list[tuple[str, Rich]]:
    """Each warning, after the number of its calculation."""
    return [
        (number, block.text)
        for number, calculation in numbered(calculations)
        for block in calculation.body
        if block.kind == "warning"
    ]


def printed_order(calculation: Calculation) -> list[Block]:
    """The body, but with the steps of defaults after their table of inputs, not within it."""
    steps = calculation.steps
    defaults = {at for at, x in enumerate(steps) if x.inline and x.name.startswith("default.")}

    def is_default(block: Block) -> bool:
        return block.kind == "step" and block.index in defaults

    runs = groupby(calculation.body, lambda block: block.kind == "input" or is_default(block))
    return [block for _, run in runs for block in sorted(run, key=is_default)]


def samples(calculation: Calculation) -> list[Input | InputColumn]:
    """The inputs and columns that were left at an example's value."""
    entries: list[Input | InputColumn] = []
    for entry in calculation.inputs:
        entries += [entry, *entry.columns]
    return [each for each in entries if each.sample]


def source_number(calculations: tuple[Calculation, ...], number: str, link: Link) -> int:
    """Of the calculation that a link of calculation `number` leads to; 0 if there is none."""
    earlier = enumerate(calculations[: int(number.partition(".")[0]) - 1], 1)
    return max((at for at, each in earlier if (each.id,) == link.path[:1]), default=0)


def repeated_tables(calculations: tuple[Calculation, ...]) -> dict[str, str]:
    """By the number of each table that prints as a reference, that of the table referred to."""
    first: dict[Any, str] = {}
    repeated = {}

    def visit(number: str, calculation: Calculation) -> None:
        for block in calculation.body:
            own = f"{number}.{block.index + 1}"
            if block.kind == "part" and 0 <= block.index < len(calculation.parts):
                visit(own, calculation.parts[block.index])
            elif block.kind == "table" and 0 <= block.index < len(calculation.tables):
                table = calculation.tables[block.index]
                earlier = first.setdefault((table.header, table.rows), own)
                if table.once and earlier != own and not table.attached:
                    repeated[own] = earlier

    for position, calculation in enumerate(calculations, 1):
        visit(str(position), calculation)
    return repeated


def severity(passed: bool, utilisation: float | None) -> tuple[bool, float]:
    """What fails governs before anything that holds; then the greatest utilisation."""
    unmeasured = -math.inf if passed else math.inf
    return not passed, unmeasured if utilisation is None else utilisation


def summarise(calculations: tuple[Calculation, ...]) -> Summary:
    checks = all_checks(calculations)
    ranks = [severity(check.passed, check.utilisation) for check in checks]
    failed = sum(not check.passed for check in checks)
    governing = max(range(len(checks)), key=ranks.__getitem__, default=None)
    return Summary(not failed, len(checks), failed, governing)


def read_record(content: bytes) -> Record:
    remedy = "Use a record written by `kwantyl calc --json` or attached to a report."
    try:
        data = json.loads(content)
        found = data["format"]
        if found != FORMAT:
            raise InputError(
                f"the record has format {found!r}, and this version reads format {FORMAT}",
                "Upgrade kwantyl.",
            )
        record: Record = load(Record, data)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"not a kwantyl record: {error}", remedy) from None
    return record
