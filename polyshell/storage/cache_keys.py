"""The key of an object in the cache: a hash of all that defines it.

Rows count up to order, positive scaling and repeats. The names of the variables count too, since
results carry them.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from polyshell.engine.lazy import Lazy, store_of
from polyshell.engine.store import Store
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, distinct, primitive

_SCHEME = b"polyshell cache 2"


def key_of(store: Store) -> str | None:
    """The object's key, or None if one of the values that define it cannot be encoded."""
    digest = hashlib.sha256(_SCHEME)
    try:
        for piece in _store_pieces(store):
            digest.update(b"%d:" % len(piece))
            digest.update(piece)
    except (InputError, RecursionError):
        return None
    return digest.hexdigest()


def _store_pieces(store: Store) -> Iterator[bytes]:
    yield f"{store.book.noun} {len(store.given)}".encode()
    for name in sorted(store.given):
        value = store.values[name]
        yield name.encode()
        yield from _pieces(_canonical(value) if name in ("h_description", "v_description") else value)


def _canonical(description: Description) -> tuple[Matrix, ...]:
    rows, linear = map(primitive, description)
    leading = linear[np.arange(len(linear)), (linear != 0).argmax(axis=1)]
    linear = np.where(leading[:, None] < 0, -linear, linear)
    return rows[distinct(rows)], linear[distinct(linear)]


def _pieces(value: Any) -> Iterator[bytes]:
    if value is None or type(value) is str or (type(value) is int and value.bit_length() < 64):
        yield ascii(value).encode()
    elif isinstance(value, np.ndarray) and value.dtype == np.int64:
        yield f"int64 {value.shape}".encode()
        yield value.astype("<i8", copy=False).tobytes()
    elif isinstance(value, np.ndarray) and value.dtype.kind == "f":
        yield f"{value.dtype.name} {value.shape}".encode()
        yield value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes()
    elif isinstance(value, Lazy):
        yield from _store_pieces(store_of(value))
    elif isinstance(value, tuple):
        yield f"{type(value).__name__} {len(value)}".encode()
        for item in value:
            yield from _pieces(item)
    elif hasattr(value, "_definition"):
        yield from _pieces(value._definition())
    else:
        from polyshell.storage.values import encode

        yield ascii(encode(value, patience=0)).encode()
