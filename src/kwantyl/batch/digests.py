"""Digests by which a run knows that nothing has changed."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from kwantyl.files import shipped
from kwantyl.version import __version__

_PACKAGE = Path(__file__).parents[1]


def digest(content: bytes | str) -> str:
    encoded = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(encoded).hexdigest()


def file_digest(path: str | Path) -> str:
    """Nothing, if there is no such file to read."""
    try:
        return digest(Path(path).read_bytes()) if Path(path).is_file() else ""
    except (OSError, ValueError):
        return ""


def program_digest() -> str:
    """Of the version, the code, its catalogues and templates, and the libraries' versions."""
    from importlib import metadata

    files = [*_PACKAGE.rglob("*"), *shipped("templates").rglob("*")]
    parts = [__version__, *(file_digest(each) for each in sorted(files) if each.suffix != ".pyc")]
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("kwantyl") or ():
            if "extra ==" not in requirement:
                with suppress(metadata.PackageNotFoundError):
                    parts.append(metadata.version(re.split(r"[^\w.-]", requirement)[0]))
    return digest(" ".join(filter(None, parts)))


def template_digest(folder: Path) -> str:
    """Of the files that count by merely being there. Those they name are known once read."""
    files = (folder / name for name in ("blocks.html", "style.css", "report.css"))
    return digest(" ".join(map(file_digest, files)))
