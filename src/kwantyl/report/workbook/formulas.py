"""A formula's tree as a spreadsheet formula. Cells hold values in their printed units, and a factor
is written wherever two units meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from kwantyl.formula.functions import TARGET_INDEX
from kwantyl.review.measures import definition
from kwantyl.review.reader import (
    REDUCTIONS,
    Node,
    Number,
    Operation,
    Relation,
    Symbol,
    Text,
    Unit,
    walk,
    written,
)

# Stands for the number of the row in a formula that is written once for a whole column.
EACH_ROW = "\0"
_LONGEST_TEXT = 255
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_ONE = Number(Decimal(1))

_OF_RATIOS = {
    "exp": "EXP({})",
    "log": "LN({})",
    "log10": "LOG10({})",
    **{name: name.upper() + "({})" for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    "Phi": "_xlfn.NORM.S.DIST({},TRUE)",
    "Phi_inv": "_xlfn.NORM.S.INV({})",
    # In binary 0.3 / 0.1 is a shade under 3.
    "floor": "INT(ROUND({},12))",
    "ceil": "(-INT(-ROUND({},12)))",
}
_OF_ROWS = {"sum": "SUM", "prod": "PRODUCT", "min": "MIN", "max": "MAX"}
_SIGNS = {"<": "<", "≤": "<=", ">": ">", "≥": ">=", "=": "=", "≠": "<>"}


class Inexpressible(Exception):
    """No spreadsheet formula says this."""


@dataclass(frozen=True)
class Rows:
    """Cells one under another. `column` is an address that lacks its row: `'rows 1'!B`."""

    column: str
    first: int
    count: int

    def cell(self, index: int) -> str:
        return f"{self.column}{self.first + index}"

    def span(self, first: int, last: int) -> str:
        return f"{self.column}{first}:{self.column.rpartition('!')[2]}{last}"

    @property
    def whole(self) -> str:
        return self.span(self.first, self.first + self.count - 1)


@dataclass(frozen=True)
class Place:
    """Where a value is. With neither `cell` nor `rows`, no formula can use it."""

    state: str
    cell: str = ""
    rows: Rows | None = None
    unit: Unit = ()
    text: str | None = None  # what the cell holds, if that is a text
    members: Mapping[str, "Place"] = field(default_factory=dict)  # of a table or a part


@dataclass(frozen=True)
class _Scale:
    """A unit's size in SI: a fraction, times a power of pi for degrees."""

    size: Fraction = Fraction(1)
    pi: Fraction = Fraction(0)

    @classmethod
    def of(cls, unit: Unit) -> "_Scale":
        scale = cls()
        for name, power in unit:
            scale *= cls(definition(name)[0], Fraction(name == "deg")) ** Fraction(power)
        return scale

    def __mul__(self, other: "_Scale") -> "_Scale":
        return _Scale(self.size * other.size, self.pi + other.pi)

    def __pow__(self, power: Fraction | int) -> "_Scale":
        return _Scale(Fraction(self.size**power), self.pi * power)


_SI = _Scale()


@dataclass(frozen=True)
class _Term:
    code: str
    binding: int = _ATOM
    scale: _Scale = _SI
    text: str | None = None

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"

    def scaled(self, scale: _Scale) -> "_Term":
        ratio = self.scale * scale**-1
        if ratio == _SI or self.code == "0":
            return replace(self, scale=scale)
        factors = ""
        if ratio.pi:
            power = "" if abs(ratio.pi) == 1 else f"^{numeral(float(abs(ratio.pi)))}"
            factors = f"{'*' if ratio.pi > 0 else '/'}PI(){power}"
        if (1 / ratio.size).denominator == 1 and ratio.size != 1:
            factors += f"/{numeral(float(1 / ratio.size))}"
        elif ratio.size != 1:
            factors += f"*{numeral(float(ratio.size))}"
        return _Term(self.within(_PRODUCT) + factors, _PRODUCT, scale)


def numeral(number: float) -> str:
    return repr(float(number)).upper().removesuffix(".0")


def quoted(text: str) -> str:
    if len(text.encode("utf-16-le", "replace")) > 2 * _LONGEST_TEXT or not text.isprintable():
        raise Inexpressible
    return '"' + text.replace('"', '""') + '"'


