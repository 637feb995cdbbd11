"""Where the shipped files are, and how output reaches the disk."""

import os
import re
from pathlib import Path

from kwantyl.errors import InputError

_PACKAGE = Path(__file__).parent


def shipped(folder: str) -> Path:
    """`sheets` or `templates`: at the top of a checkout, under `data` in an installed wheel."""
    in_wheel = _PACKAGE / "data" / folder
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / folder


def is_signed(path: Path) -> bool:
    """Whether the file is a PDF with a signature, whose byte range is never compressed."""
    if path.suffix.lower() != ".pdf" or not path.is_file():
        return False
    return re.search(rb"/ByteRange\s*\[\s*0\s+\d+\s+\d+\s+\d+", path.read_bytes()) is not None


def write_whole(path: Path, content: bytes, *, over_signed: bool = False) -> None:
    """Write, then rename: `path` holds either what it held before or all of `content`."""
    draft = path.with_name(f".kwantyl-{os.urandom(6).hex()}.part")
    try:
        if not over_signed and is_signed(path):
            remedy = "Move it away, or choose another place with -o."
            raise InputError("is signed, and is never overwritten", remedy, str(path))
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}",
            "Close any program that holds the file, or choose another place with -o.",
            str(path),
        ) from None
