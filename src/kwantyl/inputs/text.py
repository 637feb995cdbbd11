"""Reads the files a user names, in the encodings people save them in."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from kwantyl.errors import InputError
from kwantyl.inputs.encoding import decode

MOST_BYTES = 50_000_000

_watchers: ContextVar[tuple[set[Path], ...]] = ContextVar("watchers", default=())


@contextmanager
def watching() -> Iterator[set[Path]]:
    """The paths that are read meanwhile, as they were named, even if they could not be read."""
    paths: set[Path] = set()
    token = _watchers.set((*_watchers.get(), paths))
    try:
        yield paths
    finally:
        _watchers.reset(token)


def read_bytes(path: Path) -> bytes:
    for paths in _watchers.get():
        paths.add(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a file", "Name a file.", str(path))
        if path.stat().st_size > MOST_BYTES:
            cause = f"is larger than {MOST_BYTES // 10**6} MB"
            raise InputError(cause, "Split it, or check that it is the file you mean.", str(path))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', error)}"
        raise InputError(cause, "Check the path and its spelling.", str(path)) from None


def read_text(path: Path) -> str:
    """The file's text, with plain line ends."""
    return decode(read_bytes(path), path)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"\(at line (\d+)", str(error))
        line = found[1] if found else text.rstrip().count("\n") + 1
        raise InputError(
            f"broken TOML: {error}",
            'Put texts and quantities in quotes (N_Ed = "600 kN"), write plain numbers with a'
            " decimal point, and close every bracket.",
            f"{path}:{line}",
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            "is nested too deeply, or has a number too long to read", "Simplify it.", str(path)
        ) from None
