"""`render` and `calc`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kwantyl.cli import common
from kwantyl.errors import InputError

if TYPE_CHECKING:
    from kwantyl.record import Record

_TARGET = "A job file, a sheet file or a built-in sheet's name."


def render(
    targets: Annotated[list[str], typer.Argument(metavar="TARGET...", help=_TARGET)],
    output: common.Folder = Path("output"),
    settings: common.Settings = None,
    lang: common.Language = None,
    format: Annotated[str, typer.Option(metavar="pdf", help="The kind of file.")] = "pdf",
) -> None:
    """Write a report for each target."""
    from kwantyl.api import compute, load_job

    overrides = common.overrides(settings)
    written: dict[str, str] = {}
    status = common.ALL_HOLDS
    for target in dict.fromkeys(targets):
        try:
            job = load_job(target)
            if (first := written.setdefault(job.name.casefold(), target)) != target:
                cause = f"its report would overwrite that of {first}"
                raise InputError(cause, "Rename one, or render it with another -o.", target)
            result = compute(job, overrides, lang)
            typer.echo(f"{result.write(output, format)}: {_outcome(result._record)}")
            status = max(status, common.ALL_HOLDS if result.passed else common.FAILED)
        except InputError as error:
            common.complain(error)
            status = common.BAD_INPUT
    raise typer.Exit(status)


def calc(
    target: Annotated[str, typer.Argument(metavar="TARGET", help=_TARGET)],
    settings: common.Settings = None,
    lang: common.Language = None,
    json: Annotated[bool, typer.Option("--json", help="Print the record.")] = False,
) -> None:
    """Print the results, without making a report."""
    from kwantyl.api import compute, load_job

    result = compute(load_job(target), common.overrides(settings), lang)
    if json:
        typer.echo(result._record.json, nl=False)
    else:
        _print_results(result._record)
    raise typer.Exit(common.ALL_HOLDS if result.passed else common.FAILED)


def _outcome(record: "Record") -> str:
    from kwantyl.catalogue import catalogue

    words, summary = catalogue(record.language), record.summary
    if not summary.checks:
        return words("The calculations hold no checks.")
    if summary.passed:
        return words("All checks are satisfied.")
    sentence = words("Checks not satisfied: {failed} of {checks}.")
    return sentence.format(failed=summary.failed, checks=summary.checks)


def _print_results(record: "Record") -> None:
    from kwantyl.catalogue import catalogue
    from kwantyl.record import numbered
    from kwantyl.rich import plain_latex, plain_text

    words = catalogue(record.language)
    for number, calculation in numbered(record.calculations):
        typer.echo(f"{number}  {calculation.title}")
        rows = [
            (
                f"{each.name} = {plain_latex(each.result)}",
                plain_text(each.description) + f" ({words('default')})" * each.default,
            )
            for each in calculation.inputs
        ]
        for step in calculation.steps:
            shown = step.all_results or step.result + (", …" if step.rows else "")
            rows.append(
                (f"{step.name} = {plain_latex(shown) or '…'}", plain_text(step.description))
            )
        common.print_rows(rows, "   ")
        for check in calculation.checks:
            verdict = words("SATISFIED" if check.passed else "NOT SATISFIED")
            utilisation = f"{words('Utilisation').lower()} {check.printed_utilisation}"
            typer.echo(f"   {verdict}: {plain_text(check.title)} ({utilisation})")
        typer.echo()
    typer.echo(_outcome(record))
