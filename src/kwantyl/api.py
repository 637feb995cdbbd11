"""What the commands do, for programs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from kwantyl import record
from kwantyl.catalogue import catalogue
from kwantyl.errors import InputError, suggestion
from kwantyl.files import write_whole
from kwantyl.inputs.job import Job, Supplied, Task, read_job
from kwantyl.inputs.logo import Logo
from kwantyl.inputs.spec import typed
from kwantyl.rich import plain_text
from kwantyl.sheet.references import references
from kwantyl.sheet.runner import Run, input_specs
from kwantyl.sheet.scope import Scope
from kwantyl.sheet.source import Sheet, built_in_sheets, find_sheet
from kwantyl.starters import starter
from kwantyl.version import __version__

Target = str | PathLike[str]

FORMATS = ("pdf",)


@dataclass(frozen=True)
class Result:
    """A computed job. `result["k"]` is a value of the first calculation that has that name."""

    name: str
    values: tuple[Mapping[str, Any], ...]
    _record: record.Record = field(repr=False)
    # The text of each sheet, by its SHA-256.
    _sources: Mapping[str, str] = field(repr=False)
    _logo: Logo | None = field(repr=False)
    path: Path | None = None

    @property
    def passed(self) -> bool:
        return self._record.summary.passed

    def __getitem__(self, name: str) -> Any:
        for values in self.values:
            if name in values:
                return values[name]
        raise KeyError(name)

    def json(self) -> str:
        """The record."""
        return self._record.json.decode()

    def write(self, folder: Target = "output", format: str = "pdf") -> Path:
        """Write the report into `folder`, named for the target."""
        if format not in FORMATS:
            raise InputError(f"unknown format '{format}'", suggestion(format, FORMATS))
        from kwantyl.report.pdf import render_pdf

        path = Path(folder) / f"{self.name}.{format}"
        write_whole(path, render_pdf(self._record, self._sources, self._logo))
        return path


def calc(
    target: Target, inputs: Mapping[str, Any] | None = None, *, lang: str | None = None
) -> Result:
    """Compute a job file, a sheet file or a built-in sheet. `inputs` override the job's."""
    overrides = {name: Supplied(raw) for name, raw in (inputs or {}).items()}
    return compute(load_job(target), overrides, lang)


def render(
    target: Target,
    inputs: Mapping[str, Any] | None = None,
    *,
    lang: str | None = None,
    output: Target = "output",
    format: str = "pdf",
) -> Result:
    """Compute, and write the report. The result's `path` is where."""
    result = calc(target, inputs, lang=lang)
    return replace(result, path=result.write(output, format))


def list_sheets(*, lang: str = "en") -> dict[str, str]:
    """The title of each sheet that can be used by name."""
    sheets = map(find_sheet, built_in_sheets())
    return {sheet.name: sheet.words(lang)(sheet.paragraphs[0]) for sheet in sheets}


def show(sheet: Target, *, lang: str = "en") -> list[dict[str, str]]:
    """A sheet's inputs, each with its name, default, description and allowed values."""
    found = find_sheet(str(sheet))
    scope = Scope(found.words(lang))

    def described(specs: Mapping[str, Any], prefix: str) -> Iterator[dict[str, str]]:
        for name, spec in specs.items():
            no_default = spec.columns or spec.default is None or (prefix and not spec.optional)
            yield {
                "name": prefix + name,
                "default": "" if no_default else typed(spec.default),
                "description": plain_text(scope.rich(spec.description)),
                "allowed": spec.allowed,
            }
            yield from described(spec.columns or {}, f"{name}.")

    return list(described(input_specs(found), ""))


def new(sheet: Target, path: Target | None = None) -> Path:
    """Write a starter job for a sheet, or a starter sheet. It never overwrites a file."""
    files = starter(str(sheet), None if path is None else Path(path))
    for destination in files:
        if destination.exists():
            raise InputError("exists already", "Choose another name with -o.", str(destination))
    for destination, text in files.items():
        write_whole(destination, text.encode())
    return next(iter(files))


def load_job(target: Target) -> Job:
    """A sheet is a job of one calculation."""
    path = Path(target)
    named_file = path.suffix.lower() != ".py" and str(target) not in built_in_sheets()
    if path.suffix.lower() == ".toml" or (named_file and path.is_file()):
        job = read_job(path)
        if not job.tasks:
            remedy = 'Add [[calculation]], and under it a line like sheet = "joint_factor".'
            raise InputError("the job has no calculation", remedy, str(path))
        return job
    return Job(path.stem, (Task(str(target)),))


def compute(job: Job, overrides: Mapping[str, Supplied], language: str | None = None) -> Result:
    """Run a job. An override goes to every calculation that has an input of its name."""
    words = catalogue((language or job.language).lower())
    sheets = [_sheet_of(task, job) for task in job.tasks]
    known = {name: None for sheet in sheets for name in sheet.input_statements}
    for name, override in overrides.items():
        if name not in known:
            cause = f"{job.name} has no input '{name}'"
            raise InputError(cause, suggestion(name, known), override.place)
    runs, calculations = [], []
    for task, sheet in zip(job.tasks, sheets, strict=True):
        own = {name: each for name, each in overrides.items() if name in sheet.input_statements}
        try:
            run = Run(sheet, {**task.inputs, **own}, sheet.words(words.language)).through()
        except InputError as error:
            raise _in_task(error, task) from None
        assert run.transcript
        runs.append(run)
        calculations.append(run.transcript.calculation(task.title))
    done = tuple(calculations)
    made = record.Record(
        format=record.FORMAT,
        program=f"kwantyl {__version__}",
        language=words.language,
        project=job.project,
        summary=record.summarise(done),
        calculations=done,
        references=references(done, words),
    )
    sources = {sheet.file.sha256: sheet.text for run in runs for sheet in run.sheets}
    return Result(job.name, tuple(run.scope.values for run in runs), made, sources, job.logo)


def _sheet_of(task: Task, job: Job) -> Sheet:
    try:
        return find_sheet(task.sheet, job.folder)
    except InputError as error:
        raise _in_task(error, task) from None


def _in_task(error: InputError, task: Task) -> InputError:
    """Say which calculation of the job went wrong, unless the error has a line of the job."""
    job_file = task.place.rpartition(":")[0]
    if not task.place or error.place.startswith(f"{job_file}:"):
        return error
    return InputError(error.cause, error.remedy, f"{task.place}: {error.place}".rstrip(": "))
