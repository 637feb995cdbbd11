"""Prints a tree as LaTeX, with symbols or with numbers, and with every bracket it needs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from kwantyl.catalogue import Catalogue
from kwantyl.columns import Column
from kwantyl.errors import InputError
from kwantyl.formula.dimensions import is_number
from kwantyl.formula.layouts import laid_out
from kwantyl.formula.numbers import ALL_FIGURES, quantity_latex, rounded, text_latex
from kwantyl.formula.symbols import symbol
from kwantyl.formula.tree import Leaf, Node, Numerical, Operation
from kwantyl.units import split

# Lists and columns longer than this are not written out inside a formula.
MOST_ITEMS = 12


class Binding(IntEnum):
    """How tightly a printed piece holds together."""

    MODULO = 0
    SUM = 1
    PRODUCT = 2
    GROUP = 3  # a fraction, root, power, function or quantity: whole, but no base for a power
    ATOM = 4


@dataclass(frozen=True, slots=True)
class Piece:
    latex: str
    binding: Binding

    def within(self, needed: Binding, *, follows: bool = False) -> str:
        """In brackets if it binds too loosely, or would put a minus right after another sign."""
        signed = self.latex.startswith("-") and (follows or needed == Binding.ATOM)
        return rf"\left({self.latex}\right)" if signed or self.binding < needed else self.latex


@dataclass(frozen=True)
class Printer:
    """With `figures`, symbols give way to their values, rounded to that many."""

    words: Catalogue
    figures: int | None = None

    def __call__(self, node: Node) -> str:
        return self._piece(node).latex

    def value(self, value: Any, figures: int) -> str:
        if is_number(value):
            number, unit = split(value)
            return quantity_latex(rounded(number, figures), unit, self.words.decimal_mark)
        if isinstance(value, bool):
            return text_latex(self.words("yes" if value else "no"))
        if isinstance(value, str):
            return text_latex(self.words.values.get(value, value))
        if value is None:
            return text_latex(self.words("not given"))
        if isinstance(value, tuple | Column):
            return laid_out("list", self._listed([self.value(item, figures) for item in value]))
        raise InputError(
            f"a value of type {type(value).__name__} cannot be printed in a formula",
            "Use numbers, quantities, texts and lists of them.",
        )

    def _listed(self, items: list[str]) -> str:
        return (r";\ " if self.words.decimal_mark == "," else r",\ ").join(items)

    def _piece(self, node: Node) -> Piece:
        if isinstance(node, Leaf):
            return self._leaf(node)
        if isinstance(node, Numerical):
            return self._numerical(node)
        return self._operation(node)

    def _leaf(self, leaf: Leaf) -> Piece:
        if leaf.symbol and (self.figures is None or not fits_a_line(leaf.value)):
            return Piece(leaf.symbol, Binding.GROUP if "^" in leaf.symbol else Binding.ATOM)
        latex = self.value(
            leaf.value, self.figures if leaf.symbol and self.figures else ALL_FIGURES
        )
        bare = not any(mark in latex for mark in (r"\,", "^"))
        return Piece(latex, Binding.ATOM if bare else Binding.GROUP)

    def _numerical(self, node: Numerical) -> Piece:
        arguments = [self(operand) for operand in node.operands]
        for position, keyword in enumerate(node.keywords, len(arguments) - len(node.keywords)):
            arguments[position] = (
                rf"{symbol(keyword, self.words.symbols)}{{:}}\ {arguments[position]}"
            )
        name = self.words.symbols.get(node.name, node.name).replace("_", r"\_")
        return Piece(
            rf"\operatorname{{{name}}}\left({self._listed(arguments)}\right)", Binding.GROUP
        )

    def _operation(self, node: Operation) -> Piece:
        name = node.name
        pieces = [self._piece(operand) for operand in node.operands]
        if name in ("+", "-"):
            binding = Binding.SUM
            operands = [pieces[0].within(binding), pieces[1].within(Binding.PRODUCT, follows=True)]
        elif name == "*":
            binding = Binding.PRODUCT
            operands = [pieces[0].within(binding), pieces[1].within(Binding.GROUP, follows=True)]
        elif name == "%":
            binding = Binding.MODULO
            operands = [piece.within(Binding.ATOM) for piece in pieces]
        elif name == "neg":
            binding = Binding.PRODUCT
            operands = [pieces[0].within(binding, follows=True)]
        elif name == "**":
            binding = Binding.GROUP
            operands = [pieces[0].within(Binding.ATOM), pieces[1].latex]
        elif name == "/":
            binding = Binding.GROUP
            operands = [piece.latex for piece in pieces]
        else:
            binding = Binding.ATOM if name in ("pi", "abs", "floor", "ceil") else Binding.GROUP
            operands = [self._listed([piece.latex for piece in pieces])]
        if name == "len" and self.words.language != "en":
            name = "card"  # the international sign
        return Piece(laid_out(name, *operands), binding)


def fits_a_line(value: Any) -> bool:
    """Whether a value can stand in a formula in place of its symbol."""
    if isinstance(value, tuple | Column):
        return len(value) <= MOST_ITEMS and all(map(fits_a_line, value))
    return value is None or isinstance(value, str | bool) or is_number(value)
