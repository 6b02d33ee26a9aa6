"""The names that the shell offers without an import. Each is imported when a program first mentions it."""

from fractions import Fraction
from typing import Any

import polyshell
from polyshell.engine.lazy import Lazy


def ready_names() -> list[str]:
    return sorted({*polyshell.__all__, "Fraction"})


def ready_value(name: str) -> Any:
    return Fraction if name == "Fraction" else getattr(polyshell, name)


def property_names() -> set[str]:
    """The properties of every kind of lazy object in use."""
    return {name for kind in Lazy.__subclasses__() for name in kind._book.public_names}
