"""Excel workbooks (ECMA-376). A formula counts by its saved value."""

import datetime
import posixpath
import re
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element

from kwantyl.inputs.tables.archive import Archive, elements, undamaged
from kwantyl.inputs.tables.grid import (
    SCALED,
    UNSAVED,
    Cell,
    Date,
    Grid,
    Measure,
    Row,
    error_cell,
    percentage,
    saved_number,
    tidy,
)

_PERCENT, _DATE, _THOUSANDS = "<percent>", "<date>", "<thousands>"
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | {
    str(number): "d" for number in (*range(14, 23), *range(45, 48))
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)")


def xlsx_grids(archive: Archive) -> list[Grid]:
    return _Workbook(archive).grids


class _Workbook:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.strings: list[str] = []
        self.suffixes: dict[str | None, str] = {}
        self.first_day = datetime.datetime(1899, 12, 30)
        self.grids: list[Grid] = []
        main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
        related = self._related(main)
        for kind, part in related.values():
            if kind == "sharedStrings":
                self.strings = [_text(each) for each in elements(archive.read(part), "si")]
            elif kind == "styles":
                self.suffixes = _suffixes(archive.read(part))
        xml = archive.read(main)
        for entry in elements(xml, "workbookPr", "sheet"):
            if entry.get("date1904") in ("1", "true"):
                self.first_day = datetime.datetime(1904, 1, 1)
            for key, value in entry.items():
                if key.endswith("}id") and related[value][0] == "worksheet":
                    rows = partial(self._rows, related[value][1])
                    hidden = entry.get("state", "visible") != "visible"
                    self.grids.append(Grid(rows, entry.attrib["name"], hidden))

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that `part` refers to, by id."""
        folder, name = posixpath.split(part)
        xml = self.archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        return {
            each.attrib["Id"]: (
                posixpath.basename(each.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
            )
            for each in elements(xml, "Relationship")
        }

    def _rows(self, part: str) -> Iterator[Row]:
        with undamaged():
            xml = self.archive.read(part)
            # A cell that is merged over several rows holds for each of them.
            merged: dict[int, list[tuple[int, int]]] = {}
            for letters, first, last in _MERGED.findall(xml):
                merged.setdefault(int(first), []).append((_column(letters.decode()), int(last)))
            carried: dict[int, tuple[Cell, int]] = {}
            number = 0
            for row in elements(xml, "row"):
                number = int(row.get("r") or number + 1)
                if cells := self._cells(row):
                    for column, last in merged.get(number, ()):
                        if column in cells:
                            carried[column] = cells[column], last
                    for column, (cell, last) in carried.items():
                        if number <= last:
                            cells[column] = cell
                    yield Row(number, cells)

    def _cells(self, row: Element) -> dict[int, Cell]:
        value_tag = row.tag.removesuffix("row") + "v"
        cells: dict[int, Cell] = {}
        column = -1
        for element in row:
            name = element.get("r")
            column = _column(name.rstrip("0123456789")) if name else column + 1
            if len(element) and (cell := self._cell(element, element.findtext(value_tag))) != "":
                cells[column] = cell
        return cells

    def _cell(self, element: Element, value: str | None) -> Cell:
        kind = element.get("t", "n")
        if kind == "inlineStr":
            return _text(element[-1])
        if not value:
            empty_text = kind == "str" and value is not None
            return UNSAVED if element[0].tag.endswith("}f") and not empty_text else ""
        if kind == "n":
            suffix = self.suffixes.get(element.get("s"))
            number = saved_number(value)
            return self._formatted(number, suffix) if suffix else number
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return value in ("1", "true")
        if kind == "e":
            return error_cell(value)
        return Date(value[:10]) if kind == "d" else tidy(value)

    def _formatted(self, number: float, suffix: str) -> Cell:
        if suffix == _THOUSANDS:
            return SCALED
        if suffix == _DATE:
            days = datetime.timedelta(min(max(number, 0), 2_900_000))
            return Date((self.first_day + days).date().isoformat())
        return percentage(number) if suffix == _PERCENT else Measure(number, suffix)


@cache
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + ord(letters[-1]) - ord("A") if letters else -1


def _text(string: Element) -> str:
    """A string, whole or in runs of different fonts, without its phonetic guide."""
    text = ""
    for part in string:
        if part.tag.endswith("}t"):
            text += part.text or ""
        elif part.tag.endswith("}r"):
            text += part.findtext("{*}t", "")
    if "_x" in text:
        text = re.sub(r"_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text)
    return tidy(text)


def _suffixes(styles: bytes) -> dict[str | None, str]:
    """What each cell style shows after a number."""
    formats = dict(_BUILT_IN_FORMATS)
    used: list[str] = []
    for group in elements(styles, "numFmts", "cellXfs"):
        if group.tag.endswith("numFmts"):
            formats |= {each.attrib["numFmtId"]: each.get("formatCode", "") for each in group}
        else:
            used = [each.get("numFmtId", "0") for each in group]
    return {str(style): _suffix(formats.get(number, "")) for style, number in enumerate(used)}


def _suffix(number_format: str) -> str:
    positive = re.sub(r"\[[^\]]*\]|[_*].", "", number_format).partition(";")[0]
    codes = _LITERAL.sub("", positive)
    if "%" in codes:
        return _PERCENT
    if re.search("[dmyhs]", codes, re.IGNORECASE) and not re.search("[#?]|(?<![.0])0", codes):
        return _DATE
    if re.search("[0#?],+(?![,0#?])", codes):
        return _THOUSANDS
    after = re.search(r'(?:[0#?]|General)((?: |"[^"]*"|\\.)+)$', positive)
    return tidy(_LITERAL.sub(lambda text: text[1] or text[2] or "", after[1])) if after else ""
