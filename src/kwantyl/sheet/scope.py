"""The names of a running sheet: their values, their symbols, and text that mentions them."""

import ast
import copy
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import CodeType
from typing import TYPE_CHECKING, Any

from kwantyl.errors import InputError, suggestion
from kwantyl.formula.calls import converted
from kwantyl.formula.dimensions import is_number, unit_of, value_of
from kwantyl.formula.handing import with_its_sense
from kwantyl.formula.latex.numbers import FIGURES, telling_figures
from kwantyl.formula.latex.printer import Printer, fits_a_line
from kwantyl.formula.latex.symbols import Symbols, symbol
from kwantyl.formula.senses import sense_of_input, sense_of_unit, worked
from kwantyl.formula.senses.operands import FREQUENCY
from kwantyl.formula.shown_units import shown_value
from kwantyl.formula.tree import Entries, Leaf, Node, Operation, Sense, is_list
from kwantyl.inputs.columns import Column, Table
from kwantyl.inputs.spec import InputSpec
from kwantyl.locale.catalogue import Catalogue
from kwantyl.record import text as rich
from kwantyl.sheet.syntax import contains
from kwantyl.units import Quantity, Unit, dimension_of, split, u

if TYPE_CHECKING:
    from kwantyl.sheet.expression import Reader
    from kwantyl.sheet.runner import Run

_MENTION = re.compile(r"`([^\W\d]\w*)`|\{([^\W\d]\w*)\}|`")
# Where a formula leaves it open, the name says what kind of frequency or temperature it gives.
_CYCLIC_NAME = re.compile(r"(f|n|nu|freq|frequency)(_.*|\d*|[a-z])")
_CIRCULAR_NAME = re.compile(r"([oO]mega|[ωΩ]).*")
_DIFFERENCE_NAME = re.compile(r"([dD]elta|[Δδ]|d_?[Tt]).*")
_POWER = "__power"
PRINTABLE = (Quantity, Column, Table, tuple, dict, str, int, float, type(None))


@dataclass(frozen=True)
class Meaning:
    """What is known of a name besides its value. The fields are those of its `Leaf`."""

    sense: Sense | None = None
    shown: Any = None
    typed: bool = False
    pinned: bool = False
    columns: Mapping[str, "Meaning"] = field(default_factory=dict)
    is_input: bool = False
    listed: bool = False

    def leaf(self, value: Any, symbol: str) -> Leaf:
        return Leaf(value, symbol, self.sense, self.shown, self.typed, self.pinned, (), self.listed)


_UNKNOWN = Meaning()


@dataclass(frozen=True)
class Part:
    """A sub-sheet that has run."""

    values: Mapping[str, Any]
    meanings: Mapping[str, Meaning] = field(default_factory=dict)

    def for_another_sheet(self) -> "Part":
        return Part(
            {
                name: each.for_another_sheet()
                if isinstance(each, Part)
                else with_its_sense(each, self.meanings.get(name, _UNKNOWN).sense)
                for name, each in self.values.items()
            },
            self.meanings,
        )


def _power(base: Any, exponent: Any) -> Any:
    """Python would work for hours on 10**10**10."""
    whole = split(base)[0]
    are_whole = isinstance(whole, int) and isinstance(exponent, int)
    if are_whole and abs(whole) > 1 and exponent > 1024 / math.log2(abs(whole)):
        raise InputError("the result is too large to hold", "Check the powers in this line.")
    return base**exponent


class _BoundedPowers(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Pow):
            return node
        call = ast.Call(ast.Name(_POWER, ast.Load()), [node.left, node.right], [])
        return ast.fix_missing_locations(ast.copy_location(call, node))


@lru_cache(maxsize=4096)
def compiled(node: ast.AST) -> CodeType:
    if isinstance(node, ast.stmt):
        return compile(ast.Module([node], []), "<sheet>", "exec")
    if contains([node], ast.Pow):
        node = _BoundedPowers().visit(copy.deepcopy(node))
    assert isinstance(node, ast.expr)
    return compile(ast.Expression(node), "<sheet>", "eval")


def python_value(node: Node) -> Any:
    if isinstance(node, Operation) and is_list(node):
        return tuple(map(python_value, node.operands))
    return value_of(node, node.asked)


