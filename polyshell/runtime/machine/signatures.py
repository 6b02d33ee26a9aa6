"""The types of a kernel's arguments. Machine code is made for one signature at a time."""

from typing import Any, NamedTuple

import numpy as np


class Array(NamedTuple):
    dtype: str
    ndim: int
    layout: str
    """C or F where the array is contiguous by rows or by columns, and otherwise A."""


class Record(NamedTuple):
    """A tuple or a NamedTuple of the class `kind`."""

    kind: type
    parts: tuple[Any, ...]


Signature = Array | Record | str
"""A scalar is described by the name of its dtype, and None by `NONE`."""

NONE = "none"
PYTHON_SCALARS = {bool: "bool", int: "int64", float: "float64", type(None): NONE}


def signature(value: Any) -> Any:
    """The signature of an argument or of the tuple of all arguments; None if machine code cannot take it."""
    kind = type(value)
    if kind is np.ndarray:
        dtype, flags = value.dtype, value.flags
        if dtype.kind not in "biuf" or not dtype.isnative or not flags.aligned:
            return None
        return Array(
            dtype.name, value.ndim, "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        )
    if kind in PYTHON_SCALARS:
        return None if kind is int and not -(2**63) <= value < 2**63 else PYTHON_SCALARS[kind]
    if isinstance(value, tuple):
        parts = []
        for item in value:
            if (part := signature(item)) is None:
                return None
            parts.append(part)
        return Record(kind, tuple(parts))
    return value.dtype.name if isinstance(value, np.bool_ | np.integer | np.floating) else None
