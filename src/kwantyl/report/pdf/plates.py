"""Formulas and figures, typeset by Typst in one run: a page for each line and each figure.

WeasyPrint has no mathematics and pays for every box, so it lays out an empty box of each plate's
size, and the plates are put in afterwards.
"""

import re
from collections.abc import Sequence
from itertools import count

from markupsafe import Markup

from kwantyl.locale.catalogue import Catalogue
from kwantyl.record import Figure
from kwantyl.report.typeset.chart import figure_sketch
from kwantyl.report.typeset.fonts import FAMILY
from kwantyl.report.typeset.linebreak import equation_lines
from kwantyl.report.typeset.typst_run import FONT_SIZE, compiled
from kwantyl.report.typeset.typst_sketch import typst_sketch

ANCHOR = "plate-"
# In points: the text width less the indent of a formula, and the height of a page's body.
_WIDTH, _HEIGHT = 468.0, 600.0
_BESIDE_NUMBER = 436.0
# The blank edge of a plate.
MARGIN = 1.5
_PLATE = re.compile(
    rf'(<div class="plate" id="{ANCHOR}(\d+))"></div>'
    r'(<div class="line-no"(?:>(\([\d.]+\))</div>)?)?'
)


class Plates:
    """Collects what a template asks for, and gives it a placeholder for each plate."""

    def __init__(self, words: Catalogue) -> None:
        self._words = words
        self._pages: list[str] = []

    def equation(self, first: str, rest: Sequence[tuple[str, str]] = ()) -> Markup:
        lines = equation_lines(first, tuple(rest), _WIDTH / FONT_SIZE)
        return Markup("").join(self._placeholder(f"$ {line} $") for line in lines)

    def figure(self, figure: Figure) -> Markup:
        sketch = figure_sketch(figure, self._words)
        return self._placeholder(typst_sketch(sketch)) if sketch else Markup("")

    def _placeholder(self, page: str) -> Markup:
        self._pages.append(page)
        return Markup(f'<div class="plate" id="{ANCHOR}{len(self._pages) - 1}"></div>')

    def of_part(self, html: str) -> tuple[str, "Plates"]:
        """Some of the HTML with its placeholders numbered afresh. Their plates move with it."""
        part = Plates(self._words)

        def renumbered(found: re.Match[str]) -> str:
            page, self._pages[int(found[2])] = self._pages[int(found[2])], ""
            return f"{part._placeholder(page)}{found[3] or ''}"

        return _PLATE.sub(renumbered, html), part

    def typeset(self, html: str) -> bytes:
        """A PDF with a page for each placeholder, and then for each number that follows one."""
        numbers = (found[4] for found in _PLATE.finditer(html) if found[4])
        set_numbers = [f'#text(font: "{FAMILY}", size: 9.5pt, "{each}")' for each in numbers]
        return compiled([*self._pages, *set_numbers])


def typeset_folios(texts: Sequence[str]) -> bytes:
    """A PDF with a page for each, as `.folio` sets it, and as high as the font's line."""
    look = 'size: 8pt, fill: rgb("#555c68"), top-edge: 0.984em, bottom-edge: -0.273em'
    return compiled([f'#text(font: "{FAMILY}", {look}, "{text}")' for text in texts])


def with_sizes(html: str, sizes: Sequence[tuple[float, float]]) -> str:
    """Give each placeholder its plate's size, made smaller if it would leave the margins.

    A number that follows stands beside the plate's middle, or below a long line. Beside it, it has
    no box: the placeholder fills the line, and its id names both plates. Under an office's template
    the number keeps its box, and so can be styled.
    """
    # An office's style may have made the page narrower.
    room = _BESIDE_NUMBER if html.count("@page") <= 1 else _BESIDE_NUMBER * 0.8
    numbers = count(len(sizes) - sum(bool(found[4]) for found in _PLATE.finditer(html)))

    def sized(found: re.Match[str]) -> str:
        opening, (width, height), number = found[1], sizes[int(found[2])], found[3] or ""
        scale = min(1, (_WIDTH + 4) / width, _HEIGHT / height)
        own, is_beside = next(numbers) if found[4] else None, width <= room and scale == 1
        if own and is_beside:
            return f'{opening}-{own}" style="height:{height:.2f}pt"></div>'
        if is_beside:
            rise = max(height / 2 + 7.5, 12)
            number = number.replace(
                " ", f' style="margin-top:-{rise:.2f}pt;height:{rise:.2f}pt" ', 1
            )
        size = f"width:{width * scale:.2f}pt;height:{height * scale:.2f}pt"
        return f'{opening}" style="{size}"></div>{number}'

    return _PLATE.sub(sized, html)
