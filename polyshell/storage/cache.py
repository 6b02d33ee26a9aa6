"""Results kept beyond the life of one object: in memory, and on disk if they were costly.

An entry is one property of one object. One on disk carries the fingerprint of the code that wrote it,
and no other code uses it. The fingerprint is computed only when a file is read or written, so a small
query never pays for it. The cache can fail, but never a computation.
"""

import copy
import os
import sys
import threading
from contextlib import suppress
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from polyshell.engine import store as engine
from polyshell.engine.lazy import Lazy, store_of
from polyshell.engine.store import Sources, Store
from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.methods.user_rules import USER_PREFIX
from polyshell.objects.arguments import natural
from polyshell.runtime.fingerprint import code_fingerprint, code_stamp, current_stamp
from polyshell.storage.atomic import path_text
from polyshell.storage.cache_folder import Folder
from polyshell.storage.cache_keys import key_of
from polyshell.storage.origins import ORIGIN_PREFIX, UNKNOWN_ORIGIN

DISK_BYTES = 2_000_000_000
MEMORY_BYTES = 250_000_000
COSTLY_SECONDS = 0.2

_WORTH_MEMORY_SECONDS = 0.01
_BYTES_PER_SECOND = 2e7  # Roughly how fast values are hashed into a key, or written and read again.
_SAMPLE = 8


def weight(value: Any, depth: int = 0) -> float:
    """Roughly the bytes that a value takes. Long collections are judged by their first items."""
    if isinstance(value, np.ndarray):
        if value.ndim == 3:
            return 4 * value.nbytes  # Long integers in words become Python's when they are read or written.
        first = value.flat[:_SAMPLE] if value.dtype == object else ()
        return value.nbytes + sum(map(sys.getsizeof, first)) * value.size / max(1, len(first))
    if isinstance(value, Lazy):
        return sum(weight(part, depth + 1) for part in list(store_of(value).values.values()))
    if hasattr(type(value), "number_of_edges"):
        return 500 * (len(value) + value.number_of_edges())
    if isinstance(value, tuple) and depth < _SAMPLE:
        sample = [weight(item, depth + 1) for item in value[:_SAMPLE]]
        return 50 + sum(sample) * len(value) / max(1, len(sample))
    parts = getattr(value, "__dict__", {}).values() if depth < _SAMPLE and not callable(value) else ()
    return sys.getsizeof(value) + sum(weight(part, depth + 1) for part in parts)


def _is_current(store: Store, sources: Sources) -> bool:
    """Whether these are all rules of ours, or files that this object's own values came from."""
    rules = store.book.rules
    origins = {source for source in sources if source[0].startswith(ORIGIN_PREFIX)}
    if origins:
        own = _operand_sources(store, set()).union(*list(store.sources.values()))
        if not origins <= own or (ORIGIN_PREFIX + UNKNOWN_ORIGIN, 1) in origins:
            return False
    # A rule that is not imported yet is as it was, since the entry is from this very code.
    return all(
        not name.startswith(USER_PREFIX) and (name not in rules or rules[name].version == version)
        for name, version in sources - origins
    )


def _operand_sources(store: Store, seen: set[Store]) -> Sources:
    """All rules that ran for the objects that this one was made from, since its formulas may rest on any."""
    given = (store.values[name] for name in store.given)
    parts = (part for value in given for part in (value if type(value) is tuple else (value,)))
    operands = {store_of(part) for part in parts if isinstance(part, Lazy)} - seen
    seen |= operands
    own = (sources for operand in operands for sources in list(operand.sources.values()))
    return frozenset().union(*own, *(_operand_sources(operand, seen) for operand in operands))


def _own(value: Any) -> Any:
    """A lazy value changes as its properties are computed, so each holder gets a copy of its own."""
    return copy.copy(value) if isinstance(value, Lazy) else value


