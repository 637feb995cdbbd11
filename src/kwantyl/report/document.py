"""A record as HTML, by Jinja. All text is escaped; `typesetter` supplies formulas and figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count, groupby
from pathlib import Path
from typing import Any, Protocol

import jinja2
from markupsafe import Markup

from kwantyl.files import shipped
from kwantyl.inputs.logo import Logo
from kwantyl.locale.catalogue import catalogue
from kwantyl.record import (
    Calculation,
    Comparison,
    Figure,
    Link,
    Record,
    Step,
    all_warnings,
    numbered,
    repeated_tables,
    samples,
    source_number,
)
from kwantyl.record.paring import pared
from kwantyl.record.printing import (
    line_key,
    line_numbers,
    printed_runs,
    revision_mark,
    sorted_inputs,
)
from kwantyl.record.shortening import (
    Calls,
    brief_conditions,
    linked_result,
    listed_value,
    short_caption,
    varied_tables,
    worked_row,
)
from kwantyl.report.office.completeness import KEPT
from kwantyl.report.remarks import sample_value
from kwantyl.report.symbol_links import Links
from kwantyl.report.tables import table_bands
from kwantyl.report.typeset.inline import latex_html, printable, rich_html
from kwantyl.report.widths import line_length, value_width

Equation = tuple[str, list[tuple[str, str]]]

# The characters of a line of conditions.
_LINE = 80
_TAGS = {"bold": "b", "italic": "i", "sub": "sub", "sup": "sup"}


class Typesetter(Protocol):
    def equation(self, first: str, rest: Sequence[tuple[str, str]] = ()) -> Markup: ...

    def figure(self, figure: Figure) -> Markup: ...


@dataclass(frozen=True)
class Screen:
    """What a page in a browser has and paper has not."""

    links: Links
    # The data URL of each attachment, by its name.
    files: Mapping[str, str] = field(default_factory=dict)
    font_faces: str = ""


def _distinct(*latex: str) -> list[str]:
    """Leave out what is empty or repeats the part before it."""
    return [part for part, _ in groupby(filter(None, latex))]


def step_equations(step: Step, calls: Calls | None = None) -> list[Equation]:
    """One equation; for a column, the formula, then one row worked, then all results.

    With `calls`, a call that is said in words leaves only its result, and an analysis nothing.
    """
    if calls and not calls.has_equation(step):
        return []
    if calls and calls.said(step):
        step = replace(step, formula="", substituted="")
    one_row = rf"{worked_row(step)}\quad {step.symbol}"
    if not step.rows:
        chains = [(step.symbol, [step.formula, step.substituted, step.result])]
    elif step.numerical or step.taken_from:
        chains = [
            (step.symbol, [step.formula, step.all_results]),
            (one_row, [step.result * (not step.all_results)]),
        ]
    else:
        chains = [
            (step.symbol, [step.formula]),
            (one_row, [step.substituted, step.result]),
            (step.symbol, [step.all_results if step.rows > 1 else ""]),
        ]
    equations = [(left, [("=", part) for part in _distinct(*chain)]) for left, chain in chains]
    return [equation for equation in equations if equation[1]] or equations[:1]


def comparison_equation(comparison: Comparison, opening: str = "") -> Equation:
    first, *rest = _distinct(comparison.formula, comparison.substituted, comparison.result)
    return rf"\text{{{opening}}}\quad " * bool(opening) + first, [(r"\to", part) for part in rest]


def condition_equation(condition: Comparison, opening: str) -> Equation:
    first, rest = comparison_equation(condition, opening)
    return first, [] if condition.matches_a_text else rest


def condition_equations(
    conditions: Sequence[Comparison], opening: str, joint: str, *, whole: bool = False
) -> list[Equation]:
    """As many on a line as fit. `joint` is the word between them."""
    lines: list[Equation] = []
    room = 0
    for first, *rest in brief_conditions(conditions, whole=whole):
        word = joint if lines else opening
        first = rf"\text{{{word}}}\quad " * bool(word) + first
        run = r" \quad\to\quad ".join([first, *rest])
        length = line_length(run)
        if length <= room:
            lines[-1] = (rf"{lines[-1][0]} \quad {run}", [])
            room -= length + 2
        elif length <= _LINE:
            lines.append((run, []))
            room = _LINE - length - 2
        else:
            lines.append((first, [(r"\to", part) for part in rest]))
            room = 0
    return lines


def with_conditions(equations: list[Equation], conditions: list[Equation]) -> list[Equation]:
    """The conditions come first, unless one line holds them after the formula, as in a book."""
    if len(equations) == len(conditions) == 1 and equations[0][1] and not conditions[0][1]:
        left, (*stages, (sign, result)) = equations[0]
        rest = [*stages, (sign, rf"{result} \quad\quad {conditions[0][0]}")]
        if line_length(" = ".join([left, *(part for _, part in rest)])) <= _LINE:
            return [(left, rest)]
    return conditions + equations


def styled(html: Markup, style: str) -> Markup:
    for tag in (_TAGS[each] for each in style.split() if each in _TAGS):
        html = Markup(f"<{tag}>{html}</{tag}>")
    return html


def _finished(value: Any) -> Any:
    return printable(value) if type(value) is str else value


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finished,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # folding constants would take half of the time to compile
    )
    environment.filters.update(rich=rich_html, inline=latex_html)
    environment.globals.update(
        pared=pared,
        runs=printed_runs,
        short_caption=short_caption,
        linked_result=linked_result,
        styled=styled,
        samples=samples,
        sample_value=sample_value,
        step_equations=step_equations,
        comparison_equation=comparison_equation,
        condition_equation=condition_equation,
        with_conditions=with_conditions,
        condition_equations=condition_equations,
        sorted_inputs=sorted_inputs,
        line_key=line_key,
        listed_value=listed_value,
        calls_of=Calls,
        table_bands=table_bands,
        value_width=value_width,
    )
    return environment


def compile_templates() -> None:
    for name in _environment().list_templates(["html"]):
        if "/" not in name and name != "notebook.html":
            _environment().get_template(name)


def report_html(
    record: Record,
    typesetter: Typesetter,
    logo: Logo | None,
    template: Path | None = None,
    screen: Screen | None = None,
    page: str = "report.html",
    **context: Any,
) -> str:
    """`template` is an office's folder. Without `screen`, the HTML is for paper."""
    office = None
    if template:
        from kwantyl.report.office.template import read_office

        office = read_office(template, record, logo)
    serials = count()

    def replaceable(name: str, caller: Callable[[], Markup]) -> Markup:
        return office.block(name, caller()) if office else caller()

    def kept(what: str) -> Markup:
        """Marks an element that an office's styles must leave on paper."""
        return Markup(f' id="{KEPT}{what}-{next(serials)}"' if office and not screen else "")

    def source_of(number: str, link: Link) -> int:
        return source_number(record.calculations, number, link)

    calculations: list[tuple[str, Calculation]] = list(numbered(record.calculations))
    return (
        _environment()
        .get_template(page)
        .render(
            record=record,
            project=record.project,
            calculations=calculations,
            checks=[
                (number, calculation, position, check)
                for number, calculation in calculations
                for position, check in enumerate(calculation.checks)
            ],
            warnings=all_warnings(record.calculations),
            repeated=repeated_tables(record.calculations),
            varied=varied_tables(record.calculations),
            numbers=line_numbers(record.calculations),
            revision_mark=revision_mark(record),
            source_of=source_of,
            logo=logo.url if logo else "",
            typeset=typesetter,
            office=office,
            replaceable=replaceable,
            kept=kept,
            screen=screen,
            prefix=screen.links.prefix if screen else "",
            rich=screen.links.rich if screen else rich_html,
            _=catalogue(record.language),
            **context,
        )
    )
