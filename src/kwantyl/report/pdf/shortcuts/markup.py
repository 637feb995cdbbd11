"""Reads a report's HTML for WeasyPrint."""

import copy
import re
from contextlib import suppress
from functools import cache
from typing import Any
from xml.etree import ElementTree

from kwantyl.report.pdf.shortcuts.memory import memory_of

_PICTURE = re.compile(r'base64,[^")]*')
# WeasyPrint changes a style that has one of these, or takes its value from the page or the text.
_UNSHARED = re.compile(
    r"(?i)overflow(?!-wrap)|footnote|note\(|[\d.][sldp]?v(?:[whib]|min|max)\b"
    r"|:empty|:blank|:dir|\[\s*(?:style|src)"
)
_VOID = re.compile(r"<((?:meta|br|img)\b[^>]*)>")
_ROWS = re.compile(r"(?s)(<table\b[^>]*>\s*|</thead>\s*)(<tr\b.*?)(</table>)")
_ENTITIES = {"&nbsp;": "\xa0", "&ensp;": "\u2002"}


def parsed_page(weasyprint: Any, html: str, fetcher: Any, *, built_in: bool) -> Any:
    """The built-in template's HTML is nearly XML, which is read fifty times as fast."""
    from cssselect2 import ElementWrapper

    if built_in:
        with suppress(ElementTree.ParseError):
            tree = ElementTree.fromstring(_as_xml(html))
            page = weasyprint.HTML(string="", url_fetcher=fetcher)
            page.wrapper_element = ElementWrapper.from_html_root(tree, content_language=None)
            page.etree_element = tree
            return page
    return weasyprint.HTML(string=html, url_fetcher=fetcher)


def _as_xml(html: str) -> str:
    for entity, character in _ENTITIES.items():
        html = html.replace(entity, character)
    return _ROWS.sub(r"\1<tbody>\2</tbody>\3", _VOID.sub(r"<\1/>", html)).lstrip()


def fit_to_source(page: Any, fonts: Any, office_source: str) -> None:
    """Take the shortcuts that hold unless an office's styles or blocks ask for something rare."""
    source = _PICTURE.sub("", office_source)
    memory_of(fonts).shares_styles = not _UNSHARED.search(source)
    # WeasyPrint styles a marker and five kinds of note for every element, in case it has one.
    if not re.search(r"(?i)footnote|note\(|list-item", source):
        page._ua_stylesheets = lambda forms: [_lean_defaults()]


@cache
def _lean_defaults() -> Any:
    from weasyprint.html import UA_STYLESHEET

    sheet = copy.copy(UA_STYLESHEET)
    matcher = sheet.matcher = copy.copy(sheet.matcher)
    rules, by_tag = matcher.other_selectors, matcher.lower_local_name_selectors
    matcher.other_selectors = [rule for rule in rules if not rule[3]]
    markers = [rule for rule in rules if rule[3] == "marker"]
    matcher.lower_local_name_selectors = by_tag | {"li": by_tag["li"] + markers}
    return sheet
