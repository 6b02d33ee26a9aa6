"""Values as JSON data, and back. docs/guide/saving.md is the specification.

A JSON list is a tuple, and a JSON object has one key: a tag, which says how to read what follows.
Tags never change their meaning. A value is whole in itself, with no references, so one that this
release cannot read can be carried to the next save as it is.
"""

import inspect
import math
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from polyshell.engine.lazy import Lazy
from polyshell.engine.storable import STORABLE, TAGS
from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.exact.family import Family
from polyshell.exact.matrix import is_rational
from polyshell.exact.numbers import Irrational, format_number, parse_number
from polyshell.storage import arrays, classes, stores
from polyshell.storage.arrays import require
from polyshell.storage.classes import UnknownFormError
from polyshell.storage.origins import UNKNOWN_ORIGIN
from polyshell.storage.stores import UnsavableError
from polyshell.text.source import MAX_NESTING

_SAFE_INTEGER = 1 << 53  # Other programs read larger JSON numbers as floats.
_COLLECTIONS: dict[str, Any] = {"list": list, "set": set, "frozenset": frozenset}
_ARRAY_TYPES = {"bool", "object", "float32", "float64"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def encode(value: Any, patience: float = math.inf) -> Any:
    """A value as data for `json.dumps`. Raises UnsavableError if files cannot hold it.

    A polyhedron made by an operation needs rows of its own, which may take `patience` seconds.

    >>> encode((1, Fraction(1, 2), frozenset({3})))
    [1, {'fraction': '1/2'}, {'frozenset': [3]}]
    """
    return _Encoder(patience)(value)


def decode(data: Any, origin: str | None = UNKNOWN_ORIGIN) -> Any:
    """The inverse of `encode`, for data that nobody has checked. Raises InputError if it is wrong.

    `origin` identifies the file that the data came from. It is None if this very code wrote the data.

    >>> decode(encode(Polyhedron(vertices=[[0], [1]]))).n_facets
    2
    """
    try:
        return _decode(data, 0, origin)
    except PolyshellError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        raise InputError(f"the saved data is malformed ({excerpt(error, 80)})") from None


class _Encoder:
    def __init__(self, patience: float) -> None:
        self.patience = patience
        self.enclosing: list[int] = []

    def __call__(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, str) or (kind is int and abs(value) < _SAFE_INTEGER):
            return value
        if id(value) in self.enclosing or len(self.enclosing) >= MAX_NESTING // 2:
            raise UnsavableError("a value that holds itself, or is nested too deeply, cannot be saved")
        self.enclosing.append(id(value))
        try:
            if kind is tuple:
                return list(map(self, value))
            if isinstance(value, np.bool_ | np.integer | np.floating):
                return self(value.item())
            return dict([self._tagged(value)])
        finally:
            self.enclosing.pop()

    def _fields(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self(part) for name, part in parts.items()}

    def _tagged(self, value: Any) -> tuple[str, Any]:
        kind = type(value)
        if kind in (int, Fraction, float):
            return kind.__name__.lower(), format_number(value)
        if kind in _COLLECTIONS.values():
            items = sorted(value) if kind is not list and set(map(type, value)) == {int} else value
            return kind.__name__, list(map(self, items))
        if kind is dict:
            return "dict", [[self(key), self(item)] for key, item in value.items()]
        if kind is np.ndarray and value.dtype.name in _ARRAY_TYPES:
            return "array", self._array(value)
        if kind is Family:
            return "family", arrays.encode_family(value)
        if isinstance(value, Lazy):
            return "object", stores.take_apart(value, self, self.patience)
        if classes.is_in_files(kind):
            return TAGS[kind], self._fields(classes.parts_of(value))
        return self._of_library(value)

    def _of_library(self, value: Any) -> tuple[str, Any]:
        networkx, sympy = sys.modules.get("networkx"), sys.modules.get("sympy")
        if isinstance(value, Irrational):
            return "algebraic", self(_module("exact.fields.element").to_data(value))
        if networkx and type(value) in (networkx.Graph, networkx.DiGraph):
            return "graph", self._fields(_module("storage.graphs").take_apart(value))
        if sympy and (tree := _module("storage.symbolic").take_apart(value)):
            return "symbolic", list(map(self, tree))
        raise UnsavableError(f"a value of the type {type(value).__name__} cannot be saved")

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        head = {"type": array.dtype.name, "shape": list(array.shape)}
        if array.dtype.kind != "f" and is_rational(array):
            return head | {"rows": arrays.to_lines(array)}
        return head | {"entries": list(map(self, array.ravel().tolist()))}


def _module(name: str) -> Any:
    return import_module(f"polyshell.{name}")


def _decode(data: Any, depth: int, origin: str | None) -> Any:
    if data is None or type(data) in (bool, str, int):
        return data
    require(depth < MAX_NESTING, f"the data is nested beyond the limit of {MAX_NESTING} levels")

    def inner(part: Any) -> Any:
        return _decode(part, depth + 1, origin)

    if type(data) is list:
        return tuple(data if set(map(type, data)) == {int} else map(inner, data))
    if type(data) is not dict or len(data) != 1:
        raise UnknownFormError(f"{excerpt(data)} is no value that this release knows")
    ((tag, body),) = data.items()
    if tag in _COLLECTIONS:
        return _COLLECTIONS[tag](inner(body))
    if tag in _READERS:
        return _READERS[tag](body, inner)
    if tag == "object":
        return stores.put_together(body, inner, origin)
    cls = classes.looked_up(lambda: STORABLE.get(tag))
    if not classes.is_in_files(cls):
        raise UnknownFormError(f"this release does not know values tagged {excerpt(tag)}")
    return _built(classes.builder(cls), body, inner)


@cache
def _parameters(build: Any) -> frozenset[str]:
    return frozenset(inspect.signature(build).parameters)


def _built(build: Any, body: dict[str, Any], inner: Callable[[Any], Any]) -> Any:
    """What a class or function makes of named parts. A part from a later release may change the meaning."""
    for name in body.keys() - _parameters(build):
        raise UnknownFormError(f"this release does not know the part {excerpt(name)}")
    return build(**{name: inner(part) for name, part in body.items()})


def _array(body: dict[str, Any], inner: Callable[[Any], Any]) -> np.ndarray:
    if body["type"] not in _ARRAY_TYPES:
        raise UnknownFormError(f"this release does not know arrays of {excerpt(body['type'])}")
    shape, dtype = arrays.checked_shape(body["shape"]), np.dtype(body["type"])
    if "rows" in body:
        return arrays.from_lines(body["rows"], shape, dtype)
    return np.fromiter(map(inner, body["entries"]), dtype).reshape(shape)


def _integer(text: str, _: Any) -> int:
    value = parse_number(text)
    require(type(value) is int, f"{excerpt(text)} is not an integer")
    return int(value)


def _symbolic(body: list[Any], inner: Callable[[Any], Any]) -> Any:
    name, *operands = body
    build = _module("storage.symbolic").builder(name)
    if build is None:
        raise UnknownFormError(f"this release does not know the operation {excerpt(name)}")
    return build(*map(inner, operands))


_READERS: dict[str, Callable[[Any, Callable[[Any], Any]], Any]] = {
    "int": _integer,
    "fraction": lambda body, _: Fraction(parse_number(body)),
    "float": lambda body, _: float(body),
    "dict": lambda body, inner: dict(inner(body)),
    "array": _array,
    "family": lambda body, _: arrays.decode_family(body),
    "algebraic": lambda body, inner: _module("exact.fields.element").from_data(*inner(body)),
    "graph": lambda body, inner: _built(_module("storage.graphs").put_together, body, inner),
    "symbolic": _symbolic,
}
