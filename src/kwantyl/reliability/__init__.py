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


# scipy would load every part of numpy as it starts, and these two take a quarter of its time.
_load_on_first_use("f2py")
_load_on_first_use("testing")
