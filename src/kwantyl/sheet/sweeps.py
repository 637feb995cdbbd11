"""Runs a sheet again and again for the points of a sweep, skipping the lines that cannot change."""

import ast
from collections.abc import Callable, Hashable, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from kwantyl.inputs.columns import Column, plain
from kwantyl.inputs.spec import InputSpec
from kwantyl.sheet import exhibits
from kwantyl.sheet.conditions import Decision, decided
from kwantyl.sheet.scope import Meaning
from kwantyl.sheet.slicing import needless_lines
from kwantyl.sheet.source import Sheet
from kwantyl.sheet.syntax import contains, names_in
from kwantyl.sheet.words import Act
from kwantyl.units import split

if TYPE_CHECKING:
    from kwantyl.sheet.runner import Run

_UNSET = object()
_MOST_REMEMBERED = 20_000


class Memo:
    """What each line gave, by the values that it read. A sweep's points share most of them."""

    def __init__(self) -> None:
        self._lines: dict[Hashable, tuple[Any, InputSpec | None, Any]] = {}
        self._decisions: dict[Hashable, Decision] = {}
        # Each name's last value and meaning, and their part of a key.
        self._last: dict[str, tuple[Any, Meaning | None, Hashable]] = {}
        # Those known by their id, which must not pass to another object.
        self._kept: dict[int, Any] = {}

    def perform(self, run: "Run", statement: Any) -> None:
        name, read = _plan(statement)
        reads = None if read is None else self._reads(run, statement, read)
        if reads is None:
            run.perform(statement)
            return
        key = reads, name in run.supplied and self._token(run.supplied[name].raw)
        if (known := self._lines.get(key)) is None:
            self._work(run, statement, name, key)
        elif name:
            value, spec, meaning = known
            value = run.scope.define(name, value, meaning)
            if spec:
                run.specs[name], run.inputs[name] = spec, value

    def _work(self, run: "Run", statement: ast.stmt, name: str, key: Hashable) -> None:
        run.perform(statement)
        if len(self._lines) + len(self._decisions) > _MOST_REMEMBERED:
            for known in (self._lines, self._decisions, self._kept, self._last):
                known.clear()
        elif name not in run.scope.bound:
            is_input = run.sheet.input_statements.get(name) is statement
            spec = run.specs.get(name) if is_input else None
            self._lines[key] = run.scope.namespace.get(name), spec, run.scope.meanings.get(name)

    def decided(self, run: "Run", test: ast.expr) -> Decision:
        if _assigns(test) or (key := self._reads(run, test, _names_in(test))) is None:
            return decided(test, run.scope)
        if key not in self._decisions:
            self._decisions[key] = decided(test, run.scope)
        return self._decisions[key]

    def _reads(self, run: "Run", node: ast.AST, names: Sequence[str]) -> Hashable:
        """None where a function may read more than the line names."""
        scope = run.scope
        if scope.bound or run.modules.sources:
            return None
        key: list[Hashable] = [node]
        for name in names:
            value, meaning = scope.namespace.get(name, _UNSET), scope.meanings.get(name)
            last = self._last.get(name)
            if not (last and last[0] is value and last[1] is meaning):
                if isinstance(value, Act):
                    return None
                last = self._last[name] = value, meaning, (self._token(value), self._sense(meaning))
            key.append(last[2])
        return tuple(key)

    def _sense(self, meaning: Meaning | None) -> Hashable:
        if meaning is None:
            return None
        shown = None if meaning.shown is None else self._token(meaning.shown)
        return meaning.sense, meaning.typed, meaning.pinned, meaning.listed, shown

    def _token(self, value: Any) -> Hashable:
        """Equal only for values that nothing tells apart: not 1 and 1.0, or 1 m and 1000 mm."""
        size, unit = split(value)
        if type(size) in (int, float, bool, str):
            kind: object = type(size)  # mypy takes a class for unhashable
            return kind, size.hex() if type(size) is float else size, id(unit)
        return id(self._kept.setdefault(id(value), value))


class Sweep:
    """The word `sweep`, as one run of a sheet has it."""

    def __init__(self, run: "Run", specs_of: Callable[[Sheet, str], dict[str, InputSpec]]) -> None:
        self._run = run
        self._memo = Memo()
        self._specs_of = cache(specs_of) if run.transcript else specs_of

    def __call__(
        self,
        x: str,
        over: Sequence[Any],
        y: str,
        /,
        *,
        sheet: str = "",
        label: str = "",
        **held: Any,
    ) -> exhibits.Curve:
        run = self._run
        target = run.sheet.find(sheet) if sheet else run.sheet
        own = {name: run.inputs[name] for name in run.supplied if name in run.inputs}
        inputs = held if sheet else own | held
        last = target.last_assignment(y)
        run.other(target, {**inputs, x: None})  # refuses an unknown input by name
        needless = needless_lines(target, y, frozenset({*inputs, x}))
        spec = (self._specs_of(target, x) if sheet or x not in run.specs else run.specs)[x]
        points = exhibits.sweep_points(over, spec.whole)

        def result_at(point: Any) -> Any:
            other = run.other(target, {**inputs, x: point})
            other.memo, other.needless = self._memo, needless
            return other.through(last).scope.namespace.get(y)

        xs, ys = Column.of(points), Column.of(exhibits.swept(points, result_at))
        return exhibits.Curve(
            Column(xs.cells, xs.unit, run.scope.symbol(x)),
            Column(ys.cells, ys.unit, run.scope.symbol(y)),
            label,
            tuple((name, plain(value)) for name, value in held.items()),
        )


@lru_cache(maxsize=4096)
def _plan(statement: ast.stmt) -> tuple[str, list[str] | None]:
    """The name that a line assigns, and those that it reads if it can be repeated."""
    match statement:
        case ast.Assign([ast.Name(name)], value):
            return name, _names_in(value)
        case ast.Expr(value):
            return "", _names_in(value)
    return "", None


@lru_cache(maxsize=4096)
def _assigns(node: ast.AST) -> bool:
    return contains([node], ast.NamedExpr)


@lru_cache(maxsize=4096)
def _names_in(node: ast.AST) -> list[str]:
    return list(dict.fromkeys(names_in([node], ast.expr_context)))
