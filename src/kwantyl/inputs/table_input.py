"""An input that is a table: its rows, checked cell by cell against the columns of `given`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from kwantyl.columns import Column, Table
from kwantyl.errors import InputError, at, suggestion
from kwantyl.inputs.spec import InputSpec


def read_table_input(
    columns: Mapping[str, InputSpec], raw: Any, folder: Path
) -> tuple[Table, set[str]]:
    """The table, and the names of the columns in which a cell fell back to its default."""
    if isinstance(raw, Table):
        raw = [{name: each[row] for name, each in raw.columns.items()} for row in range(len(raw))]
    if not isinstance(raw, list | tuple) or not all(isinstance(row, Mapping) for row in raw):
        example = ", ".join(f"{name} = …" for name in columns)
        raise InputError("takes a table", f"Give a list of rows: [{{ {example} }}].")
    return _checked(columns, [(f"row {number}", row) for number, row in enumerate(raw, 1)])


def _checked(
    columns: Mapping[str, InputSpec], rows: Sequence[tuple[str, Mapping[str, Any]]]
) -> tuple[Table, set[str]]:
    if not rows:
        raise InputError("the table has no rows", "Give at least one.")
    cells: dict[str, list[Any]] = {name: [] for name in columns}
    defaulted = set()
    for place, row in rows:
        for name in row:
            if name not in columns:
                raise InputError(f"unknown column '{name}'", suggestion(name, columns), place)
        for name, spec in columns.items():
            if row.get(name) is not None:
                with at(f"{place}, column {name}"):
                    cells[name].append(spec.read(row[name]))
            elif spec.optional:
                cells[name].append(spec.default)
                defaulted.add(name)
            else:
                raise InputError(f"no value for '{name}'", "Fill it in.", place)
    filled = {
        name: Column(tuple(found)) if columns[name].any_unit else Column.of(found)
        for name, found in cells.items()
    }
    return Table(filled), defaulted
