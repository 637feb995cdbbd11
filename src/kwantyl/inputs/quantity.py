"""Numbers and units as engineers type them. Raw text never reaches pint, which reads 1,5 as 15."""

import math
import re
from functools import lru_cache
from typing import Any

from kwantyl.errors import InputError, suggestion
from kwantyl.units import ONE, Unit, join, u

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "⋅": "*", "·": "*", "×": "*"})
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)"
    r"(?:[eE](?P<exponent>[+-]?[0-9]{1,4})| ?[*x] ?10\^(?P<power>[+-]?[0-9]{1,4}))? ?(?P<unit>.*)"
)
_FACTOR = re.compile(r" ?([*/.]?) ?([^\W\d]+|%|°|\([^()]+\))(?:(?:\^|\*\*)?(-?\d{1,2}(?:\.\d+)?))?")
_SPELLINGS = {"%": "percent", "°": "degree", "µm": "um", "μm": "um"}
# These stay themselves in any letter case: nobody sizes steel in millinewtons or megametres.
_ANY_CASE = "mm cm kN MN Nm Nmm kNm kNcm kNmm MNm Pa kPa MPa GPa deg"
_BY_CASE = {name.lower(): name for name in _ANY_CASE.split()}
_OTHER_MEANING = ("mN", "mNm", "mPa", "Mm", "nm", "nM")


def _tidied(text: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    return " ".join(text.translate(_SIGNS).split())


def read_quantity(text: str, decimal_mark: str = "") -> Any:
    """A number, or a quantity if the text has a unit. `decimal_mark` settles a lone `1,500`."""
    found = _QUANTITY.fullmatch(_tidied(text))
    if not found:
        raise InputError(f"'{text}' is not a number", "Write it like 0.09, 1,5 kN or 652 cm4.")
    exponent = found["exponent"] or found["power"] or "0"
    digits = _plain_digits(found["digits"], decimal_mark)
    number = float(f"{found['sign']}{digits}e{exponent}")
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large", "Check its exponent.")
    whole = number.is_integer() and abs(number) < 2**53
    return join(int(number) if whole else number, read_unit(found["unit"]))


def _plain_digits(digits: str, decimal_mark: str) -> str:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        mark = digits[-4]
        if decimal_mark:
            return digits.replace(mark, "." if mark == decimal_mark else "")
        if mark == ",":
            fraction, thousands = digits.replace(",", "."), digits.replace(",", "")
            raise InputError(
                f"'{digits}' may be {float(fraction):g} or {thousands}",
                f"Write {fraction} or {thousands}.",
            )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", digits)
    if grouped:
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
    if re.fullmatch(r"\d+[.,](?:\d{3} )+\d+", digits):
        return digits.replace(" ", "").replace(",", ".")
    raise InputError(
        f"'{digits}' is not a number", "Group digits in threes, with one decimal mark."
    )


@lru_cache(maxsize=512)
def read_unit(text: str) -> Unit:
    """`kN/m2`, `cm⁴`, `kN·m`; nothing or `-` for a plain number."""
    rest = re.sub(r"^(-$|1 ?(?=/))", "", _tidied(text))
    unit = ONE
    divided = False
    while rest:
        factor = _FACTOR.match(rest)
        if not factor or (divided and factor[1] != "/"):
            raise InputError(
                f"'{text}' cannot be read as a unit", "Write it like kN, cm4, kN/m2 or kN/(m*K)."
            )
        divided = factor[1] == "/"
        name, power = factor[2], float(factor[3] or 1) * (-1 if divided else 1)
        base = read_unit(name[1:-1]) if name.startswith("(") else _named_unit(name)
        unit = unit * base ** (int(power) if power.is_integer() else power)
        rest = rest[factor.end() :]
    return unit


def _named_unit(name: str) -> Any:
    known = list(u)
    name = _SPELLINGS.get(name, name)
    if name not in known and name not in _OTHER_MEANING:
        name = _BY_CASE.get(name.lower(), name)
    if name not in known and not (len(name) > 3 and name.removesuffix("s") in known):
        remedy = suggestion(name, known)
        if name in ("ton", "tons", "T"):
            remedy = "Write t for 1000 kg, or give a force in kN."
        raise InputError(f"unknown unit '{name}'", remedy)
    return u.Unit(name)
