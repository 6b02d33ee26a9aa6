"""The classes whose instances pickles and files may hold. Both name a tag, never a module."""

import copyreg
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

C = TypeVar("C", bound=type)

STORABLE: dict[str, type] = {}
"""The class of each tag."""

TAGS: dict[type, str] = {}
ONLY_IN_PICKLES: set[type] = set()


def storable(tag: str, *, in_files: bool = True) -> Callable[[C], C]:
    """Let a class be pickled and saved under a tag that must never change.

    A NamedTuple is stored by its fields. Any other class has `_parts()`, which returns the keyword
    arguments that rebuild it: numbers, text, tuples, arrays, set families and storable objects.
    The parts go to the class method `_from_parts` if the class has its own, or else to the constructor.
    Parts that a release has written must be accepted by every later one.

    With `in_files=False` the class is only pickled. It may then also be a plain subclass of tuple,
    frozenset or str, or have `__getstate__` and `__setstate__` in place of parts.
    """

    def register(cls: C) -> C:
        STORABLE[tag], TAGS[cls] = cls, tag
        if not in_files:
            ONLY_IN_PICKLES.add(cls)
        copyreg.pickle(cls, lambda value: pickles().reduced(value))
        if hasattr(cls, "_parts") and not hasattr(cls, "__setstate__"):
            cls.__setstate__ = lambda value, state: pickles().fill_from_attributes(value, state)  # type: ignore[attr-defined]
        return cls

    return register


def pickles() -> Any:
    """The module that writes and reads pickles. It lives on a higher floor, and loads at first need."""
    return import_module("polyshell.storage.pickles")
