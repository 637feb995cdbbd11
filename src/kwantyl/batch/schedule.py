"""A table's rows as cases of one sheet."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kwantyl.batch.names import require_file_name, same_name
from kwantyl.batch.orders import Order
from kwantyl.errors import InputError, at, suggestion
from kwantyl.inputs.job import Job, Supplied, Task, read_job
from kwantyl.inputs.spec import InputSpec
from kwantyl.inputs.tables.grid import Row
from kwantyl.inputs.tables.reader import FileTable, read_table
from kwantyl.sheet.runner import input_specs
from kwantyl.sheet.source import Sheet, find_sheet

ID = "id"


@dataclass(frozen=True)
class Case:
    id: str
    row: int
    place: str
    # The row's own inputs, as far as they could be read.
    cells: Mapping[str, Any]
    order: Order | InputError

    def placed(self, error: InputError) -> InputError:
        """The error with its cell, or else its row, unless it lies in what all rows share."""
        if isinstance(self.order, InputError):
            return error
        for name, given in {**self.order.job.tasks[0].inputs, **self.order.overrides}.items():
            if error.place.startswith(prefix := f"{given.place}: input {name}"):
                own = given.place.startswith(self.place)
                place = given.place + error.place.removeprefix(prefix) if own else error.place
                return InputError(error.cause, error.remedy, place)
        return error.within(self.place)


@dataclass(frozen=True)
class Schedule:
    path: Path
    sheet: Sheet
    # The title block, with one task: what the cases share.
    job: Job
    # The inputs that the table gives, in its order.
    columns: tuple[str, ...]
    cases: tuple[Case, ...]


def sheet_and_job(target: str, job_file: Path | None) -> tuple[str, Job]:
    """A job of one calculation may stand for its sheet."""
    if not target.lower().endswith(".toml"):
        return target, read_job(job_file) if job_file else Job("", ())
    job = read_job(Path(target))
    if job_file or len(job.tasks) != 1:
        remedy = f"Name the sheet first, and give one job with --job {job_file or target}."
        raise InputError("a sheet is needed here, or a job of one calculation", remedy, target)
    sheet = job.tasks[0].sheet
    return str(job.folder / sheet) if sheet.lower().endswith(".py") else sheet, job


def read_schedule(
    sheet_name: str,
    path: Path,
    worksheet: str,
    job: Job,
    overrides: Mapping[str, Supplied],
    format: str,
) -> Schedule:
    """With no format the cases make no files, and their ids need not suit one."""
    sheet = find_sheet(sheet_name, Path(), job.sheets)
    shared = _shared_task(sheet, sheet_name, job)
    specs = input_specs(sheet)
    for name, given in {**shared.inputs, **overrides}.items():
        if name not in specs:
            cause = f"{sheet.name} has no input '{name}'"
            raise InputError(cause, suggestion(name, specs), given.place)
    table = read_table(path, worksheet, {ID: InputSpec("")} | specs)
    if ID not in table.columns:
        remedy = "Add a column headed id: it names each case and its report."
        raise InputError(f"has no column '{ID}'", remedy, table.source)
    job = replace(job, tasks=(shared,), folder=Path())
    columns = _columns(table, specs, overrides)
    reader = _Cases(table, columns, path.parent, Order(job, format, overrides))
    return Schedule(path, sheet, job, columns, tuple(map(reader.case, table.rows)))


def _shared_task(sheet: Sheet, name: str, job: Job) -> Task:
    """The job's own calculation with this sheet, if it has one, gives the title and inputs."""
    own = [task for task in job.tasks if Path(task.sheet.replace("\\", "/")).stem == sheet.name]
    if len(own) > 1:
        warnings.warn(
            f"{own[1].place}: the job has several calculations with {sheet.name},"
            " so only its title block is used",
            stacklevel=1,
        )
    task = own[0] if len(own) == 1 else Task(name)
    return Task(name, task.title or sheet.words(job.language)(sheet.paragraphs[0]), task.inputs)


def _columns(
    table: FileTable, specs: Mapping[str, InputSpec], overrides: Mapping[str, Supplied]
) -> tuple[str, ...]:
    columns = []
    for name, column in table.columns.items():
        if name in overrides:
            warnings.warn(f"{table.source}: --set replaces the column '{name}'", stacklevel=1)
        elif name in specs and any(column.index in row.cells for row in table.rows):
            columns.append(name)
        elif name in specs and specs[name].default is not None:
            warnings.warn(f"{table.source}: the empty column '{name}' is ignored", stacklevel=1)
    if not columns and not overrides.keys() & table.columns.keys():
        remedy = f"Head a column with one of: {', '.join(specs)}."
        raise InputError("no column gives an input of the sheet", remedy, table.source)
    return tuple(columns)


class _Cases:
    def __init__(
        self, table: FileTable, columns: tuple[str, ...], folder: Path, shared: Order
    ) -> None:
        self.table = table
        self.columns = columns
        self.folder = folder
        self.shared = shared
        self.first_rows: dict[str, int] = {}

    def case(self, row: Row) -> Case:
        cells: dict[str, Any] = {}
        errors = []
        for name in dict.fromkeys((ID, *self.columns)):
            try:
                if (value := self.table.value(row, name)) is not None:
                    cells[name] = value
            except InputError as error:
                errors.append(error)
        name = str(cells.get(ID, ""))
        try:
            if name:
                self._claim(name, row)
            self.table.require_aligned(row)
            order = errors[0] if errors else self._order(name, cells, row)
        except InputError as error:
            order = error
        return Case(name, row.number, self.table.place(row), cells, order)

    def _claim(self, name: str, row: Row) -> None:
        with at(self.table.place(row, ID)):
            if self.shared.format:
                require_file_name(name)
            if (first := self.first_rows.setdefault(same_name(name), row.number)) != row.number:
                remedy = "Give each row its own; letter case makes no difference."
                raise InputError(f"the id '{name}' repeats that of row {first}", remedy)

    def _order(self, name: str, cells: Mapping[str, Any], row: Row) -> Order:
        if not name:
            raise InputError("the row has no id", "Fill it in.", self.table.place(row, ID))
        task = self.shared.job.tasks[0]
        inputs = dict(task.inputs)
        for column in self.columns:
            place = self.table.place(row, column)
            if column in cells:
                inputs[column] = Supplied(cells[column], place, self.folder)
            elif column not in inputs and self.table.columns[column].spec.default is not None:
                # A forgotten force must not become the sheet's example.
                remedy = "Fill it in, or give a value for empty cells in a job file (--job)."
                raise InputError("the cell is empty", remedy, place)
        task = replace(task, title=f"{name}: {task.title}", inputs=inputs)
        return replace(self.shared, job=replace(self.shared.job, name=name, tasks=(task,)))
