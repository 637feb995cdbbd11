"""What a page says more shortly than the record: calls, conditions and like rows.

These rules belong to an edition, as those of `printing` do.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from kwantyl.record import (
    Calculation,
    Comparison,
    Input,
    Link,
    PrintedTable,
    Step,
    numbered,
    source_number,
)
from kwantyl.record.printing import NOTHING, LineKey, input_tables
from kwantyl.record.text import Rich, literal, plain_latex

_CALL = re.compile(r"\\operatorname\{([^{}]+)\}\\left\((.*)\\right\)", re.DOTALL)
_NESTING = re.compile(r"\\left(?![a-z])|\\right(?![a-z])|\\char\d+ |[,;]\\ |\\.|[{}]")
_SIGN = r" (=|<|>|\\le|\\ge|\\ne) "
_RELATION = re.compile(rf"(.+?){_SIGN}(.+)")
# One symbol against a number or a text.
_SIMPLE = re.compile(rf"(\S+){_SIGN}(?:-?\d(?:\S| \\cdot 10\^)*|\\text\{{[^{{}}]*\}})")
_LABEL = re.compile(r"(.*?)(\d{1,9})(\D*)", re.DOTALL)
_TYPED_FORMULA = re.compile(r"\\text\{[^{}]*(?:[*+]| - |\\char9[45] )")
_KEYWORD, _PRESENCE = r"{:}\ ", r"{:}\,"
_LONGEST_VALUE, _MOST_JOINED = 60, 6
_LEAST_ROWS, _LEAST_ALIKE = 13, 3


@dataclass(frozen=True)
class Said:
    """A step that is told in words. An empty `data` means that it took nothing."""

    method: Rich = ""  # the function's name, if the description may not say enough
    data: tuple[Rich, ...] = ()


class Calls:
    """The steps of one calculation that call a function, and those that take its results."""

    def __init__(
        self, calculation: Calculation, number: str, numbers: Mapping[LineKey, str]
    ) -> None:
        steps = calculation.steps if calculation.edition else ()
        # An analysis has no value to print, so the page knows it by the number of its line.
        self._analyses = {
            step.symbol: numbers.get((number, "step", at), "")
            for at, step in enumerate(steps)
            if not (step.result or step.rows) and (step.taken_from or _arguments(step.formula))
        }
        # A table that is not printed is known by the analysis that made it.
        for step in steps:
            if step.taken_from and self._analyses.get(step.symbol) == "":
                self._analyses[step.symbol] = self._analyses.get(step.taken_from[0], "")
        self._edition = calculation.edition
        self._settings = {each.symbol for each in calculation.inputs if each.setting}
        self._absent = {x.symbol for x in calculation.inputs if x.value in NOTHING}
        self._said = {x.symbol: said for x in steps if x.numerical and (said := self._say(x))}
        spelled = [x.formula for x in steps if x.symbol not in self._said]
        spelled += (y.formula for x in calculation.checks for y in x.comparisons)
        self._spelled = "\n".join(spelled)

    def said(self, step: Step) -> Said | None:
        return self._said.get(step.symbol)

    def has_equation(self, step: Step) -> bool:
        return step.symbol not in self._analyses

    def needs_symbol(self, step: Step) -> bool:
        """Whether a printed formula names this analysis."""
        pattern = rf"(?<![\w{{\\]){re.escape(step.symbol)}(?![\w^}}])"
        return step.symbol in self._analyses and bool(re.search(pattern, self._spelled))

    def origin(self, step: Step) -> Rich:
        """Of a result that was taken: the line of its analysis, or else the symbol of its part."""
        return self._analyses.get(step.taken_from[0]) or f"`{step.taken_from[0]}`"

    def _say(self, step: Step) -> Said | None:
        call = _arguments(step.formula)
        if not call:
            return None
        name, arguments = call
        is_ours = step.numerical[0].startswith("kwantyl.")
        # Like interp(x, xs, ys), which reads as mathematics.
        unvalued = any(each in self._analyses or each in self._settings for each in arguments)
        if self.has_equation(step) and not (is_ours or unvalued or r"\_" in name):
            return None
        values = (_arguments(step.substituted) or ("", []))[1]
        if len(values) != len(arguments) or step.rows:
            values = arguments
        data = list(filter(None, map(self._datum, arguments, values)))
        if is_ours:  # whose order of arguments no reader knows, so a bare count would say nothing
            data = [each for each in dict.fromkeys(data) if not each.strip("`").isdigit()]
        method = "" if is_ours and step.description else plain_latex(name).replace("_", " ")
        return Said(literal(method), tuple(data))

    def _datum(self, argument: str, value: str) -> Rich:
        symbol, value = (each.rpartition(_KEYWORD)[2] for each in (argument, value))
        if symbol in self._settings or symbol in self._absent:
            return ""
        if symbol in self._analyses:
            return self._analyses[symbol]
        shows = value != symbol and len(plain_latex(value)) <= _LONGEST_VALUE
        shows = shows and not (self._edition >= 2 and _TYPED_FORMULA.search(value))
        return f"`{_on_one_line(argument + f' = {value}' * shows)}`"


def _arguments(formula: str) -> tuple[str, list[str]] | None:
    """The name and arguments of a formula that is one call and no more."""
    call = _CALL.fullmatch(formula)
    if not call:
        return None
    depth, start, found = 0, 0, []
    for mark in _NESTING.finditer(call[2]):
        depth += (mark[0] in ("{", r"\left")) - (mark[0] in ("}", r"\right"))
        if depth < 0:
            return None
        if not depth and mark[0][0] in ",;":
            found.append(call[2][start : mark.start()].strip())
            start = mark.end()
    return call[1], list(filter(None, [*found, call[2][start:].strip()]))


def _on_one_line(latex: str) -> str:
    """Running text has no fraction bar and no root sign."""
    while found := re.search(r"\\(frac|sqrt)(?=\{)", latex):
        first, rest = first_group(latex[found.end() :])
        if found[1] == "frac":
            second, rest = first_group(rest)
            flat = f"{_bracketed(first)}/{_bracketed(second)}"
        else:
            flat = rf"\left({first}\right)^{{1/2}}"
        latex = latex[: found.start()] + flat + rest
    return latex


def first_group(latex: str) -> tuple[str, str]:
    """What the opening braces hold, and what follows them."""
    depth = 0
    for brace in re.finditer(r"(?<!\\)[{}]", latex):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return latex[1 : brace.start()], latex[brace.end() :]
    return latex, ""


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)" if re.search(r"[ /]|\\,|\\frac", latex) else latex


def worked_row(step: Step) -> str:
    """What announces the one row of a column that is printed: `i = 49 (D1):`."""
    return f"i = {step.row + 1}" + rf"\,({step.row_name})" * bool(step.row_name) + "{:}"


def listed_value(step: Step) -> str:
    """In a table of results. Of a long column it is one row's."""
    return step.all_results or rf"{worked_row(step)}\," * bool(step.rows) + step.result


