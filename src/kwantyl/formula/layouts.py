"""The one place that calls handcalcs.

Given a whole statement, handcalcs can lose a sign, a bracket or a branch without an error. Given
one operation on placeholders it is always right, so it lays out each operation once and the
printer nests those layouts as the tree says.
"""

import re
from functools import cache

_CONFIG = {
    "decimal_separator": ".",
    "latex_block_start": "",
    "latex_block_end": "",
    "math_environment_start": "aligned",
    "math_environment_end": "aligned",
    "line_break": "\\\\",
    "use_scientific_notation": False,
    "display_precision": 3,
    "underscore_subscripts": True,
    "greek_exclusions": [],
    "param_columns": 1,
    "preferred_string_formatter": "L",
    "custom_symbols": {},
    "custom_brackets": {},
}
_OPERATORS = ("+", "-", "*", "/", "**", "%")

# What handcalcs would spell as a word, where a book has a sign.
_SIGNS = {
    "neg": "-<0>",
    "pi": r"\pi",
    "abs": r"\left|<0>\right|",
    "floor": r"\left\lfloor <0>\right\rfloor",
    "ceil": r"\left\lceil <0>\right\rceil",
    "list": r"\left[<0>\right]",
    "min": r"\min\left(<0>\right)",
    "max": r"\max\left(<0>\right)",
    "sum": r"\sum\left(<0>\right)",
    "prod": r"\prod\left(<0>\right)",
    "len": r"\operatorname{count}\left(<0>\right)",
    "card": r"\operatorname{card}\left(<0>\right)",
    "Phi": r"\Phi\left(<0>\right)",
    "Phi_inv": r"\Phi^{-1}\left(<0>\right)",
    "target_index": r"\beta_{50}\left(<0>\right)",
}


class _Placeholder:
    def __init__(self, position: int) -> None:
        self.position = position

    def __str__(self) -> str:
        return f"<{self.position}>"

    def __format__(self, _: str) -> str:
        return str(self)


def laid_out(operation: str, *operands: str) -> str:
    """The LaTeX of one operation. The operands bring their own brackets."""
    return re.sub(r"<(\d)>", lambda slot: operands[int(slot[1])], _layout(operation))


@cache
def _layout(operation: str) -> str:
    if operation in _SIGNS:
        return _SIGNS[operation]
    from handcalcs.handcalcs import LatexRenderer

    # A lone call would print as its result alone, so it is rendered as a term of a sum.
    term = f"a {operation} b" if operation in _OPERATORS else f"{operation}(a)"
    values = {name: _Placeholder(position) for position, name in enumerate("abcy")}
    options = {"override": "short", "precision": 3, "sci_not": False}
    line: str = LatexRenderer(f"y = c + {term}", values, options).render(config_options=_CONFIG)
    layout = line.partition("= <2> + ")[2].partition("&=")[0].strip()
    if "<0>" not in layout:
        raise RuntimeError(f"handcalcs did not lay out {term}: {line}")
    if operation == "**":
        layout = layout.replace(r"\left( <0> \right)", "<0>")
    return layout if operation in ("+", "-", "*", "%") else layout.replace(" ", "")
