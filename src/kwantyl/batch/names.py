"""Names of reports: each safe as a file's name on any system, and unlike every other."""

import re
import sys
import unicodedata

from kwantyl.errors import InputError

MOST_NAME_BYTES = 200

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)


def same_name(name: str) -> str:
    """Equal for names that Windows or macOS takes for one file."""
    return unicodedata.normalize("NFC", name).upper().casefold()


def require_file_name(name: str) -> None:
    encoding = sys.getfilesystemencoding()
    if found := _FORBIDDEN.search(name):
        cause, remedy = f"it holds {found[0]}", 'Use none of < > : " / \\ | ? *'
    elif name.startswith("."):
        cause, remedy = "it starts with a point", "Leave the point out."
    elif _DEVICE.match(name):
        cause, remedy = "Windows keeps that name for a device", "Add a letter or a digit."
    elif len(name.encode()) > MOST_NAME_BYTES:
        cause, remedy = f"it is longer than {MOST_NAME_BYTES} bytes", "Shorten it."
    elif name.encode(encoding, "replace").decode(encoding) != name:
        cause, remedy = f"this system names files in {encoding}", "Set PYTHONUTF8=1."
    else:
        return
    raise InputError(f"the id '{name:.60}' cannot name a file: {cause}", remedy)
