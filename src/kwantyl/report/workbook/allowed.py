"""What an input may be: as a test of its cells, in words, and as a rule for typing."""

from contextlib import suppress
from typing import Any

from kwantyl.record import Allowed
from kwantyl.report.workbook.cells import Book, Page
from kwantyl.report.workbook.terms import Inexpressible, Rows, numeral, quoted

_LONGEST_RULE = 255


def _bounds(allowed: Allowed) -> list[tuple[str, float]]:
    signs = {">": allowed.above, ">=": allowed.at_least, "<": allowed.below, "<=": allowed.at_most}
    return [(sign, bound) for sign, bound in signs.items() if bound is not None]


def _number_tests(cells: str, allowed: Allowed) -> list[str]:
    tests = [f"ISNUMBER({cells})"]
    tests += [f"{cells}{sign}{numeral(bound)}" for sign, bound in _bounds(allowed)]
    if allowed.whole:
        tests.append(f"{cells}=INT({cells})")
    if allowed.choices:
        tests.append("+".join(f"({cells}={numeral(each)})" for each in allowed.choices) + ">0")
    return tests


def number_test(cell: str, allowed: Allowed) -> str:
    return f"AND({','.join(_number_tests(cell, allowed))})"


def rows_test(rows: Rows, allowed: Allowed) -> str:
    every = "*".join(f"({test})" for test in _number_tests(rows.whole, allowed))
    return f"SUMPRODUCT(1*{every})={rows.count}"


def text_test(cell: str, allowed: Allowed) -> str:
    with suppress(Inexpressible):
        if 0 < len(allowed.choices) < 100:
            tests = (f"EXACT({cell},{quoted(str(each))})" for each in allowed.choices)
            return f"OR({','.join(tests)})"
    return "TRUE"


def in_words(allowed: Allowed, book: Book) -> str:
    def shown(item: Any) -> str:
        return item if isinstance(item, str) else book.notation.number(item)

    signs = {">=": "≥", "<=": "≤"}
    parts = [book.words("a whole number")] * allowed.whole
    parts += [f"{signs.get(sign, sign)} {shown(bound)}" for sign, bound in _bounds(allowed)]
    return book.notation.separator.join(map(shown, allowed.choices) if allowed.choices else parts)


def restrict(page: Page, cells: str, allowed: Allowed, *, numbers: bool) -> None:
    """A help to typing only: pasting gets round it, so the tests stand in cells as well."""
    cells, words = page.local(cells), page.book.words
    rule: dict[str, Any]
    if numbers:
        test = number_test(cells.partition(":")[0], allowed)
        rule, fits = {"validate": "custom", "value": "=" + test}, len(test) < _LONGEST_RULE
    else:
        choices = list(map(str, allowed.choices))
        listed = ",".join(choices)
        simple = listed.isprintable() and not any(mark in "".join(choices) for mark in ',"')
        fits = simple and 0 < len(listed) < _LONGEST_RULE
        rule = {"validate": "list", "source": choices}
    if fits:
        hint = f"{words('Not allowed')}. {in_words(allowed, page.book)}"
        page.sheet.data_validation(cells, rule | {"error_message": hint[:_LONGEST_RULE]})