class Scope:
    run: "Run"

    def __init__(self, words: Catalogue) -> None:
        self.words = words
        self.namespace: dict[str, Any] = {"__name__": "sheet", _POWER: _power}
        self.symbols: dict[str, str] = {}
        self.meanings: dict[str, Meaning] = {}
        self.used: set[str] = set()
        self.claims = Symbols(words.symbols)
        # Names that stand for a tree and have no line of their own: arguments, dicts, functions.
        self.bound: dict[str, Node] = {}
        self.definitions: Any = None  # of the functions on the page, unless the run is quiet
        self.suffix = ""  # of the symbols of a call or a pass that is written out
        self.passes = 1  # of all the loops around
        self.calls_deep = 0
        self.shows = True  # whether a value needs a unit to be shown in
        self.spelling = False  # formulas are read with all their branches, and not computed
        self.varying: frozenset[str] = frozenset()  # the names that have the index i in a loop
        self.row: int | None = None  # for which a formula on columns is being worked

    def child(self, home: "Scope | None" = None) -> "Scope":
        """A scope that starts with the names of `home`, or of this one, and changes neither."""
        child, home = copy.copy(self), home or self
        child.namespace, child.symbols = dict(home.namespace), dict(home.symbols)
        child.meanings, child.bound = dict(home.meanings), dict(home.bound)
        return child

    def quiet(self) -> "Scope":
        """A child of which nothing is printed."""
        return self.run.within(self.child(), quiet=True).scope

    def reader(self) -> "Reader":
        return self.run.reader(self)

    def bind(self, name: str, node: Node, value: Any = None) -> None:
        """`value` saves working out what the node is to Python."""
        self.symbols.pop(name, None)
        self.bound[name] = node
        self.namespace[name] = python_value(node) if value is None else value

    def forget(self, name: str) -> None:
        for names in (self.namespace, self.symbols, self.meanings, self.bound):
            names.pop(name, None)

    def adopt(self, name: str, leaf: Leaf) -> None:
        """Give a name to a value that has its symbol already."""
        self.forget(name)
        self.namespace[name], self.symbols[name] = leaf.value, leaf.symbol
        self.meanings[name] = Meaning(
            leaf.sense, leaf.shown, pinned=leaf.pinned, listed=leaf.listed
        )

    def claim(self, name: str, *, by_row: bool = False) -> str:
        return self.claims.claim(name + self.suffix, by_row=by_row)

    @property
    def values(self) -> dict[str, Any]:
        """Inputs and results, without what was imported."""
        gathered = (name for name, x in self.bound.items() if isinstance(x, Entries) or is_list(x))
        return {name: self.namespace[name] for name in (*self.symbols, *gathered)}

    def define(self, name: str, value: Any, meaning: Meaning = _UNKNOWN) -> Any:
        self.bound.pop(name, None)
        if not self._keeps_symbol(name, value):
            self.symbols[name] = self.claim(name, by_row=isinstance(value, Column))
        self.meanings[name] = meaning
        if isinstance(value, Column):
            value = replace(value, symbol=self.symbols[name], name=name)
            if meaning.shown is not None:
                shown = replace(meaning.shown, symbol=value.symbol, name=name)
                self.meanings[name] = replace(meaning, shown=shown)
        elif isinstance(value, Table):
            value = Table(
                {
                    key: replace(column, symbol=self.claims.claim(key, by_row=True), name=key)
                    for key, column in value.columns.items()
                }
            )
        self.namespace[name] = value
        return value

    def _keeps_symbol(self, name: str, value: Any) -> bool:
        """A value restated, or the first one of an input that was left out, needs no prime."""
        if "i=" in self.symbols.get(name, "i="):  # it has none, or that of a pass
            return False
        was_left_out = self.namespace[name] is None and self.meanings[name].is_input
        return (was_left_out and is_number(value)) or _is_same(value, self.namespace[name])

    def give(self, name: str, value: Any, spec: InputSpec) -> Any:
        """Define an input."""
        return self.define(name, value, _of_input(name, value, spec))

    def assign(self, name: str, tree: Node, *, printed: bool = True) -> None:
        """Define the result of a formula. Only one that is `printed` needs a unit to show it in."""
        value, sense = worked(tree)
        if isinstance(tree, Leaf) and tree.asked is None:
            tables = self.symbols if isinstance(value, Table) else {}
            same = (own for own in tables if tables[own] == tree.symbol)
            columns = next((self.meanings[own].columns for own in same), {})
            shown = shown_value(tree, value, sense, name) if printed else tree.printed
            meaning = Meaning(
                _named(name, sense, value),
                None if shown is tree.value else shown,
                tree.typed,
                tree.pinned,
                columns,
                listed=tree.listed,
            )
            self.define(name, value, meaning)
            return
        unit, pinned = unit_of(value), tree.asked is not None
        if pinned and sense_of_unit(unit) is not Sense.DERIVED:
            sense = sense_of_unit(unit)
        elif unit == u.degree and sense is not Sense.DEGREES:
            sense = Sense.ANGLE
        elif not pinned:
            sense = _named(name, sense, value)
        shown = shown_value(tree, value, sense, name) if printed else value
        self.define(name, value, Meaning(sense, None if shown is value else shown, pinned=pinned))

    def take(self, name: str, owner: str, result: str, value: Any, unit: Unit | None) -> None:
        """Define `name` as that result of an analysis or a sub-sheet."""
        holder = self.namespace[owner]
        meaning = holder.meanings.get(result, _UNKNOWN) if isinstance(holder, Part) else _UNKNOWN
        if unit is None:
            self.define(name, value, meaning)
            return
        tree = converted(meaning.leaf(value, result), unit)
        if not isinstance(tree, Leaf):
            raise InputError("this conversion is a formula", "Give it a line of its own.")
        self.assign(name, tree)

    def leaf(self, name: str, column: str = "") -> Leaf:
        """A name, or a column of the table of that name, as a formula uses it."""
        if isinstance(bound := self.bound.get(name), Leaf):
            return bound
        value, meaning = self.namespace[name], self.meanings.get(name, _UNKNOWN)
        if column:
            return meaning.columns.get(column, _UNKNOWN).leaf(value[column], value[column].symbol)
        return meaning.leaf(value, self.symbols[name])

    def shown(self, name: str) -> Any:
        """The value of a name in the unit that it is printed in."""
        is_list_of_names = name in self.bound and not isinstance(self.bound[name], Leaf)
        return self.namespace[name] if is_list_of_names else self.leaf(name).printed

    def shown_column(self, column: Column) -> Column:
        name = column.name
        is_own = name in self.symbols and self.namespace[name] is column
        return self.shown(name) if is_own else column

    def is_analysis(self, name: str) -> bool:
        """Whether `name` holds a sub-sheet or an analysis: no value itself, but it has results."""
        return name in self.symbols and not isinstance(self.namespace[name], PRINTABLE)

    def python(self, node: ast.expr) -> Any:
        """The value of an expression that is no formula: a default, a caption, a function."""
        if isinstance(node, ast.Name) and node.id in self.namespace:
            return self.namespace[node.id]
        try:
            return eval(compiled(node), self.namespace)
        except NameError as error:
            name = error.name or ""
            raise InputError(f"'{name}' is not defined", self._remedy(name)) from None

    def _remedy(self, name: str) -> str:
        import kwantyl

        if name in kwantyl.__all__:
            return f"Import it: from kwantyl import {name}"
        near = suggestion(name, [*self.symbols, *self.bound])
        return near if near.endswith("?") else "Assign it on an earlier line."

    def symbol(self, name: str) -> str:
        if isinstance(bound := self.bound.get(name), Leaf) and is_number(bound.value):
            return Printer(self.words)(bound)
        return self.symbols.get(name) or symbol(name, self.words.symbols)

    def rich(self, text: str, values: Mapping[str, Any] | None = None) -> str:
        """Translate a sheet's text, and put in the symbols and values it mentions."""
        known = (
            {name: self.shown(name) for name in (*self.symbols, *self.bound)} if "{" in text else {}
        )
        known |= values or {}

        def mentioned(found: re.Match[str]) -> str:
            if found[1]:
                return f"`{self.symbol(found[1])}`"
            if isinstance(known.get(found[2]), Leaf):
                return f"`{known[found[2]].symbol}`"
            if found[2] and found[2] not in known:
                remedy = self._remedy(found[2])
                warnings.warn(
                    f"{found[0]} names no value, and prints as typed. {remedy}", stacklevel=1
                )
            if found[2] not in known or not fits_a_line(known[found[2]]):
                return rich.literal(found[0])
            value = known[found[2]]
            if isinstance(value, str):
                return rich.literal(self.words.values.get(value, value))
            figures = telling_figures(split(value)[0]) if is_number(value) else FIGURES
            return f"`{Printer(self.words).value(value, figures)}`"

        return _MENTION.sub(mentioned, self.words(text))


def _is_same(a: Any, b: Any) -> bool:
    if is_number(a) and is_number(b):
        return split(a) == split(b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_is_same, a, b))
    return isinstance(a, str | bool) and type(a) is type(b) and a == b


def _of_input(name: str, value: Any, spec: InputSpec) -> Meaning:
    if isinstance(value, Table):
        specs = spec.columns or {}
        return Meaning(columns={key: _of_input(key, value[key], own) for key, own in specs.items()})
    return Meaning(
        _named(name, sense_of_input(value, spec.example), value), typed=True, is_input=True
    )


def _named(name: str, sense: Sense, value: Any) -> Sense:
    if sense is Sense.CELSIUS and _DIFFERENCE_NAME.fullmatch(name):
        return Sense.DERIVED
    if sense in (Sense.DERIVED, Sense.ROOT) and dimension_of(unit_of(value)) == FREQUENCY:
        if _CIRCULAR_NAME.fullmatch(name):
            return sense if sense is Sense.ROOT else Sense.ANGULAR
        if sense is Sense.DERIVED and _CYCLIC_NAME.fullmatch(name):
            return Sense.CYCLES
    return sense
