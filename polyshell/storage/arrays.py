"""Integer arrays and set families in our format: as lines of text, which need no object for a number."""

import math
from typing import Any

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.family import Family
from polyshell.exact.matrix import LIMIT, Matrix, height
from polyshell.text.limits import MAX_ENTRIES
from polyshell.text.printing import blocks, format_matrix
from polyshell.text.scanning import scan
from polyshell.text.source import LineError

_MOST_AXES = 8


def require(condition: Any, problem: str) -> None:
    if not condition:
        raise InputError(problem)


def is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value <= MAX_ENTRIES


def checked_shape(shape: Any) -> tuple[int, ...]:
    require(type(shape) is list and len(shape) <= _MOST_AXES and all(map(is_count, shape)), "a bad shape")
    return tuple(shape)


def _text(matrix: Matrix, separator: bytes) -> str:
    if matrix.dtype != object:
        matrix = matrix.astype(np.int64 if height(matrix) < LIMIT else object, copy=False)
    return b"".join(map(format_matrix, blocks(matrix)))[:-1].replace(b"\n", separator).decode()


def to_line(values: Matrix) -> str:
    """Integers between spaces."""
    return _text(values.reshape(-1, 1), b" ")


def to_lines(array: Matrix) -> list[str]:
    """A line for each run along the last axis."""
    if not array.size:
        return []
    return (
        [to_line(array)] if array.ndim < 2 else _text(array.reshape(-1, array.shape[-1]), b"\n").split("\n")
    )


def from_line(text: Any) -> Matrix:
    require(type(text) is str, "integers must be given as text")
    try:
        integers, denominators, powers = scan(text).numbers
    except LineError as error:
        raise InputError(error.problem) from None
    require(powers is None and (denominators is None or (denominators == 1).all()), "a number is not whole")
    return integers


def from_lines(lines: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Matrix:
    require(type(lines) is list, "an array needs a list of rows")
    integers = from_line("\n".join(lines))
    require(len(integers) == math.prod(shape), "an array does not have its declared shape")
    array = integers.astype(dtype, copy=False)
    require(array is integers or (array == integers).all(), f"a number does not fit in {dtype}")
    return array.reshape(shape)


def encode_family(family: Family) -> dict[str, Any]:
    return {
        "universe": int(family.universe),
        "sizes": to_line(family.sizes),
        "members": to_line(family.members),
    }


def decode_family(data: dict[str, Any]) -> Family:
    """Kernels index by the members without looking, so every one is checked."""
    universe, sizes, members = data["universe"], from_line(data["sizes"]), from_line(data["members"])
    require(is_count(universe), "a family of sets has a bad universe")
    require(((sizes >= 0) & (sizes <= len(members))).all(), "a set has a bad size")
    require(sizes.sum() == len(members), "the sizes of the sets disagree with their members")
    require(((members >= 0) & (members < universe)).all(), "a member of a set is out of range")
    family = Family.from_sizes(sizes, members, universe)
    require((np.diff(family.owners * universe + family.members) > 0).all(), "a set is not in rising order")
    return family
