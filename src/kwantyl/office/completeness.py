"""Confirms, once the pages are laid out, that an office's styles dropped nothing that matters."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from kwantyl.errors import InputError

# Starts the id of an element that must be printed: kept-inputs-3.
KEPT = "kept-"

_NOUNS = {"plate": "formulas or figures", "signature": "signature fields"}


def confirm_complete(template: Path, html: str, pages: Sequence[Collection[str]]) -> None:
    """`pages` has the ids of the plates, signature fields and kept elements on each page."""
    remedy = "Remove the rule that hides or moves this part, or that replaces its page margin."
    printed = {name for page in pages for name in page}
    for name, kept, other in re.findall(rf' id="({KEPT}(\w+)-\d+|(plate|signature)-\w+)"', html):
        if name not in printed:
            cause = f"its styles leave out the {kept or _NOUNS[other]}"
            raise InputError(cause, remedy, str(template))
    for number, page in enumerate(pages, 1):
        if not any(name.startswith(f"{KEPT}fingerprint") for name in page):
            cause = f"its styles leave the fingerprint off page {number}"
            raise InputError(cause, remedy, str(template))
