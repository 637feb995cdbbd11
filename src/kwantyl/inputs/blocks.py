"""A system as a job file writes it: groups of elements and of other groups, in braces."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from kwantyl.errors import InputError, at, suggestion
from kwantyl.inputs.spec import InputSpec

GROUPS = ("series", "parallel", "ductile", "correlated")

_VALUES = {
    "name": InputSpec(""),
    "count": InputSpec(1, whole=True, at_least=1, at_most=100_000),
    "t": InputSpec(3.8, at_least=-37, at_most=100),
    "p": InputSpec(0.05, above=0, below=1),
    "weight": InputSpec(1.0, at_least=1e-6, at_most=1e6),
}
_EXAMPLE = (
    "Like { series = [{ t = 3.8, count = 4 }, { parallel = [{ p = 0.01 }, { p = 0.02 }] }] }."
)


@dataclass(frozen=True)
class Block:
    """An element, or a group of `parts`. Its own group holds `count` copies of it."""

    kind: str
    name: str = ""
    count: int = 1
    parts: tuple["Block", ...] = ()
    t: float = 0.0
    # The deviation of an element's resistance, in any one unit.
    weight: float = 1.0


def read_system(raw: Mapping[str, Any]) -> Block:
    with at("input system"):
        system = _block(raw)
        if not system.parts or system.count > 1:
            raise InputError("the whole system must be one group, without a count", _EXAMPLE)
        return system


def _block(raw: Any) -> Block:
    if not isinstance(raw, Mapping):
        raise InputError("an element or a group is written in braces", _EXAMPLE)
    values = {}
    for key, value in raw.items():
        if key in _VALUES:
            with at(key):
                values[key] = _VALUES[key].read(value)
        elif key not in GROUPS:
            raise InputError(f"unknown key '{key}'", suggestion(key, [*GROUPS, *_VALUES]))
    kinds = [key for key in (*GROUPS, "t", "p") if key in raw]
    if len(kinds) != 1:
        cause = f"has both {kinds[0]} and {kinds[1]}" if kinds else "is neither element nor group"
        remedy = f"Give an element its t or its p, and a group one of: {', '.join(GROUPS)}."
        raise InputError(cause, remedy)
    (kind,) = kinds
    if kind == "p":
        values["t"] = 0.0 - NormalDist().inv_cdf(values.pop("p"))
    if kind not in GROUPS:
        return Block("element", **values)
    if "weight" in values:
        raise InputError("a group has no weight of its own", "Give it to the group's elements.")
    if not isinstance(raw[kind], tuple | list) or not raw[kind]:
        raise InputError(f"{kind} takes a list with at least one item", _EXAMPLE)
    parts = []
    for position, part in enumerate(raw[kind], 1):
        with at(f"{kind}, item {position}"):
            parts.append(_block(part))
    return Block(kind, parts=tuple(parts), **values)


def walk(block: Block) -> Iterator[Block]:
    """The block and all inside it, in the order in which they are numbered."""
    yield block
    for part in block.parts:
        yield from walk(part)
