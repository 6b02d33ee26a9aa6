"""Today's objects in place of the classes and functions that the first release's pickles name."""

import copyreg
from functools import cache
from importlib import import_module
from typing import Any, ClassVar

from polyshell.storage import pickles


class _Scratch(tuple[Any, ...]):
    def __new__(cls, *fields: Any) -> "_Scratch":
        return super().__new__(cls, fields)


class _FormerTuple(tuple[Any, ...]):
    """Stands for a named tuple whose class has changed since.

    From protocol 2 on, a pickle calls `__new__`, and gets today's object. The earlier protocols
    insist on a tuple, so there an instance of this class stays, and forwards to today's object.
    """

    _tag: ClassVar[str]
    _old_fields: ClassVar[tuple[str, ...]]

    def __new__(cls, *fields: Any) -> Any:
        return pickles._restore(cls._tag, dict(zip(cls._old_fields, fields, strict=True)))

    def __getattribute__(self, name: str) -> Any:
        return getattr(type(self)._today(self), name)

    def _today(self) -> Any:
        own = object.__getattribute__(self, "__dict__")
        if not own:
            own["today"] = type(self)(*tuple.__iter__(self))
        return own["today"]

    def __repr__(self) -> str:
        return repr(type(self)._today(self))

    def __eq__(self, other: object) -> bool:
        return type(self)._today(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(type(self)._today(self))


def _public(name: str) -> Any:
    package = import_module("polyshell")
    for home in (package, package.polytopes):
        if name in home.__all__:
            return getattr(home, name)
    return getattr(package.Polyhedron, name)


def _named_tuple(name: str, tag: str, fields: tuple[str, ...]) -> Any:
    cls: Any = pickles.class_of(tag)
    if getattr(cls, "_fields", None) == fields and tuple in cls.__mro__:
        return cls
    former: Any = type(name, (_FormerTuple,), {"_tag": tag, "_old_fields": fields})
    copyreg.pickle(former, lambda value: pickles.reduced(former._today(value)))
    return former


@cache
def stand_in(name: str, meaning: str | tuple[str, str]) -> Any:
    """What a pickle gets for an old name, given its entry in the table of old_names.py."""
    if isinstance(meaning, tuple):
        return _named_tuple(name, meaning[0], tuple(meaning[1].split()))
    if meaning == "public":
        return _public(name)
    if meaning == "error":
        return pickles.error_class(name) or pickles.error_class("InputError")
    if meaning == "scratch":
        return _Scratch
    return pickles.algebraic if meaning == "algebraic" else pickles.class_of(meaning)
