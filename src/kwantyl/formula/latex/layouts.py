"""The one place that calls handcalcs, which lays out a whole formula from its tokens.

Its text parser can lose a sign or a branch, so the tokens come from the tree. It places brackets
by position, and loses one after a fraction, so the tree has the last word on those too.
"""

import sys
from collections import deque
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any


@dataclass(frozen=True, slots=True)
class Latex:
    """A leaf, a sign or a bracket, which handcalcs places but does not read."""

    text: str


# A plain text is an operator or a function's name, and a tuple is a group.
Token = Latex | str | tuple["Token", ...]

_OPTIONS = {"underscore_subscripts": True, "greek_exclusions": []}
_SPELLING = {each: f" {each} " for each in ("+", "-", r"\cdot", r"\bmod")}
_SPELLING |= {rf"\left \l{each}": rf"\left\l{each} " for each in ("floor", "ceil")}
_SPELLING |= {r"\left(": "", r"\right)": ""}


def laid_out(tokens: tuple[Token, ...], *, in_numbers: bool) -> str:
    texts: list[str] = []

    def shape(token: Token) -> Any:
        if isinstance(token, Latex):
            texts.append(token.text)
            return len(texts) - 1
        return token if isinstance(token, str) else tuple(map(shape, token))

    layout = _layout(shape(tokens), in_numbers)
    return "".join(texts[each] if isinstance(each, int) else each for each in layout)


@cache
def _handcalcs() -> Any:
    """pyparsing takes most of its import, and so is left to load if its text parser runs."""
    parser = ModuleType("pyparsing")
    vars(parser)["__getattr__"] = lambda name: getattr(import_module("pyparsing"), name)
    is_deferred = sys.modules.setdefault("pyparsing", parser) is parser
    try:
        return import_module("handcalcs.handcalcs")
    finally:
        if is_deferred:
            del sys.modules["pyparsing"]


@lru_cache(maxsize=1024)
def _layout(shape: tuple[Any, ...], in_numbers: bool) -> tuple[int | str, ...]:
    """Formulas of one shape, such as a column's rows, share their layout."""

    def nested(group: tuple[Any, ...]) -> deque[Any]:
        return deque(nested(each) if isinstance(each, tuple) else each for each in group)

    handcalcs = _handcalcs()
    passes = handcalcs.swap_numeric_calcs if in_numbers else handcalcs.swap_symbolic_calcs
    return tuple(
        each if isinstance(each, int) else _SPELLING.get(each, each.replace(" ", ""))
        for each in passes(nested(shape), {}, **_OPTIONS)
    )
