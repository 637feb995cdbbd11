"""Options, exit statuses and terminal output that the commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kwantyl.errors import InputError

if TYPE_CHECKING:
    from kwantyl.inputs.job import Supplied

ALL_HOLDS, FAILED, BAD_INPUT = 0, 1, 2

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set an input: --set 'N_Ed=600 kN'."),
]
Language = Annotated[
    str | None, typer.Option("--lang", metavar="en|pl", help="Language; by default the job's.")
]
Folder = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="Where to write.")]


def complain(error: InputError) -> None:
    typer.echo(f"error: {error}", err=True)


def overrides(settings: Sequence[str] | None) -> "dict[str, Supplied]":
    from kwantyl.inputs.job import Supplied
    from kwantyl.inputs.text import parse_toml

    found = {}
    for setting in settings or ():
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError("a setting is NAME=VALUE", "Like --set n=9.", f"--set {setting}")
        listed = text.startswith(("[", "{"))
        raw = parse_toml(f"value = {text}", Path("--set"))["value"] if listed else text
        found[name] = Supplied(raw, "--set")
    return found


def print_rows(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(min(width, 44)) for cell, width in zip(row, widths, strict=True))
        typer.echo((indent + "  ".join(cells)).rstrip())