class Cache:
    """The engine's `Memo`. It imports its parts at first need, so that a small query starts quickly."""

    def __init__(self, folder: Folder, min_seconds: float) -> None:
        self.folder = folder
        self.min_seconds = min_seconds
        self._memory: Any = {}
        self._keys: WeakKeyDictionary[Store, str | None] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def _seconds_to_key(self, store: Store) -> float:
        return (
            0
            if store in self._keys
            else sum(weight(store.values[n]) for n in store.given) / _BYTES_PER_SECOND
        )

    def _entry(self, store: Store, name: str) -> str | None:
        if store not in self._keys:
            self._keys[store] = key_of(store)
        key = self._keys[store]
        return (
            f"{key}-{name}"
            if key and name in store.book.properties and store.book.properties[name].saved
            else None
        )

    def recall(self, store: Store, name: str) -> tuple[dict[str, Any], Sources] | None:
        effort = self._seconds_to_key(store)
        if effort > _WORTH_MEMORY_SECONDS and effort > 10 * store.price(name):
            return None
        if hit := self._look_up(store, name):
            return hit
        # What a rule gave beside a value that was recalled may spare a costly step.
        used = {rule for rule, _ in frozenset().union(*store.sources.values())} & store.book.rules.keys()
        beside = {other for rule in used for other in store.book.rules[rule].gives} - store.values.keys()
        if beside and store.price(name) > _WORTH_MEMORY_SECONDS:
            return next(filter(None, (self._look_up(store, other) for other in sorted(beside))), None)
        return None

    def _look_up(self, store: Store, name: str) -> tuple[dict[str, Any], Sources] | None:
        entry = self._entry(store, name)
        if entry is None:
            return None
        with self._lock:
            found = self._memory.get(entry)
        if found is None and (found := self._read(store, entry)):
            self._remember(entry, *found)
        if found is None or not _is_current(store, found[1]):
            return None
        return {name: _own(found[0])}, found[1]

    def keep(self, store: Store, values: dict[str, Any], sources: Sources, seconds: float) -> None:
        worth = min(self.min_seconds, _WORTH_MEMORY_SECONDS)
        if seconds < worth or seconds < self._seconds_to_key(store):
            return
        sources |= _operand_sources(store, set())
        if not _is_current(store, sources):
            return
        for name, value in values.items():
            if entry := self._entry(store, name):
                self._remember(entry, _own(value), sources)
                if seconds >= self.min_seconds * (1 + weight(value) / _BYTES_PER_SECOND):
                    self._write(entry, value, sources)

    def _remember(self, entry: str, value: Any, sources: Sources) -> None:
        from cachetools import LRUCache

        size = 1000 + weight(value)
        with self._lock:
            if type(self._memory) is dict:
                self._memory = LRUCache(MEMORY_BYTES, lambda item: item[2])
            if size <= MEMORY_BYTES:
                self._memory[entry] = value, sources, size

    def _read(self, store: Store, entry: str) -> tuple[Any, Sources] | None:
        with suppress(PolyshellError, ValueError, TypeError, KeyError, MemoryError, RecursionError):
            if content := self.folder.get(entry):
                import json

                from polyshell.storage.stores import sources_in
                from polyshell.storage.values import decode

                data = json.loads(content)
                is_ours = data["stamp"] == code_stamp() or data["code"] == code_fingerprint()
                if is_ours and _is_current(store, sources := sources_in(data["rules"])):
                    return decode(data["value"], None), sources
        return None

    def _write(self, entry: str, value: Any, sources: Sources) -> None:
        import json

        from polyshell.storage.values import encode

        if (code := code_fingerprint()) is None or (stamp := current_stamp()) is None:
            return
        with suppress(PolyshellError, MemoryError):
            data: dict[str, Any] = {"code": code, "stamp": stamp, "rules": dict(sorted(sources))}
            data["value"] = encode(value, patience=COSTLY_SECONDS)
            self.folder.put(entry, json.dumps(data).encode())

    def forget(self) -> None:
        with self._lock:
            self._memory = {}


def _is_switched_off() -> bool:
    return os.environ.get("POLYSHELL_CACHE", "").strip().lower() == "off"


def _default_folder() -> str:
    if (named := os.environ.get("POLYSHELL_CACHE")) and not _is_switched_off():
        return named
    if sys.platform == "linux":  # As platformdirs has it, whose import would slow every command.
        return os.path.join(os.environ.get("XDG_CACHE_HOME", "").strip() or "~/.cache", "polyshell")
    from platformdirs import user_cache_dir

    return user_cache_dir("polyshell", appauthor=False)


def use_cache(
    folder: str | os.PathLike[str] | Literal[True, False] | None = None,
    *,
    max_bytes: int = DISK_BYTES,
    min_seconds: float = COSTLY_SECONDS,
) -> None:
    """From now on keep results, so that equal input finds them again. `use_cache(False)` stops that.

    Results that took `min_seconds` also go to `folder`, which stays within `max_bytes`. Without a
    folder, the variable POLYSHELL_CACHE names it or is `off`; failing that it is the user's cache folder.

    >>> use_cache("results", min_seconds=0)
    >>> Polyhedron(vertices=[[0], [1]]).n_facets
    2
    >>> P = Polyhedron(vertices=[[1], [0]])
    >>> P.n_facets, P.history[-1].note
    (2, 'cache hit')
    >>> use_cache(False)
    """
    if not isinstance(min_seconds, int | float) or not min_seconds >= 0:
        raise InputError(f"min_seconds must be a number of at least 0, not {excerpt(min_seconds)}")
    size = natural(max_bytes, "max_bytes")
    if not isinstance(folder, bool | None):
        folder = path_text(folder)
    if folder is False or folder == "off" or (folder in (None, True) and _is_switched_off()):
        engine.memo = None
    else:
        path = path_text(_default_folder() if folder is None or folder is True else folder)
        engine.memo = Cache(Folder(os.path.abspath(path), size), min_seconds)


class Info(NamedTuple):
    """The state of the folder. `is_on` tells whether the commands would use it."""

    folder: str
    entries: int
    size: int
    max_bytes: int
    is_on: bool

    def __str__(self) -> str:
        state = "" if self.is_on else " (off, by POLYSHELL_CACHE)"
        size = f"{self.size / 1e6:,.1f} MB of at most {self.max_bytes / 1e6:,.0f} MB"
        return f"folder:  {self.folder}{state}\nentries: {self.entries}\nsize:    {size}"


def _folder() -> Folder:
    if isinstance(engine.memo, Cache):
        return engine.memo.folder
    return Folder(os.path.abspath(path_text(_default_folder())), DISK_BYTES)


def info() -> Info:
    """What the folder in use holds; with the cache off, the folder that the commands would use."""
    folder = _folder()
    return Info(
        folder.path, *folder.usage(), folder.max_bytes, engine.memo is not None or not _is_switched_off()
    )


def clear() -> Info:
    """Remove every entry, and no other file. Returns what there was."""
    before = info()
    if isinstance(engine.memo, Cache):
        engine.memo.forget()
    _folder().clear()
    return before
