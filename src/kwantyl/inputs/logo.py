"""The office's logo, read once so that rendering opens no file."""

import io
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from kwantyl.errors import InputError
from kwantyl.inputs.text import read_bytes


@dataclass(frozen=True)
class Logo:
    content: bytes
    media_type: str


def read_logo(path: Path) -> Logo:
    content = read_bytes(path)
    try:
        return _drawing(content) if path.suffix.lower() == ".svg" else _picture(content)
    except Exception:  # image decoders raise errors of many kinds
        raise InputError("is not a picture", "Use a PNG, JPEG or SVG file.", str(path)) from None


def _drawing(content: bytes) -> Logo:
    if not ElementTree.fromstring(content).tag.endswith("svg"):
        raise ValueError("not SVG")
    return Logo(content, "image/svg+xml")


def _picture(content: bytes) -> Logo:
    from PIL import Image

    with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
        image.load()
        if image.mode != "CMYK":
            return Logo(content, f"image/{str(image.format).lower()}")
        # PDF/A with an sRGB output intent allows no CMYK.
        converted = io.BytesIO()
        image.convert("RGB").save(converted, "JPEG", quality=95)
        return Logo(converted.getvalue(), "image/jpeg")
