"""Goes through a calculation in its printed order, and gives each input, step and check a row."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from kwantyl.record import Calculation, Check, Comparison, Input, Step
from kwantyl.report.workbook.cells import Book, Formula, Page
from kwantyl.report.workbook.formulas import Inexpressible, Place, Translator, quoted, symbols_in
from kwantyl.report.workbook.ledger import FAULT, REASON, REPORTED, STATE, VALUE, Ledger, State
from kwantyl.report.workbook.notation import Run, plain
from kwantyl.report.workbook.values import FIXED, Item, Origin, Writer, differs, fitting
from kwantyl.review.markup import Unreadable
from kwantyl.review.reader import Node, Relation, Symbol, read, read_relation

_NO_FORMULA = (Inexpressible, Unreadable, RecursionError)
# Stands for a value that has no symbol in this sheet.
_LINKED = Symbol("")


def write_calculation(book: Book, number: str, calculation: Calculation) -> Ledger:
    ledger = Ledger(book, number, calculation.title)
    _Sheet(ledger, number, calculation).write()
    ledger.finish()
    return ledger


def colour_verdicts(page: Page, cells: str) -> None:
    first, satisfied = cells.partition(":")[0], quoted(page.book.words("SATISFIED"))
    page.colour_when(cells, f"{first}={satisfied}", "good")
    page.colour_when(cells, f"{first}<>{satisfied}", "bad")


class _Sheet:
    """One run of a sheet. A part has symbols of its own, and goes on in its caller's ledger."""

    def __init__(
        self, ledger: Ledger, number: str, calculation: Calculation, caller: "_Sheet | None" = None
    ) -> None:
        self.ledger = ledger
        self.notation = ledger.book.notation
        self.number = number
        self.calculation = calculation
        self.caller = caller
        self.places: dict[Symbol, Place] = {}
        self.by_name: dict[str, Place] = {}
        self._guarded: set[str] = set()

    def write(self) -> None:
        calculation, ledger, body = self.calculation, self.ledger, self.calculation.body
        for position, block in enumerate(body):
            self._guards(position)
            match block.kind:
                case "heading":
                    ledger.heading(self.notation.rich(block.text))
                case "text":
                    ledger.prose(self.notation.rich(block.text))
                case "assumption":
                    ledger.prose(self.notation.rich("• " + block.text))
                case "input":
                    self._input(calculation.inputs[block.index])
                case "step":
                    self._step(calculation.steps[block.index])
                case "check":
                    self._check(calculation.checks[block.index])
                case "part":
                    self._part(block.index)
                case "table" if not self._shows_an_input(position):
                    label = f"{ledger.words('Table')} {self.number}.{block.index + 1}"
                    caption = calculation.tables[block.index].caption
                    text = f"{label}. {caption} ({ledger.words('see the report')})"
                    ledger.prose(self.notation.rich(text), "quiet")
        self._guards(len(body))

    def _shows_an_input(self, position: int) -> bool:
        before = self.calculation.body[position - 1]
        return before.kind == "input" and bool(self.calculation.inputs[before.index].columns)

    def _define(self, latex: str, place: Place) -> Place:
        try:
            if isinstance(symbol := read(latex), Symbol):
                self.places[symbol] = place
        except Unreadable:
            pass  # what uses it is then a fixed value
        return place

    def _states(self, *nodes: Node) -> list[str]:
        unknown = Place(self._anything_above)
        return [self.places.get(symbol, unknown).state for symbol in symbols_in(*nodes)]

    @property
    def _anything_above(self) -> str:
        """For a row that is about to be started."""
        return self.ledger.all_of(STATE)

    def _origin(self, formula: str, numerical: tuple[str, ...] = ()) -> Origin:
        try:
            tree = read(formula, numerical)
        except _NO_FORMULA:
            return Origin([self._anything_above])
        return Origin(self._states(tree), None if numerical else tree, self.places)

    def _input(self, entry: Input) -> None:
        passed = self.caller and not entry.default
        origin = self.caller._origin(entry.formula) if self.caller and passed else None
        self._value(entry, origin)

    def _step(self, step: Step) -> None:
        conditions = self._conditions(step.conditions)
        if step.taken_from:
            symbol, name = step.taken_from
            origin = _member(self._origin(symbol), name)
        else:
            origin = self._origin(step.formula, step.numerical)
        self._value(step, replace(origin, states=[*origin.states, *conditions]))

    def _value(self, entry: Input | Step, origin: Origin | None) -> None:
        def written(item: Item, origin: Origin | None) -> Place:
            writer = Writer(self.ledger, item)
            return writer.computed(origin) if origin else writer.given()

        item = Item(
            entry.name,
            entry.symbol,
            entry.description,
            entry.value,
            entry.unit,
            entry.result,
            entry.source,
            entry.formula or "".join(getattr(entry, "taken_from", ())[:1]),
        )
        if isinstance(entry, Input):
            item = replace(item, allowed=entry.allowed)
        if not entry.columns:
            self.by_name[entry.name] = self._define(entry.symbol, written(item, origin))
            return
        title = [*self.notation.rich(entry.description), (": " * bool(entry.description), "")]
        self.ledger.prose([*title, *self.notation.latex(entry.symbol)], "strong")
        first, members = self.ledger.row, {}
        for column in entry.columns:
            cells = entry.value[column.name]
            name = f"{entry.name}.{column.name}"
            item = Item(name, column.symbol, column.description, cells["value"], cells["unit"])
            own = origin and _member(origin, column.name)
            place = written(replace(item, allowed=column.allowed), own)
            members[column.name] = self._define(column.symbol, place)
        table = Place(self.ledger.all_of(STATE, first), members=members)
        self.by_name[entry.name] = self._define(entry.symbol, table)

    def _part(self, index: int) -> None:
        part, ledger = self.calculation.parts[index], self.ledger
        number = f"{self.number}.{index + 1}"
        ledger.heading([(f"{number}  {part.title}: ", ""), *self.notation.latex(part.symbol)])
        first, inner = ledger.row, _Sheet(ledger, number, part, self)
        inner.write()
        self._define(part.symbol, Place(ledger.all_of(STATE, first), members=inner.by_name))
        ledger.heading(f"{self.number}  {self.calculation.title} ({ledger.words('continued')})")

    def _guards(self, position: int) -> None:
        for guard in self.calculation.guards:
            if guard.position == position:
                self._condition(guard.conditions, guard.reason)
                self.ledger.put(FAULT, Formula(self.ledger.at(STATE), 0))
                self._guarded.update(guard.conditions)

    def _conditions(self, conditions: Iterable[Comparison]) -> list[str]:
        """The state of the conditions that chose one line, where no guard has tested them."""
        new = [each.formula for each in conditions if each.formula not in self._guarded]
        return [self._condition(new)] if new else []

    def _relations(self, formulas: Sequence[str]) -> tuple[list[Relation], list[str]]:
        try:
            relations = [read_relation(each) for each in formulas]
        except _NO_FORMULA:
            return [], [self._anything_above]
        sides = (side for each in relations for side in (each.left, each.right))
        return relations, self._states(*sides)

    def _joined(self, formulas: Sequence[str], word: str) -> list[Run]:
        joint = (f" {self.ledger.words(word)} ", "")
        return [run for each in formulas for run in (joint, *self.notation.latex(each))][1:]

    def _test(self, translator: Translator, relations: Sequence[Relation], function: str) -> str:
        tests = [translator.test(each) for each in relations]
        if not tests:
            raise Inexpressible
        return f"{function}({','.join(tests)})" if len(tests) > 1 else tests[0]

    def _condition(self, formulas: Sequence[str], reason: str = "") -> str:
        """A row that tests a branch taken or, with a reason, the range in which formulas hold."""
        ledger, yes = self.ledger, self.ledger.words("yes")
        relations, states = self._relations(formulas)
        description = ledger.words("Range of validity" if reason else "Condition of the branch")
        shown = self._joined(formulas, "and")
        ledger.start({"Description": description, "Formula": shown, "In the report": yes})
        translator, worst = Translator(self.places), ledger.worst(states)
        try:
            test = self._test(translator, relations, "AND")
            fitting(ledger, test)
            code = f"IF({worst}>{State.CHANGED},NA(),IF({test},{quoted(yes)},{ledger.say('no')}))"
            fault, note = State.OUT_OF_RANGE if reason else State.OTHER_BRANCH, ""
        except _NO_FORMULA:
            code = f"IF({worst}>0,NA(),{quoted(yes)})"
            fault, note = State.STALE, ledger.words(FIXED)
        ledger.put(VALUE, Formula(code, yes, translator.is_array), "fixed" if note else "")
        holds = f"IFERROR({ledger.at(VALUE)}={quoted(yes)},FALSE)"
        ledger.put(STATE, Formula(f"IF({holds},0,IF({worst}>{State.CHANGED},{worst},{fault}))", 0))
        if reason:
            ledger.put(REASON, plain(self.notation.rich(reason)))
        own = f"IFERROR({ledger.at(VALUE)}={ledger.say('no')},FALSE)"
        ledger.note(quoted(note), note, first=(own, ledger.at(REASON)) if reason else None)
        return ledger.at(STATE)

    def _check(self, check: Check) -> None:
        ledger, words = self.ledger, self.ledger.words
        conditions = self._conditions(check.conditions)
        formulas = [each.formula for each in check.comparisons]
        relations, states = self._relations(formulas)
        needs_all, title = check.needs == "all", self.notation.rich(check.title)
        verdict = words("SATISFIED" if check.passed else "NOT SATISFIED")
        shown = self._joined(formulas, "and" if needs_all else "or")
        ledger.start({"Formula": shown, "Source": check.source, "In the report": verdict})
        ledger.put("A", title, "strong")

        def judged(translator: Translator) -> str:
            test = self._test(translator, relations, "AND" if needs_all else "OR")
            return f"IF({test},{ledger.say('SATISFIED')},{ledger.say('NOT SATISFIED')})"

        formula, fixed = self._live_or_fixed(judged, [*states, *conditions], verdict)
        code = f"IFERROR({formula.code},{ledger.say('NOT DECIDED')})"
        ledger.put(VALUE, replace(formula, code=code), "strong" + " fixed" * fixed)
        cell, state = ledger.at(VALUE), ledger.at(STATE)
        colour_verdicts(ledger.page, ledger.page.local(cell))
        self._note(fixed, f"{cell}={ledger.say('NOT DECIDED')}", f"{cell}<>{ledger.at(REPORTED)}")

        used = "–" if check.utilisation is None else check.utilisation
        ledger.start({"Description": words("Utilisation"), "In the report": used})
        passed = f"({cell}={ledger.say('SATISFIED')})"
        formula, fixed = self._live_or_fixed(
            lambda translator: _utilisation(translator, relations, passed, needs_all), [state], used
        )
        ledger.put(VALUE, formula, "fixed" * fixed)
        live, kept = ledger.at(VALUE), ledger.at(REPORTED)
        self._note(fixed, f"ISERROR({live})", f"IFERROR({differs(live, kept)},{live}<>{kept})")
        ledger.checks.append((self.number, title, Formula(cell, verdict), Formula(live, used)))

    def _live_or_fixed(
        self, code_by: Callable[[Translator], str], states: Sequence[str], value: str | float
    ) -> tuple[Formula, bool]:
        ledger, translator = self.ledger, Translator(self.places)
        try:
            code, fixed = fitting(ledger, code_by(translator)), False
        except _NO_FORMULA:
            code, fixed = ledger.while_valid(ledger.at(REPORTED)), True
        ledger.rest_on(states, fixed=fixed)
        return Formula(code, value, translator.is_array), fixed

    def _note(self, fixed: bool, failed: str, unlike: str) -> None:
        ledger = self.ledger
        if fixed:
            ledger.note(ledger.say(FIXED), ledger.words(FIXED))
        else:
            ledger.note(ledger.compared(failed, unlike))


def _member(origin: Origin, name: str) -> Origin:
    """A part's result or a table's column is linked to. An analysis's result is fixed."""
    holder = origin.places.get(origin.tree) if isinstance(origin.tree, Symbol) else None
    if not (holder and name in holder.members):
        return Origin(origin.states)
    member = holder.members[name]
    others = [state for state in origin.states if state != holder.state]
    return Origin([member.state, *others], _LINKED, {_LINKED: member})


def _utilisation(
    translator: Translator, relations: Sequence[Relation], passed: str, needs_all: bool
) -> str:
    """The greatest among the comparisons that decide the check, or the least if one is enough."""
    if not relations:
        raise Inexpressible
    measured = [(each, found) for each in relations if (found := translator.utilisation(each))]
    if not measured:
        return '"–"'
    if len(relations) == 1:
        meaningful, ratio = measured[0][1]
        return f'IF(AND({meaningful}),{ratio},"–")'
    function, absent = ("MAX", "-1") if needs_all else ("MIN", "1E+300")
    ratios = ",".join(
        f"IF(AND(({translator.test(each)})={passed},{meaningful}),{ratio},{absent})"
        for each, (meaningful, ratio) in measured
    )
    return f'IF({function}({ratios})={absent},"–",{function}({ratios}))'
