"""Python names as LaTeX symbols: `N_pl_Rd`, `lambda_bar`, `gamma_M0`."""

import re
from collections.abc import Mapping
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
_ACCENTS = ("bar", "hat", "tilde")


def symbol(name: str, words: Mapping[str, str], *, by_row: bool = False, primes: int = 0) -> str:
    """`words` renames a whole name, or the words of its subscript. A column gets the index i."""
    renamings = tuple((each, words[each]) for each in (name, *name.split("_")) if each in words)
    return _symbol(name, renamings, by_row, primes)


@lru_cache(maxsize=4096)
def _symbol(name: str, renamings: tuple[tuple[str, str], ...], by_row: bool, primes: int) -> str:
    words = dict(renamings)
    renamed = name in words
    base, *rest = [part for part in words.get(name, name).split("_") if part] or ["x"]
    numbered = re.fullmatch(r"([^\W\d]+)(\d+)", base)
    if numbered and (len(numbered[1]) == 1 or numbered[1] in _GREEK):
        base, rest = numbered[1], [numbered[2], *rest]
    latex = _GREEK.get(base) or (base if len(base) == 1 else rf"\mathit{{{base}}}")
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


def _subscript(part: str) -> str:
    return _GREEK.get(part) or (part if part.isdigit() else rf"\mathrm{{{part}}}")


class Symbols:
    """Gives every value a symbol of its own: a name assigned again gains a prime."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = words
        self._taken = {r"\pi"}

    def claim(self, name: str, *, by_row: bool = False) -> str:
        primes = 0
        while (latex := symbol(name, self._words, by_row=by_row, primes=primes)) in self._taken:
            primes += 1
        self._taken.add(latex)
        return latex
