"""The one place that calls WeasyPrint: HTML to pages, with no URL or file within its reach."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from kwantyl.report.office.completeness import KEPT
from kwantyl.report.pdf.pango import environment, load_weasyprint
from kwantyl.report.pdf.shortcuts import fit_to_source, forget, parsed_page, take_shortcuts
from kwantyl.report.typeset.fonts import FACES, FAMILY, NO_HOST_FONTS

# Left, top, right and bottom, in points from the page's top left corner.
Box = tuple[float, ...]

# Is shown WeasyPrint's pages before they are drawn.
Amend = Callable[[list[Any]], None]

_POINTS_PER_PIXEL = 0.75


def _new_engine() -> tuple[Any, Any]:
    """WeasyPrint, and its fonts."""
    with environment("FONTCONFIG_FILE", str(NO_HOST_FONTS)):
        weasyprint = load_weasyprint()
        from weasyprint.text.fonts import FontConfiguration

        fonts = FontConfiguration()
    take_shortcuts()
    faces = "".join(
        f'@font-face {{ font-family: "{FAMILY}"; font-weight: {weight}; font-style: {style};'
        f' src: url("{path.as_uri()}") }}'
        for (weight, style), path in FACES.items()
    )
    fetcher = weasyprint.URLFetcher(allowed_protocols=["file"])
    weasyprint.CSS(string=faces, font_config=fonts, url_fetcher=fetcher)  # loads them
    return weasyprint, fonts


load_engine = cache(_new_engine)


def forget_layouts() -> None:
    forget(load_engine()[1])


@lru_cache(maxsize=4)
def _parsed(css: str) -> Any:
    weasyprint = load_engine()[0]
    return weasyprint.CSS(string=css, url_fetcher=weasyprint.URLFetcher(allowed_protocols=["data"]))


def lay_out(
    html: str, prefixes: tuple[str, ...], amend: Amend | None = None
) -> tuple[bytes, list[dict[str, Box]]]:
    """The PDF, and on each page the box of every element whose id starts with a prefix."""
    from_office = html if f'id="{KEPT}' in html else ""
    # What an office's styles declare must not stay loaded for the next report.
    declares = re.search(r"(?i)@(font-face|counter-style|color-profile)", from_office)
    weasyprint, fonts = _new_engine() if declares else load_engine()
    bare, styles = html, []
    if not declares and (style := re.search(r"(?s)<style>(.*?)</style>", html)):
        # A batch parses its style sheet once.
        styles.append(_parsed(style[1]))
        bare = html[: style.start()] + html[style.end() :]
    fetcher = weasyprint.URLFetcher(allowed_protocols=["data"])
    options = {"pdf_variant": "pdf/a-3b", "uncompressed_pdf": True}
    parsed = parsed_page(weasyprint, bare, fetcher, built_in=not from_office)
    fit_to_source(parsed, fonts, from_office)
    document = parsed.render(font_config=fonts, stylesheets=styles, **options)
    boxes = [
        {
            name: tuple(edge * _POINTS_PER_PIXEL for edge in page.anchors.pop(name))
            for name in list(page.anchors)
            if name.startswith(prefixes)
        }
        for page in document.pages
    ]
    if amend:
        amend(document.pages)
    # Without HarfBuzz's subsetter, fontTools cuts the fonts and stamps them with this time.
    with environment("SOURCE_DATE_EPOCH", "0"):
        return document.write_pdf(**options), boxes
