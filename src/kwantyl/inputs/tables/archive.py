"""The zipped XML that XLSX and ODS files are made of."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, ParseError, iterparse

from kwantyl.errors import InputError

MOST_UNPACKED_BYTES = 250_000_000

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ParseError, LookupError, ValueError, OverflowError),
)


@contextmanager
def undamaged() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise InputError(
            "is damaged, protected by a password, or no workbook",
            "Open it in a spreadsheet and save it again, as XLSX, ODS or CSV.",
        ) from None


class Archive:
    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {
            part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()
        }

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str) -> bytes:
        part = self._parts[name.lower()]
        if part.file_size > MOST_UNPACKED_BYTES:
            cause = f"unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB"
            raise InputError(cause, "Copy the table into a workbook of its own.")
        with self._zip.open(part) as stream:
            return stream.read(part.file_size)


def elements(xml: bytes, *names: str) -> Iterator[Element]:
    """Each element of these names, in any namespace, as it ends. It is then emptied."""
    endings = tuple(f"}}{name}" for name in names)
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith(endings):
            yield element
            element.clear()
