"""Dataclasses to JSON's types, and back with each type checked."""

from dataclasses import is_dataclass
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints


def fields_of(item: Any) -> dict[str, Any]:
    """For `json.dumps`, which then never holds a second copy of a whole record."""
    return {name: getattr(item, name) for name in item.__dataclass_fields__}


_hints = cache(get_type_hints)


def load(kind: Any, data: Any) -> Any:
    if kind is Any:
        return data
    if isinstance(kind, UnionType):
        return None if data is None else load(get_args(kind)[0], data)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(data, dict):
        hints = _hints(kind)
        return kind(**{key: load(hints[key], data[key]) for key in hints if key in data})
    if get_origin(kind) is tuple and isinstance(data, list):
        return tuple(load(get_args(kind)[0], each) for each in data)
    if get_origin(kind) is dict and isinstance(data, dict):
        return {key: load(get_args(kind)[1], each) for key, each in data.items()}
    if type(data) is kind or (kind is float and type(data) is int):
        return data
    raise TypeError(f"expected {kind.__name__}, found {type(data).__name__}")
