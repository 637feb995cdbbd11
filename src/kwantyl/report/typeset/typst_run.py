"""The one place that calls Typst, with the report's fonts and none of the host's."""

from collections.abc import Sequence
from functools import cache

import typst

from kwantyl.errors import InputError
from kwantyl.report.typeset.fonts import FOLDER
from kwantyl.report.typeset.typst_sketch import PREAMBLE

FONT_SIZE = 10.5
_MANY_PAGES = 100

_SETUP = f"""
#set page(width: auto, height: auto, margin: 1.5pt, fill: none)
#set text(font: ("New Computer Modern", "Source Sans Pro"), size: {FONT_SIZE}pt, ligatures: false,
  top-edge: "bounds", bottom-edge: "bounds")
#show math.equation: set text(font: ("New Computer Modern Math", "Source Sans Pro"))
#let slanted = text.with(font: ("New Computer Modern", "Source Sans Pro"), style: "italic")
#let word(name) = $#h(0pt)#slanted(name)#h(0pt)$ // which keeps Typst from spacing it as prose
"""


@cache
def _compiler() -> typst.Compiler:
    fonts = typst.Fonts(include_system_fonts=False, font_paths=[str(FOLDER)])
    return typst.Compiler(root=FOLDER, font_paths=fonts, ignore_system_fonts=True)


def compiled(pages: Sequence[str], ppi: int | None = None) -> bytes:
    """A PDF of the pages; with `ppi`, a PNG of the only one."""
    source = (_SETUP + PREAMBLE + "\n#pagebreak()\n".join(pages)).encode()
    try:
        if ppi:
            made = _compiler().compile(source, format="png", ppi=ppi)
        else:
            made = _compiler().compile(source, timestamp=0, pdf_tags=False)
    except typst.TypstError as error:
        raise InputError(
            f"a formula or figure cannot be typeset: {error.message}",
            "Split the most deeply nested formula into steps.",
        ) from None
    if len(pages) > _MANY_PAGES:
        # Typst keeps what it worked out for ten more runs, which for these would be much.
        for _ in range(11):
            _compiler().compile(b"", timestamp=0)
    assert isinstance(made, bytes)
    return made
