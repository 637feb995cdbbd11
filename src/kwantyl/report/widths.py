"""Widths of table columns, judged from their texts: WeasyPrint is slow to measure them."""

from collections.abc import Sequence

from kwantyl.record import Input, PrintedTable
from kwantyl.rich import plain_latex, plain_text

# In characters: a cell's padding, and the length past which a cell had better wrap.
_PADDING, _LONGEST = 4, 40
_MM_PER_CHARACTER = 1.7


def column_shares(table: PrintedTable) -> list[float]:
    """Each column's per cent of the width. A header may take two lines; a cell wants one."""
    needs = []
    for position, header in enumerate(map(plain_text, table.header)):
        lengths = [len(plain_text(row[position])) for row in table.rows]
        longest = max([*lengths, *map(len, header.split()), len(header) / 2])
        needs.append(min(longest, _LONGEST) + _PADDING)
    return [int(1000 * need / sum(needs)) / 10 for need in needs]


def value_width(inputs: Sequence[Input]) -> int:
    """Millimetres for the values of an input table, which lists and typed formulas widen."""
    longest = max(len(plain_latex(each.result)) for each in inputs)
    return round(min(max(26, longest * _MM_PER_CHARACTER + 3), 46))
