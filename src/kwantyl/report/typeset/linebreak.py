"""Breaks an equation into lines: at its equals signs first, then at operators.

Widths are estimates, in ems. A line that still comes out too wide is scaled when it is placed.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from kwantyl.report.typeset.mathml import is_fenced, mathml
from kwantyl.report.typeset.typst_math import typst_math

_BREAKS = ("+", "−", "·", "/", "<", ">", "≤", "≥", "=", "≠")
_WIDTHS = {"+": 1.22, "−": 1.22, "·": 0.72, "m": 0.85, "M": 0.95, "W": 1.0, "i": 0.3, "l": 0.3}
_WIDTHS |= dict.fromkeys("=<>≤≥≠→", 1.33) | dict.fromkeys(".,;:|[] ", 0.28)
_INDENT = 2.0


def equation_rows(
    first: str, rest: Sequence[tuple[str, str]], room: float
) -> tuple[list[Element], list[tuple[bool, list[Element]]]]:
    """The left side that later lines hang under, if any; and the lines of `first`, then each
    (sign, LaTeX) of `rest`, each after whether it continues a part that was too long.
    """
    head = list(mathml(first))
    parts = [[*_sign(sign), *mathml(latex)] for sign, latex in rest]
    if _width(head) + sum(map(_width, parts)) <= room:
        return [], [(False, [*head, *(element for part in parts for element in part)])]
    # Later lines hang under the first sign, unless the left side is itself long.
    hangs = _width(head) <= room / 4
    room -= _width(head) if hangs else 1
    rows: list[tuple[bool, list[Element]]] = []
    for part in parts if hangs else [head, *parts]:
        is_short = _width(part) < room / 4
        if rows and is_short and _width(rows[-1][1]) + _width(part) <= room - _INDENT:
            rows[-1][1].extend(part)
        else:
            rows += [(position > 0, row) for position, row in enumerate(_rows(part, room))]
    return head if hangs else [], rows


@lru_cache(maxsize=512)
def equation_lines(first: str, rest: tuple[tuple[str, str], ...], room: float) -> list[str]:
    """Typst for each line. The cases of a batch share many."""
    head, rows = equation_rows(first, rest, room)
    margin = f"#hide(${_typst(head)}$)" if head else 'quad ""'
    return [
        f"{margin if position else _typst(head)} {'wide #box()' * continued} {_typst(row)}"
        for position, (continued, row) in enumerate(rows)
    ]


def _sign(sign: str) -> list[Element]:
    """An equals sign, or the arrow between the stages of a comparison."""
    return [_operator(sign)] if sign == "=" else list(mathml(rf"\quad{sign}\quad"))


def _typst(elements: Sequence[Element]) -> str:
    return " ".join(map(typst_math, elements))


def _rows(elements: list[Element], room: float) -> list[list[Element]]:
    room -= _INDENT
    rows: list[list[Element]] = [[]]
    filled = 0.0
    for chunk in unbroken_runs(elements, room):
        width = _width(chunk)
        if rows[-1] and filled + width > room:
            rows.append([])
            filled = 0
        rows[-1] += chunk
        filled += width
    return rows


def unbroken_runs(elements: Iterable[Element], room: float) -> Iterator[list[Element]]:
    """The pieces between which a line may break, each narrower than `room` if it can be."""
    return _chunks(list(_opened(elements, room - 3)), room)


def _chunks(elements: list[Element], room: float) -> Iterator[list[Element]]:
    """The runs that stay together: whole terms, or the factors of one that is too long."""
    for term in _cut(elements, [sign for sign in _BREAKS if sign != "·"]):
        yield from [term] if _width(term) <= room else _cut(term, _BREAKS)


def _cut(elements: list[Element], signs: Sequence[str]) -> Iterator[list[Element]]:
    run: list[Element] = []
    for position, element in enumerate(elements):
        before = elements[position - 1] if position else element
        after = elements[position + 1 : position + 2]
        is_binary = before.tag != "mo" or before.text in (")", "]", "|")
        in_number = element.text == "·" and any(_is_power_of_ten(each) for each in after)
        in_unit = element.text == "/" and before.text != ")"
        breaks = element.tag == "mo" and element.text in signs and not (in_number or in_unit)
        if run and ((breaks and is_binary) or (before.tag == "mtext" and before.text == " ")):
            yield run
            run = []
        run.append(element)
    yield run


def _is_power_of_ten(element: Element) -> bool:
    return element.tag == "msup" and element[0].text == "10"


def _opened(elements: Iterable[Element], room: float) -> Iterator[Element]:
    """Take apart whatever is too wide for a line: a fraction becomes (a)/(b), a root √(a)."""
    for element in elements:
        if _width([element]) <= room or not len(element):
            yield element
        elif element.tag == "mfrac":
            yield from _bracketed(element[0], room)
            yield _operator("/")
            yield from _bracketed(element[1], room)
        elif element.tag == "msqrt":
            yield _operator("√")
            yield from _bracketed(element[0], room)
        elif element.tag == "msup" and is_fenced(element[0]):
            *inside, closing = _opened(element[0], room)
            yield from inside
            raised = Element("msup")
            raised.extend((closing, element[1]))
            yield raised
        elif element.tag == "mrow":
            yield from _opened(element, room)
        else:
            yield element


def _bracketed(element: Element, room: float) -> list[Element]:
    return [_operator("("), *_opened([element], room), _operator(")")]


def _operator(sign: str) -> Element:
    element = Element("mo")
    element.text = sign
    return element


def _width(elements: Iterable[Element]) -> float:
    total = 0.0
    for element in elements:
        widths = [_width([child]) for child in element]
        if element.tag == "mfrac":
            total += max(widths) + 0.25
        elif element.tag in ("msub", "msup", "msubsup"):
            total += widths[0] + 0.78 * max(widths[1:]) + 0.05
        elif element.tag == "mover":
            total += widths[0]
        else:
            total += sum(widths) + (1.0 if element.tag == "msqrt" else 0)
            total += float(element.get("width", "0").removesuffix("em"))
            text = element.text or ""
            total += sum(_WIDTHS.get(each, 0.76 if each.isupper() else 0.51) for each in text)
    return total
