"""The record's LaTeX as a MathML tree, by latex2mathml, with its slips mended."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_RESPELLINGS = (
    # It drops the upright style of one letter, which would turn a metre into a variable.
    (re.compile(r"\\(?:mathrm|operatorname)\{"), r"\\text{"),
    (re.compile(r"\\mathit\{"), r"\\textit{"),
    # Keeps a number with a decimal comma in one piece.
    (re.compile(r"(\d+)\{,\}(\d+)"), r"{\\textbf{\1,\2}}"),
)
_FUNCTIONS = ("sin", "cos", "tan", "exp", "ln", "log", "min", "max", "arcsin", "arccos", "arctan")
_HYPERBOLIC = ("sinh", "cosh", "tanh")


@lru_cache(maxsize=1024)
def mathml(latex: str) -> Element:
    """An `mrow`. The tree is shared between callers: do not change it."""
    for pattern, replacement in _RESPELLINGS:
        latex = pattern.sub(replacement, latex)
    (row,) = convert_to_element(latex)
    for element in row.iter():
        _mend(element)
    return row


def _mend(element: Element) -> None:
    text = element.text or ""
    if element.tag == "mtext":
        text = text.replace("&#x000A0;", " ").replace(r"\_", "_")
        text = re.sub(r"\\char(\d+) ", lambda code: chr(int(code[1])), text)
        if element.get("mathvariant") == "bold":
            element.tag = "mn"
            element.attrib.clear()
    else:
        text = html.unescape(text)
        if text in (*_FUNCTIONS, *_HYPERBOLIC, "%", "∞") or (text.isupper() and not text.isascii()):
            element.tag = "mtext"
        elif text in (";", "/"):
            element.tag = "mo"
    element.text = text or None


def in_text_shapes(letters: str) -> str:
    """The text font draws φ with a straight stroke, and one letter must not look like two."""
    return letters.replace("φ", "ϕ")


def is_fenced(element: Element) -> bool:
    return element.tag == "mrow" and len(element) > 1 and element[0].get("fence") == "true"
