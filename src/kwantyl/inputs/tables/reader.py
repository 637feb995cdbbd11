"""Finds the table in a file: its worksheet or separator, its header, units and rows."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from kwantyl.errors import InputError, at, suggestion
from kwantyl.inputs.encoding import decode
from kwantyl.inputs.quantity import is_unit, read_unit
from kwantyl.inputs.spec import InputSpec
from kwantyl.inputs.tables import grid
from kwantyl.inputs.tables.cells import DASHES, FileColumn, marks_shown
from kwantyl.inputs.tables.delimited import delimited_grids
from kwantyl.inputs.tables.grid import Grid, Row, cell_name
from kwantyl.inputs.tables.header import meanings, name_and_unit, near_miss
from kwantyl.inputs.text import read_bytes

_TOTAL = re.compile(r"(grand )?totals?:?|(sum|suma|razem|ogółem|łącznie):?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-−+]?[1-9]\d{0,2},\d{3}(?![\d.,eE])")
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class FileTable:
    """The columns that were asked for and found, and the rows under them."""

    source: str
    columns: Mapping[str, FileColumn]
    rows: Sequence[Row]
    # The numbers of the rows whose cells have slipped from under their headings.
    slipped: frozenset[int] = frozenset()

    def place(self, row: Row, name: str = "") -> str:
        cell = f", cell {cell_name(self.columns[name].index, row.number)} ({name})" if name else ""
        return f"{self.source}, row {row.number}{cell}"

    def value(self, row: Row, name: str) -> Any:
        column = self.columns[name]
        try:
            return column.read(row.cells.get(column.index))
        except InputError as error:
            raise InputError(error.cause, error.remedy, self.place(row, name)) from None

    def require_aligned(self, row: Row) -> None:
        if row.number in self.slipped:
            raise InputError(
                "the row has more cells than the header",
                'Put a cell that holds the separator in quotes: "1,5".',
                self.place(row),
            )


def locate(name: str, folder: Path) -> tuple[Path, str]:
    """The file and the worksheet of `forces.xlsx#Roof`."""
    found = re.fullmatch(r"(.+?\.(?:xls[xm]|ods))#(.+)", name, re.IGNORECASE)
    file, worksheet = found.groups() if found else (name, "")
    return folder / file.replace("\\", "/"), worksheet


@grid.uncollected()
def read_table(path: Path, worksheet: str, specs: Mapping[str, InputSpec]) -> FileTable:
    content = read_bytes(path)
    is_workbook = content.startswith((b"PK\x03\x04", _OLE_SIGNATURE))
    text = "" if is_workbook else decode(content, path)
    with at(str(path)):
        grids = _worksheets(content) if is_workbook else delimited_grids(text)
        chosen, position = _find_header(_wanted(grids, worksheet), specs, path)
    source = f"{path}#{chosen.worksheet}" if is_workbook and len(grids) > 1 else str(path)
    with at(source):
        header, *rows = islice(grid.limited(chosen.rows()), position, None)
    table = FileTable(source, _columns(source, header, specs), rows)
    table = _without_totals(_with_units(table, header))
    if len(table.rows) > grid.MOST_ROWS:
        with at(source):
            raise grid.too_long()
    if not table.rows:
        raise InputError("the table has no rows", "Give at least one under the header.", source)
    slipped = _slipped(table.rows, header, chosen.separator)
    _report_unnamed(table, header, slipped)
    table = replace(table, columns=_with_marks(table, chosen.separator), slipped=slipped)
    if chosen.separator != ",":
        _report_thousands(table)
    return table


def _worksheets(content: bytes) -> list[Grid]:
    if content.startswith(_OLE_SIGNATURE):
        cause = "is an Excel 97–2003 workbook, or is protected by a password"
        raise InputError(cause, "Save it as XLSX, ODS or CSV, with no password.")
    from kwantyl.inputs.tables.archive import Archive, undamaged
    from kwantyl.inputs.tables.ods import ods_grids
    from kwantyl.inputs.tables.xlsx import xlsx_grids

    with undamaged():
        archive = Archive(content)
        if "content.xml" in archive:
            return ods_grids(archive)
        if "xl/workbook.xml" not in archive:
            raise ValueError("another kind of archive")
        return xlsx_grids(archive)


def _wanted(grids: list[Grid], worksheet: str) -> list[Grid]:
    if not worksheet:
        return [each for each in grids if not each.hidden]
    names = [each.worksheet for each in grids if each.worksheet]
    if not names:
        raise InputError("is a text file, and has no worksheets", f"Leave out '{worksheet}'.")
    for keys in ([grid.tidy(name).casefold() for name in names], range(1, len(names) + 1)):
        for key, each in zip(keys, grids, strict=True):
            if str(key) == grid.tidy(worksheet).casefold():
                return [each]
    raise InputError(f"has no worksheet '{worksheet}'", suggestion(worksheet, names))


def _find_header(grids: list[Grid], specs: Mapping[str, InputSpec], path: Path) -> tuple[Grid, int]:
    """The grid and the position of the first row that names the most columns."""
    found: list[tuple[int, int, Grid, int]] = []
    refusal = None
    for each in grids:
        best = None
        try:
            for position, row in enumerate(islice(each.rows(), grid.MOST_HEAD_ROWS)):
                texts = (cell for cell in row.cells.values() if isinstance(cell, str))
                named = {name for text in texts for name in meanings(name_and_unit(text)[0], specs)}
                if len(named) > (best[0] if best else 0):
                    best = len(named), row.width, each, position
        except InputError as error:
            # Split at a wrong separator, a sound file may seem broken.
            refusal = error
        found += [best] if best else []
    if not found:
        raise refusal or InputError(
            f"has no header in its first {grid.MOST_HEAD_ROWS} rows",
            f"Put a row above the table that names its columns, from: {', '.join(specs)}.",
        )
    _, _, chosen, position = max(found, key=lambda each: each[:2])
    if chosen.worksheet and len(found) > 1:
        others = [each.worksheet for _, _, each, _ in found if each is not chosen]
        _warn(
            f"{path}: the worksheet '{chosen.worksheet}' is read, and not {', '.join(others)}."
            f" To choose, write {path.name}#{others[0]}"
        )
    return chosen, position


def _columns(source: str, header: Row, specs: Mapping[str, InputSpec]) -> dict[str, FileColumn]:
    columns: dict[str, FileColumn] = {}
    unknown = {}
    for index, cell in sorted(header.cells.items()):
        place = f"{source}, cell {cell_name(index, header.number)}"
        if isinstance(cell, grid.Fault):
            raise InputError(*cell, place)
        written, unit = name_and_unit(cell if isinstance(cell, str) else str(cell))
        match meanings(written, specs):
            case []:
                unknown[place] = written
            case [name] if name in columns:
                first = cell_name(columns[name].index, header.number)
                raise InputError(f"'{name}' also heads {first}", "Keep one of them.", place)
            case [name]:
                columns[name] = FileColumn(index, specs[name], unit * specs[name].is_numeric)
                with at(place):
                    read_unit(columns[name].unit)
            case several:
                cause = f"'{written}' may be {' or '.join(several)}"
                raise InputError(cause, "Write it in the right letter case.", place)
    for place, written in unknown.items():
        if written.startswith("#"):
            continue
        if meant := near_miss(written, (name for name in specs if name not in columns)):
            remedy = f"Did you mean '{meant}'? If the column is no input, start its name with #."
            raise InputError(f"unknown column '{written}'", remedy, place)
        _warn(f"{place}: unknown column '{written:.60}' is ignored")
    return columns


def _with_units(table: FileTable, header: Row) -> FileTable:
    """Take a row of units from under the header, and drop rows with nothing that was asked for."""
    indices = {column.index for column in table.columns.values()}
    rows = [row for row in table.rows if not indices.isdisjoint(row.cells)]
    units = _units(rows[0], header, table.columns) if rows else None
    if units is None:
        return replace(table, rows=rows)
    columns = dict(table.columns)
    for name, unit in units.items():
        with at(table.place(rows[0], name)):
            above = columns[name].unit
            if read_unit(unit) != read_unit(above or unit):
                raise InputError(f"the unit is {unit} here and {above} above", "Keep one of them.")
        columns[name] = replace(columns[name], unit=unit)
    return replace(table, columns=columns, rows=rows[1:])


def _units(row: Row, header: Row, columns: Mapping[str, FileColumn]) -> dict[str, str] | None:
    """The units by column, if that is what the row holds."""
    units, named = {}, False
    for name, column in columns.items():
        cell = row.cells.get(column.index)
        if cell is None or cell == header.cells[column.index]:
            continue
        if not isinstance(cell, str):
            return None
        bracketed = re.fullmatch(r"\[(.*)\]|\((.*)\)", cell)
        text = (bracketed[1] or bracketed[2] or "").strip() if bracketed else cell
        if text in ("", *DASHES) or (bracketed and text == "1"):
            continue
        if not column.spec.is_numeric:
            named |= not re.match(r"units?\b|jedn|j\.m", text, re.IGNORECASE)
        elif re.match(r"\W*\d(?!/)", text):
            return None
        else:
            units[name] = text
    # A row with a name in it is a case, unless nothing but units follows the name.
    return None if named and not (units and all(map(is_unit, units.values()))) else units


def _without_totals(table: FileTable) -> FileTable:
    if len(table.rows) > 1:
        last = table.rows[-1]
        label = last.cells[min(last.cells)]
        if isinstance(label, str) and _TOTAL.fullmatch(label):
            _warn(f"{table.place(last)}: the row '{label}' is left out, as a row of totals")
            return replace(table, rows=table.rows[:-1])
    return table


def _slipped(rows: Sequence[Row], header: Row, separator: str) -> frozenset[int]:
    """An unquoted 1,5 in a file with commas moves every later cell one column on."""
    if not separator:
        return frozenset()
    last = max(header.cells)
    usual = max(header.width, Counter(row.width for row in rows).most_common(1)[0][0])
    return frozenset(
        row.number
        for row in rows
        if row.width > header.width
        and (max(row.cells) > last or (separator == "," and row.width > usual))
    )


def _report_unnamed(table: FileTable, header: Row, slipped: frozenset[int]) -> None:
    seen = set(header.cells)
    for row in table.rows:
        if not seen.issuperset(row.cells) and row.number not in slipped:
            cell = cell_name(min(row.cells.keys() - seen), row.number)
            _warn(f"{table.source}, cell {cell}: a column with no name is ignored")
            seen.update(row.cells)


def _with_marks(table: FileTable, separator: str) -> dict[str, FileColumn]:
    """The table's figures say how it is written; where they disagree, each column's own."""
    own = {
        name: marks_shown(row.cells.get(column.index) for row in table.rows)
        for name, column in table.columns.items()
        if column.spec.is_numeric
    }
    shared = set().union(*own.values())
    mixed = shared >= {",", "."}
    return {
        name: replace(
            column, marks=frozenset((mixed and own.get(name)) or shared), separator=separator
        )
        for name, column in table.columns.items()
    }


def _report_thousands(table: FileTable) -> None:
    """Among decimal points 1,200 is 1200, unless it was typed by someone used to commas."""
    for name, column in table.columns.items():
        if column.spec.is_numeric and column.marks == {"."}:
            for row in table.rows:
                cell = row.cells.get(column.index)
                if type(cell) is str and (found := _THOUSANDS.match(cell)):
                    _warn(
                        f"{table.place(row, name)}: '{found[0]}' is read as"
                        f" {found[0].replace(',', '')}, as the table has decimal points"
                    )
                    break


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=1)
