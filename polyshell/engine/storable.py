"""The classes whose instances files may hold. A file names a tag, never a module or a function."""

from collections.abc import Callable
from typing import TypeVar

C = TypeVar("C", bound=type)

STORABLE: dict[str, type] = {}


def storable(tag: str) -> Callable[[C], C]:
    """Let a class be saved under a tag that must never change.

    A NamedTuple is saved by its fields. Any other class has `_parts()`, which returns the keyword
    arguments that rebuild it: numbers, text, tuples, arrays, set families and storable objects.
    """

    def register(cls: C) -> C:
        STORABLE[tag] = cls
        return cls

    return register
