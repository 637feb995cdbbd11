"""Widths of table columns, judged from their texts: WeasyPrint is slow to measure them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from kwantyl.record import Input, PrintedTable, Step
from kwantyl.record.shortening import listed_value
from kwantyl.record.text import plain_latex, plain_text

# In characters: a cell's padding, the length past which a cell had better wrap, and a line.
_PADDING, _LONGEST, _LINE = 4, 40, 104
# A table that needs no more takes half the page, so that the eye can follow its rows.
_NARROW = 46
_MM_PER_CHARACTER = 1.7
# Words that follow a number stand off by this much more.
_GAP = 1.5
# Panels have this much less padding.
_MOST_PANELS, _LEAST_LINES, _SPARE = 4, 5, 1.5


def _needs(table: PrintedTable) -> list[float]:
    wants = []
    for position, header in enumerate(map(plain_text, table.header)):
        lengths = [len(plain_text(row[position])) for row in table.rows]
        # A header may take two lines; a cell wants one.
        longest = max([*lengths, *map(len, header.split()), len(header) / 2])
        wants.append(longest + _PADDING)
    needs = [min(want, _LONGEST + _PADDING) for want in wants]
    # What the line has to spare goes to the cells that would wrap.
    spare = max(_LINE - sum(needs), 0) / max(
        sum(x > y for x, y in zip(wants, needs, strict=True)), 1
    )
    return [min(want, need + spare) for want, need in zip(wants, needs, strict=True)]


def table_widths(table: PrintedTable) -> tuple[int, list[float]]:
    """The table's per cent of the page, and each column's of the table."""
    needs, words = _needs(table), table.text_columns
    width = 50 if sum(needs) <= _NARROW else 100
    needs = [x + _GAP * (at and at in words and at - 1 not in words) for at, x in enumerate(needs)]
    return width, [int(1000 * need / sum(needs)) / 10 for need in needs]


def in_panels(table: PrintedTable) -> PrintedTable:
    """A long, narrow table cut into lengths that stand side by side, each under the header."""
    fitting = _LINE // (sum(need - _SPARE for need in _needs(table)) + _SPARE)
    panels = int(min(fitting, len(table.rows) // _LEAST_LINES, _MOST_PANELS))
    if panels < 2 or not "".join(table.header).strip():
        return table
    lines, width = -(-len(table.rows) // panels), len(table.header)
    lengths = (table.rows[start : start + lines] for start in range(0, len(table.rows), lines))
    return replace(
        table,
        header=table.header * panels,
        rows=tuple(sum(row, ()) for row in zip_longest(*lengths, fillvalue=("",) * width)),
        text_columns=tuple(at + width * n for n in range(panels) for at in table.text_columns),
    )


def line_length(latex: str) -> int:
    """Roughly, in characters, with the space around signs. A fraction counts at its full length."""
    latex = re.sub(r"\\(?:math..|text|left|right|frac|operatorname)|[{}_^]", "", latex)
    return len(re.sub(r"\\[a-zA-Z]+|\\.", "x", latex.replace(r"\quad", "xx")))


def value_width(inputs: Sequence[Input | Step], most: int = 46) -> int:
    """Millimetres for the values of an input table, which lists and typed formulas widen."""
    longest = max(
        len(plain_latex(listed_value(x) if isinstance(x, Step) else x.result)) for x in inputs
    )
    return round(min(max(26, longest * _MM_PER_CHARACTER + 3), most))