class Translator:
    """Translates the trees of one cell. `is_array` then says if it works on whole columns."""

    def __init__(self, places: Mapping[Symbol, Place], *, by_row: bool = False) -> None:
        self.places = places
        self.is_array = False
        self._by_row = by_row
        self._reducing = False

    def number(self, node: Node, unit: Unit) -> str:
        return self._number(node).scaled(_Scale.of(unit)).code

    def text(self, node: Node, expected: str) -> str:
        """Two sheets may translate one word differently, so it must be the expected one."""
        term = self._term(node)
        if term.text != expected:
            raise Inexpressible
        return term.code

    def test(self, relation: Relation) -> str:
        left, right = self._term(relation.left), self._term(relation.right)
        if left.text is not None and right.text is not None:
            same = f"EXACT({left.code},{right.code})"
            return same if relation.sign == "=" else f"NOT({same})"
        return _SIGNS[relation.sign].join(each.code for each in self._sides(relation))

    def utilisation(self, relation: Relation) -> tuple[str, str] | None:
        """When demand over capacity has a meaning, and that ratio."""
        if relation.sign in "=≠":
            return None
        demand, capacity = self._sides(relation)[:: 1 if relation.sign in "<≤" else -1]
        ratio = f"{demand.within(_PRODUCT)}/{capacity.within(_POWER)}"
        return f"{demand.code}>=0,{capacity.code}>0", ratio

    def _sides(self, relation: Relation) -> list[_Term]:
        return self._alike((relation.left, relation.right))

    def _number(self, node: Node) -> _Term:
        term = self._term(node)
        if term.text is not None:
            raise Inexpressible
        return term

    def _ratio(self, node: Node) -> _Term:
        return self._number(node).scaled(_SI)

    def _alike(self, nodes: Sequence[Node]) -> list[_Term]:
        terms = [self._number(node) for node in nodes]
        scale = next((term.scale for term in terms if term.code != "0"), _SI)
        return [term.scaled(scale) for term in terms]

    def _term(self, node: Node) -> _Term:
        match node:
            case Number(value, unit) if value.is_finite() and abs(value.adjusted()) < 308:
                return _Term(numeral(float(value)), scale=_Scale.of(unit))
            case Text(text):
                return _Term(quoted(text), text=text)
            case Symbol() if node in self.places:
                return self._reference(self.places[node])
            case Operation(name, (operand,)) if name in REDUCTIONS:
                return self._reduction(name, operand)
            case Operation():
                return self._keeping_figures(node)
        raise Inexpressible

    def _reference(self, place: Place) -> _Term:
        if place.rows and self._reducing:
            code = place.rows.whole
        elif place.rows and self._by_row:
            code = place.rows.column + EACH_ROW
        elif not (code := place.cell):
            raise Inexpressible
        return _Term(code, scale=_Scale.of(place.unit), text=place.text)

    def _rows(self, node: Node) -> Rows:
        place = self.places.get(node) if isinstance(node, Symbol) else None
        if not (place and place.rows):
            raise Inexpressible
        return place.rows

    def _reduction(self, name: str, operand: Node) -> _Term:
        listed = isinstance(operand, Operation) and operand.name == "list"
        items = operand.operands if listed and isinstance(operand, Operation) else (operand,)
        if name == "len":
            return _Term(str(len(items)) if listed else f"ROWS({self._rows(operand).whole})")
        self.is_array |= not (listed or isinstance(operand, Symbol))
        outer, self._reducing = self._reducing, not listed
        terms = [self._ratio(item) for item in items] if name == "prod" else self._alike(items)
        self._reducing = outer
        # A range in percent, once scaled, is an array too.
        self.is_array |= not listed and terms[0].binding != _ATOM
        return _Term(_called(_OF_ROWS[name], terms), scale=terms[0].scale)

    def _keeping_figures(self, node: Operation) -> _Term:
        """In a spreadsheet 1 - (1 - q)^n loses a small q. There its first term, n q, stands in."""
        match node:
            case Operation("-", (one, Operation("Phi", (index,)))) if one == _ONE:
                return self._term(Operation("Phi", (Operation("neg", (index,)),)))
            case Operation("-", (one, near_one)) if one == _ONE and (lack := _lack(near_one)):
                instead = lack
            case Operation("log", (near_one,)) if lack := _lack(near_one):
                instead = Operation("neg", (lack,))
            case Operation("Phi_inv", (near_one,)) if lack := _lack(near_one):
                instead = Operation("neg", (Operation("Phi_inv", (lack,)),))
            case _:
                return self._operation(node)
        small, whole = self._ratio(lack).code, self._ratio(near_one).code
        applies = f"(ABS({small})<1E-7)*(ABS({small}+({whole})-1)<1E-10)"
        direct = self._operation(node).scaled(_SI)
        return _Term(f"IF({applies},{self._ratio(instead).code},{direct.code})")

    def _operation(self, node: Operation) -> _Term:
        match node.name, node.operands:
            case "+" | "-" as sign, (_, _):
                left, right = self._alike(node.operands)
                return _Term(f"{left.code}{sign}{right.within(_PRODUCT)}", _SUM, left.scale)
            case "*" | "/" as sign, (_, _):
                left, right = map(self._number, node.operands)
                scale = left.scale * right.scale ** (1 if sign == "*" else -1)
                return _Term(left.within(_PRODUCT) + sign + right.within(_POWER), _PRODUCT, scale)
            case "neg", (operand,):
                # A spreadsheet reads -a^2 as (-a)^2.
                term = self._number(operand)
                return _Term("-" + term.within(_ATOM), _SUM, term.scale)
            case "**", (base, exponent):
                return self._power(base, exponent)
            case "sqrt", (operand,):
                return self._root(operand)
            case "abs" | "%" as name, _:
                terms = self._alike(node.operands)
                return _Term(_called("MOD" if name == "%" else "ABS", terms), scale=terms[0].scale)
            case "min" | "max" as name, (_, *_):
                return self._extreme(name, self._alike(node.operands))
            case "round", (operand, *places):
                digits = self._ratio(places[0]).code if places else "0"
                return _Term(f"ROUND({self._ratio(operand).code},{digits})")
            case "pi", ():
                return _Term("PI()")
            case "item", (holder, index):
                return self._item(holder, index)
            case "target_index", (operand,):
                classes = ",".join(map(quoted, TARGET_INDEX))
                indices = ",".join(map(numeral, TARGET_INDEX.values()))
                position = f"MATCH(TRIM({self._term(operand).code}),{{{classes}}},0)"
                return _Term(f"CHOOSE({position},{indices})")
            case name, (operand,) if name in _OF_RATIOS:
                return _Term(_OF_RATIOS[name].format(self._ratio(operand).code))
        raise Inexpressible

    def _power(self, base: Node, exponent: Node) -> _Term:
        power = written(exponent)
        if power and not power.unit and abs(power.value) < 10 and power.value % 1 == 0:
            term = self._number(base)
            scale = term.scale ** int(power.value)
        else:
            term, scale = self._ratio(base), _SI
        return _Term(f"{term.within(_ATOM)}^{self._ratio(exponent).within(_ATOM)}", _POWER, scale)

    def _root(self, operand: Node) -> _Term:
        term = self._number(operand)
        root = _Scale(Fraction(f"{float(term.scale.size) ** 0.5:.14e}"), term.scale.pi / 2)
        if root**2 != term.scale:
            term, root = term.scaled(_SI), _SI
        return _Term(f"SQRT({term.code})", scale=root)

    def _extreme(self, name: str, terms: list[_Term]) -> _Term:
        if not self._reducing:
            return _Term(_called(name.upper(), terms), scale=terms[0].scale)
        if len(terms) > 6:  # each operand doubles the formula
            raise Inexpressible
        # MIN and MAX would take all the rows at once.
        sign = "<" if name == "min" else ">"
        code = reduce(lambda a, b: f"IF({a}{sign}{b},{a},{b})", (each.code for each in terms))
        return _Term(code, scale=terms[0].scale)

    def _item(self, holder: Node, index: Node) -> _Term:
        rows = self._rows(holder)
        assert isinstance(holder, Symbol)
        scale = _Scale.of(self.places[holder].unit)
        if position := written(index):
            return _Term(rows.cell(int(position.value) % rows.count), scale=scale)
        at, count = self._ratio(index).code, rows.count
        exists = f"AND({at}=INT({at}),{at}>=-{count},{at}<{count})"
        return _Term(f"IF({exists},INDEX({rows.whole},MOD({at},{count})+1),NA())", scale=scale)


def symbols_in(*nodes: Node) -> list[Symbol]:
    found = (each for node in nodes for each in walk(node) if isinstance(each, Symbol))
    return list(dict.fromkeys(found))


def _called(function: str, terms: Sequence[_Term]) -> str:
    if not 0 < len(terms) <= 255:
        raise Inexpressible
    return f"{function}({','.join(term.code for term in terms)})"


def _lack(node: Node) -> Node | None:
    """By how much a product of reliabilities falls short of 1, to the first order."""
    match node:
        case Operation("-", (one, small)) if one == _ONE:
            return small
        case Operation("Phi", (index,)):
            return Operation("Phi", (Operation("neg", (index,)),))
        case Operation("exp", (power,)):
            return Operation("neg", (power,))
        case Operation("*", (a, b)) if (first := _lack(a)) and (second := _lack(b)):
            return Operation("+", (first, second))
        case Operation("**", (base, power)) if lack := _lack(base):
            return Operation("*", (power, lack))
        case Operation("prod", (factor,)) if lack := _lack(factor):
            return Operation("sum", (lack,))
    return None
