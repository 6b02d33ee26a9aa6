"""A lazy object in our format: the properties that define it, and those derived, each with its rules.

What this release cannot interpret stays in `Store.foreign` as it was read, and is written again.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy
from polyshell.engine.store import Sources, Store
from polyshell.errors import InputError, excerpt
from polyshell.formats.arrays import require
from polyshell.formats.consistency import check
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.rules.extension import USER_PREFIX

DESCRIPTIONS = ("h_description", "v_description")
_CONTACTS = ("h_contacts", "v_contacts")  # They only serve to find the incidences.


class UnsavableError(InputError):
    """Files cannot hold this value."""


class UnknownFormError(InputError):
    """The data may be right, but only a later release can read it."""


@cache
def import_classes() -> None:
    """Import every module that may declare a class for files. A file never names one."""
    for package in map(import_module, ("polyshell.objects", "polyshell.constructions")):
        for file in sorted(os.listdir(package.__path__[0])):
            if file.endswith(".py") and not file.startswith(("_", ".")):
                import_module(f"{package.__name__}.{file[:-3]}")


def _classes(base: type[Lazy] = Lazy) -> Iterator[type[Lazy]]:
    for cls in base.__subclasses__():
        if "_book" in vars(cls):
            yield cls
        yield from _classes(cls)


def _class_of(noun: str) -> type[Lazy]:
    if all(cls._book.noun != noun for cls in _classes()):
        import_classes()
    for cls in _classes():
        if cls._book.noun == noun:
            return cls
    raise UnknownFormError(f"this release does not know objects of the type {excerpt(noun)}")


def is_saved(book: Rulebook, name: str) -> bool:
    """A public property always is, even one that the cache leaves out as quick to make again."""
    declared = book.properties.get(name)
    return declared is not None and (declared.saved or declared.public)


def _label(book: Rulebook, name: str) -> str:
    """A user's property is marked, so that a later release's property of that name is not taken for it."""
    givers = book.givers(name)
    own = givers and all(rule.name.startswith(USER_PREFIX) for rule in givers) and name != "ambient_dim"
    return USER_PREFIX + name if own else name


def _definition(saved: Lazy, patience: float) -> set[str]:
    """The properties to save as given. An operation's result is defined by operands that are not saved."""
    store = saved._store
    kept = {name for name in store.given if is_saved(store.book, name)}
    if not isinstance(saved, Polyhedron) or kept.intersection((*DESCRIPTIONS, "incidences")):
        return kept
    if has_coordinates(store.values):
        names = (min(DESCRIPTIONS, key=store.price), "ambient_dim", "variables")
    else:
        names = ("incidences", "n_vertices", "n_rays")
    if store.price(names[0]) > patience:
        raise UnsavableError("its rows are not known yet")
    for name in names:
        store.get(name)
    return kept.union(names)


def take_apart(saved: Lazy, encode: Callable[[Any], Any], patience: float) -> dict[str, Any]:
    """The record of an object. A derived value that files cannot hold is left out."""
    store, book = saved._store, saved._book
    given = _definition(saved, patience)
    derived = dict(store.foreign)
    for name, value in list(store.values.items()):
        spent = name in _CONTACTS and "incidences" in store.values
        if name not in given and is_saved(book, name) and not spent:
            with suppress(UnsavableError):
                rules = dict(sorted(store.sources.get(name, ())))
                derived[_label(book, name)] = {"rules": rules, "value": encode(value)}
    return {
        "type": book.noun,
        "given": {name: encode(store.values[name]) for name in sorted(given)},
        "derived": dict(sorted(derived.items())),
    }


def put_together(record: dict[str, Any], decode: Callable[[Any], Any]) -> Lazy:
    """The object of a record. A value is dropped if a rule behind it has been corrected since."""
    cls = _class_of(record["type"])
    for name in record["given"]:
        if name not in cls._book.properties:
            import_classes()
        if not is_saved(cls._book, name):
            raise UnknownFormError(f"this release does not know the property {excerpt(name)}")
    loaded = cls._from(**{name: decode(data) for name, data in record["given"].items()})
    for label, entry in record["derived"].items():
        try:
            _take_in(loaded._store, label, entry, decode)
        except UnknownFormError:
            loaded._store.foreign[label] = entry
    check(loaded)
    return loaded


def _take_in(store: Store, label: str, entry: dict[str, Any], decode: Callable[[Any], Any]) -> None:
    book, name = store.book, label.removeprefix(USER_PREFIX)
    if name == label and name not in book.properties:
        import_classes()
    if not is_saved(book, name) or _label(book, name) != label:
        raise UnknownFormError(label)
    sources = sources_in(entry["rules"])
    if all(rule not in book.rules or book.rules[rule].version <= version for rule, version in sources):
        store.adopt({name: decode(entry["value"])}, sources)


def sources_in(rules: Any) -> Sources:
    require(type(rules) is dict and set(map(type, rules.values())) <= {int}, "a rule has no version")
    return frozenset(rules.items())
