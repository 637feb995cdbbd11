"""Python names as LaTeX symbols: `N_pl_Rd`, `lambda_bar`, `gamma_M0`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

_GREEK_NAMES = (
    "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon chi"
    " psi omega varphi varepsilon Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = {name: f"\\{name}" for name in _GREEK_NAMES.split()} | {
    "phi": r"\varphi",
    "epsilon": r"\varepsilon",
    "eps": r"\varepsilon",
    "lam": r"\lambda",
    "lamb": r"\lambda",
    "lamda": r"\lambda",
}
# A letter typed as itself is the same symbol as its name.
_GREEK |= {
    unicodedata.lookup(
        f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name.replace('mbda', 'mda')}"
    ): latex
    for name, latex in _GREEK.items()
    if name in ("phi", "epsilon") or (name in _GREEK_NAMES.split() and not name.startswith("var"))
}
_ACCENTS = ("bar", "hat", "tilde", "dot", "ddot")
# ΔF, δW, φM: the letter after the prefix is a capital or Greek, or after Δ any.
_PREFIXED = re.compile(r"(Delta|delta|phi|[Δδφ])([^\W\d]+)")


def symbol(name: str, words: Mapping[str, str], *, by_row: bool = False, primes: int = 0) -> str:
    """`words` renames a whole name, or the words of its subscript. A column gets the index i."""
    parts = (name, *name.split("_")) if words else ()
    renamings = tuple([(each, words[each]) for each in parts if each in words])
    return _symbol(name, renamings, by_row, primes)


@lru_cache(maxsize=4096)
def _symbol(name: str, renamings: tuple[tuple[str, str], ...], by_row: bool, primes: int) -> str:
    words = dict(renamings)
    renamed = name in words
    base, *rest = [part for part in words.get(name, name).split("_") if part] or ["x"]
    numbered = re.fullmatch(r"([^\W\d]+)(\d+)", base)
    if numbered and _letters(numbered[1]):
        base, rest = numbered[1], [numbered[2], *rest]
    latex = _letters(base) or rf"\mathit{{{base}}}"
    if rest and rest[0] in _ACCENTS and not latex.startswith(r"\mathit"):
        latex = rf"\{rest.pop(0)}{{{latex}}}"
    primes += rest.count("prime")
    rest = [part if renamed else words.get(part, part) for part in rest if part != "prime"]
    if by_row and rest[-1:] == ["i"]:
        rest.pop()
    subscript = ",".join([*map(_subscript, rest), *(["i"] if by_row else [])])
    subscript = re.sub(r"(?<=\w)\},\\mathrm\{", ",", subscript)
    if subscript:
        latex += f"_{{{subscript}}}"
    return latex + ("^{" + r"\prime" * primes + "}" if primes else "")


def _letters(base: str) -> str:
    """One letter, or one with a prefix; nothing for a word."""
    if base in _GREEK or len(base) == 1:
        return _GREEK.get(base, base)
    found = _PREFIXED.fullmatch(base)
    if not found:
        return ""
    prefix, letter = _GREEK[found[1]], found[2]
    fits = len(letter) == 1 and (letter.isupper() or prefix == r"\Delta")
    return f"{{{prefix} {_GREEK.get(letter, letter)}}}" if fits or letter in _GREEK else ""


def _subscript(part: str) -> str:
    if part == "pi":  # c_pi is the internal pressure's
        return r"\mathrm{pi}"
    return _GREEK.get(part) or (part if part.isdigit() else rf"\mathrm{{{part}}}")


class Symbols:
    """Gives every value a symbol of its own: a name assigned again gains a prime."""

    def __init__(self, words: Mapping[str, str], taken: Iterable[str] = ()) -> None:
        self._words = words
        self.taken = {r"\pi", *taken}

    def claim(self, name: str, *, by_row: bool = False) -> str:
        primes = 0
        while (latex := symbol(name, self._words, by_row=by_row, primes=primes)) in self.taken:
            primes += 1
        self.taken.add(latex)
        return latex