def linked_result(
    calculations: tuple[Calculation, ...], number: str, link: Link, symbol: str
) -> Rich:
    """A whole result by the symbol that its own page has; a part of one as the job names it.

    Nothing, if that is the `symbol` of the input that takes it.
    """
    source = calculations[source_number(calculations, number, link) - 1]
    if source.edition and link.item is None and link.path[:-1] == (source.id,):
        entries: list[Input | Step] = [*source.inputs, *source.steps]
        for entry in reversed(entries):
            if entry.name == link.path[-1] and not entry.columns:
                return f"`{entry.symbol}`" * (entry.symbol != symbol)
    return literal(link.source)


def short_caption(caption: Rich) -> Rich:
    """Of a table that is only referred to: without the explanation after its colon."""
    title = caption.partition(": ")[0]
    return caption if title.count("`") % 2 else title


def varied_tables(calculations: tuple[Calculation, ...]) -> dict[str, tuple[str, PrintedTable]]:
    """By the number of each table that shares rows with an earlier one of its kind: the number
    of that, and the table without those rows and with a short caption.
    """
    first: dict[tuple[tuple[Rich, ...], ...], tuple[str, PrintedTable]] = {}
    varied = {}
    for number, calculation in numbered(calculations):
        inputs = input_tables(calculation) if calculation.edition else ()
        for at, table in enumerate(calculation.tables if calculation.edition else ()):
            if table.once and at not in inputs and table.total_rows == len(table.rows):
                own, kind = f"{number}.{at + 1}", (table.header, *(x[:1] for x in table.rows))
                earlier, model = first.setdefault(kind, (own, table))
                rows = tuple(x for x, y in zip(table.rows, model.rows, strict=True) if x != y)
                if 0 < len(rows) <= len(table.rows) - _LEAST_ALIKE:
                    caption = short_caption(table.caption)
                    varied[own] = earlier, replace(table, caption=caption, rows=rows, total_rows=0)
    return varied


