"""One report for all cases: their table, then the governing case or every case in full.

Its first calculation is a run of the sheet table_of_cases.py, whose check fails if a case is in
error; and if any case fails, so does the governing one. So the verdict covers them all, and the
record is audited like any other.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from kwantyl import record
from kwantyl.api import Result, compute
from kwantyl.batch.digests import digest
from kwantyl.batch.journal import Journal
from kwantyl.batch.orders import Order, Outcome, Product, in_full, produce
from kwantyl.batch.printing import performed, printer_in_pieces
from kwantyl.batch.run import CASES_A_WORKER, Done, deliver
from kwantyl.batch.schedule import Schedule
from kwantyl.batch.summary import Field, Line, main_results
from kwantyl.errors import InputError
from kwantyl.formula.latex.numbers import ALL_FIGURES, FIGURES
from kwantyl.inputs.columns import Column
from kwantyl.inputs.job import Supplied, Task
from kwantyl.inputs.quantity import is_unit, read_unit
from kwantyl.locale.catalogue import Catalogue, catalogue
from kwantyl.record import text as rich
from kwantyl.report.office.template import read_office
from kwantyl.sheet.exhibits import table
from kwantyl.sheet.recording.presentation import printed_table
from kwantyl.sheet.references import references
from kwantyl.sheet.scope import Scope

_SHEET = Path(__file__).with_name("table_of_cases.py")
# More columns than this do not fit a page beside the ids.
_MOST_INPUTS = 7
_SATISFIED = {"pass": "yes", "fail": "NO", "error": "ERROR", "no checks": "–"}
_COUNTS = {
    "fail": "Cases that fail a check, {count} of {total}: {ids}.",
    "error": "Cases with an error in their data, not calculated, {count} of {total}: {ids}.",
}


def volume_name(schedule: Schedule, format: str) -> str:
    return f"{schedule.path.stem}.{format}"


def make_volume(
    schedule: Schedule,
    lines: Sequence[Line],
    journal: Journal,
    format: str,
    processes: int | None,
    *,
    every_case: bool,
) -> Done | InputError:
    cases = [
        (line.case.id, line.case.row, line.case.cells, line.verdict == "error" or line.outcome)
        for line in lines
    ]
    orders = [line.case.order for line in lines if isinstance(line.case.order, Order)]
    keys = [journal.key(order) for order in (Order(schedule.job, format), *orders)]
    name = volume_name(schedule, format)
    key = digest(repr((every_case, schedule.columns, cases, keys)))
    if outcome := journal.standing(name, key):
        return Done(outcome, unchanged=True)
    sources: dict[str, str] = {}
    product = produce(partial(_volume, schedule, lines, every_case, processes, sources), format)
    if isinstance(product, Product):
        product = replace(product, sources=sources | product.sources)
    return deliver(name, key, product, journal)


def governing(lines: Sequence[Line]) -> Line | None:
    def severity(line: Line) -> tuple[bool, float]:
        assert isinstance(line.outcome, Outcome)
        return record.severity(not line.outcome.failed, line.outcome.utilisation)

    return max((line for line in lines if line.verdict != "error"), key=severity, default=None)


def _volume(
    schedule: Schedule,
    lines: Sequence[Line],
    every_case: bool,
    processes: int | None,
    sources: dict[str, str],
) -> Result:
    """`sources` gains the files that the cases were made from."""
    words, worst = catalogue(schedule.job.language), governing(lines)
    calculated = sum(line.verdict != "error" for line in lines)
    title = f"{words('Table of cases')}: {schedule.job.tasks[0].title}"
    task = Task(str(_SHEET), title, {"n": Supplied(len(lines)), "n_c": Supplied(calculated)})
    front = compute(replace(schedule.job, tasks=(task,)), {})
    worked = [line for line in lines if line is worst or (every_case and line.verdict != "error")]
    sheets = list(front._sheets)
    calculations: list[record.Calculation] = []
    orders = [line.case.order for line in worked if isinstance(line.case.order, Order)]
    shares = (orders[at : at + CASES_A_WORKER] for at in range(0, len(orders), CASES_A_WORKER))
    for share in performed([partial(in_full, each) for each in shares], processes):
        calculations += share.calculations
        sheets += share.sheets
        sources |= share.sources
    tables = tuple(_tables(schedule, lines, worst))
    verdict = front._record.calculations[0]
    introduction, *rest = verdict.body
    body = (
        introduction,
        *_remarks(lines, worst, every_case, words),
        *rest,
        record.Block("heading", words("Cases")),
        *(record.Block("table", index=index) for index in range(len(tables))),
    )
    file = replace(verdict.file, built_in=True)
    done = (replace(verdict, tables=tables, body=body, file=file), *calculations)
    made = replace(
        front._record,
        summary=record.summarise(done),
        calculations=done,
        references=references(done, words),
    )
    job = schedule.job
    is_alike = not job.template or read_office(job.template, made, job.logo).is_alike_on_all_pages
    printer = printer_in_pieces(processes) if every_case and is_alike else None
    return replace(front, _record=made, _sheets=tuple(sheets), _printer=printer)


def _remarks(
    lines: Sequence[Line], worst: Line | None, every_case: bool, words: Catalogue
) -> Iterator[record.Block]:
    """Warnings also stand on the summary page, where a reader looks first."""
    if worst and (worst.verdict != "no checks" or not every_case):
        sentences = _sentences(worst, every_case)
        said = " ".join(map(words, sentences)).format(id=rich.literal(worst.case.id))
        yield record.Block("text", said)
    for verdict, sentence in _COUNTS.items():
        if found := [line for line in lines if line.verdict == verdict]:
            said = words(sentence).format(
                count=len(found), total=len(lines), ids=_ids(found, words)
            )
            yield record.Block("warning", said)
    doubted: dict[str, list[Line]] = {}
    for line in lines:
        if isinstance(line.outcome, Outcome) and not (every_case or line is worst):
            for doubt in dict.fromkeys(
                [*line.outcome.doubts, *map(rich.literal, line.outcome.remarks)]
            ):
                doubted.setdefault(doubt, []).append(line)
    for doubt, found in doubted.items():
        yield record.Block("warning", f"{_ids(found, words)}: {doubt}")


def _sentences(worst: Line, every_case: bool) -> list[str]:
    if every_case:
        return ["The governing case is {id}."]
    checked = worst.verdict != "no checks"
    return [
        "The governing case, {id}, is worked in full below."
        if checked
        else "Case {id} is worked in full below.",
        "Inputs that the table leaves out are common to all cases.",
    ]


def _ids(lines: Sequence[Line], words: Catalogue) -> str:
    """A case in error also has its row, as its id may be missing or repeated."""

    def named(line: Line) -> str:
        row = words("row {number}").format(number=line.case.row)
        return f"{line.case.id} ({row})".strip() if line.verdict == "error" else line.case.id

    return rich.literal(", ".join(map(named, lines)))


def _tables(
    schedule: Schedule, lines: Sequence[Line], worst: Line | None
) -> Iterator[record.PrintedTable]:
    """The inputs, then the results: in one table if they fit."""
    scope = Scope(schedule.sheet.words(schedule.job.language))
    words = scope.words

    def printed(caption: str, names: Sequence[str], figures: int) -> record.PrintedTable:
        fields = (Field.of(name, lines) for name in names)
        columns = [
            (f"`{each.name}`", Column(tuple(each.cells), read_unit(each.unit * is_unit(each.unit))))
            for each in fields
        ]
        ids = "Case", Column((None,) * len(lines))
        made = printed_table(table(caption, ids, *columns, figures=figures, all_rows=True), scope)
        # An id is never translated, even if it spells one of the sheet's choices.
        named = zip(lines, made.rows, strict=True)
        rows = tuple((rich.literal(line.case.id or "–"), *row[1:]) for line, row in named)
        return replace(made, rows=rows, text_columns=(0, *made.text_columns))

    def verdict_cells(line: Line) -> tuple[str, str]:
        mark = " ◀" if line is worst and line.verdict != "no checks" else ""
        utilisation = line.outcome.printed_utilisation if isinstance(line.outcome, Outcome) else ""
        return utilisation or "–", words(_SATISFIED[line.verdict]) + mark

    inputs, results = schedule.columns, main_results(schedule.sheet, lines)
    last = printed("Results of the cases", results, FIGURES)
    if len(inputs) + len(results) <= _MOST_INPUTS - 1:
        last = _joined(printed("Data and results of the cases", inputs, ALL_FIGURES), last)
    else:
        parts = math.ceil(len(inputs) / _MOST_INPUTS)
        for part in range(parts):
            names = inputs[part * len(inputs) // parts : (part + 1) * len(inputs) // parts]
            yield printed("Data of the cases", names, ALL_FIGURES)
    yield replace(
        last,
        header=(*last.header, words("Utilisation"), words("Satisfied")),
        rows=tuple(
            (*row, *verdict_cells(line)) for row, line in zip(last.rows, lines, strict=True)
        ),
        text_columns=(*last.text_columns, len(last.header) + 1),
    )


def _joined(left: record.PrintedTable, right: record.PrintedTable) -> record.PrintedTable:
    """Side by side, with the ids once."""
    shift = len(left.header) - 1
    return replace(
        left,
        header=left.header + right.header[1:],
        rows=tuple(a + b[1:] for a, b in zip(left.rows, right.rows, strict=True)),
        text_columns=(*left.text_columns, *(shift + each for each in right.text_columns[1:])),
    )
