"""Numerics that fit on no line of a sheet. Nothing here reads, writes or prints."""

import importlib.util
import sys

import numpy


def _load_on_first_use(part: str) -> None:
    name = f"numpy.{part}"
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, part, module)


# scipy would load every part of numpy as it starts, and these take a third of its time.
for _part in ("f2py", "testing", "ma", "polynomial"):
    _load_on_first_use(_part)