def brief_conditions(conditions: Sequence[Comparison], *, whole: bool = False) -> list[list[str]]:
    """The stages of each condition. A symbol's value stands in its place: `N = 5 kN > 0 kN`.

    Of a text only what it is, is said; with `whole`, also what it must not be.
    """

    def presence(condition: Comparison) -> str:
        _, sign, said = condition.formula.rpartition(_PRESENCE)
        return "" if condition.substituted or condition.result or not sign else sign + said

    found: list[tuple[str, ...]] = []
    for said, group in groupby(conditions, presence):
        run = list(group)
        for start in range(0, len(run), _MOST_JOINED) if said else ():
            symbols = (
                each.formula.removesuffix(said) for each in run[start : start + _MOST_JOINED]
            )
            found.append((r";\ ".join(symbols) + said,))
        found += () if said else (_stages(each, whole) for each in run)
    return list(map(list, dict.fromkeys(found)))


def _stages(condition: Comparison, whole: bool) -> tuple[str, ...]:
    parts = filter(None, (condition.formula, condition.substituted, condition.result))
    stages = tuple(part for part, _ in groupby(parts))
    asked, found = _SIMPLE.fullmatch(stages[0]), _RELATION.fullmatch(stages[-1])
    if len(stages) != 2 or not (asked and found) or asked[2] != found[2] or asked[1] == found[1]:
        return stages
    symbol, (value, relation, bound) = asked[1], found.groups()
    is_text = relation == r"\ne" and value.startswith(r"\text{") and not whole
    if is_text or (value == bound and (relation == "=" or (value == "0" and not whole))):
        return (f"{symbol} = {value}",)
    return (f"{symbol} = {stages[1]}",)


def folded_rows(table: PrintedTable) -> list[tuple[Rich, ...]]:
    """Rows that differ only in names that count up by one, as one row: T4–T17, U3–U16, 1470."""
    if len(table.rows) < _LEAST_ROWS:
        return list(table.rows)
    rows: list[tuple[Rich, ...]] = []
    for run in _alike(table):
        ends = zip(run[0], run[-1], strict=True)
        folded = tuple(first if first == last else f"{first}–{last}" for first, last in ends)
        rows += [folded] if len(run) >= _LEAST_ALIKE else run
    return rows


def _alike(table: PrintedTable) -> Iterator[list[tuple[Rich, ...]]]:
    def counting(before: Sequence[Rich], row: Sequence[Rich]) -> set[int]:
        """The columns that count up, if no other differs."""
        differing = {at for at, cell in enumerate(row) if cell != before[at]}
        follow = all(at in table.text_columns and row[at] == _next(before[at]) for at in differing)
        return differing if follow else set()

    run: list[tuple[Rich, ...]] = []
    for row in table.rows:
        step = counting(run[-1], row) if run else set()
        if run and not (step and (len(run) == 1 or step == counting(run[0], run[1]))):
            yield run
            run = []
        run.append(row)
    yield run


def _next(label: str) -> str | None:
    found = _LABEL.fullmatch(label) if len(label) <= 40 else None
    return found and f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}{found[3]}"
