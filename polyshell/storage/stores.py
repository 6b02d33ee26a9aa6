"""What is stored of a lazy object: the properties that define it, and those derived, each with its rules.

Files and pickles share this. What this release cannot interpret in a file stays in `Store.foreign`
as it was read, and is written again.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from polyshell.engine.declarations import Rule, Rulebook
from polyshell.engine.lazy import Lazy, store_of
from polyshell.engine.store import Sources
from polyshell.errors import InputError, excerpt
from polyshell.methods.user_rules import USER_PREFIX
from polyshell.objects.cloud import given_generators
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.storage.arrays import require
from polyshell.storage.classes import UnknownFormError, lazy_class, looked_up
from polyshell.storage.consistency import check
from polyshell.storage.origins import ORIGIN_PREFIX

DESCRIPTIONS = ("h_description", "v_description")
_CONTACTS = ("h_contacts", "v_contacts")  # They only serve to find the incidences.

Rules = dict[str, int]


class UnsavableError(InputError):
    """Files cannot hold this value."""


class Contents(NamedTuple):
    """`derived` has a value and its rules under each label. The fields are the keys of a pickle's state."""

    given: dict[str, Any]
    derived: dict[str, tuple[Any, Rules]]
    history: list[Any]
    foreign: dict[str, Any]


def is_saved(book: Rulebook, name: str) -> bool:
    """Whether the property is saved. Every public one is, even if the cache leaves it out as cheap."""
    declared = book.properties.get(name)
    return declared is not None and (declared.saved or declared.public)


def _label(book: Rulebook, name: str) -> str:
    """A user's property is marked, so that a later release's property of that name is not taken for it."""
    # The rules that are imported already settle most names, without importing more.
    own = _are_users(book.index.givers.get(name, ())) and _are_users(book.givers(name))
    return USER_PREFIX + name if (own and name != "ambient_dim") or name not in book.properties else name


def _are_users(rules: Sequence[Rule]) -> bool:
    return bool(rules) and all(rule.name.startswith(USER_PREFIX) for rule in rules)


def _name_of(book: Rulebook, label: str) -> str | None:
    """The property that a label stands for. None if this release has none, or another of that name."""
    name = label.removeprefix(USER_PREFIX)
    return name if _is_kept(book, name) and _label(book, name) == label else None


def _is_kept(book: Rulebook, name: str) -> bool:
    """A name that nothing declares is that of a user's value, which came without its rule."""
    return not is_declared(book, name) or is_saved(book, name)


def contents_of(lazy: Lazy) -> Contents:
    """All that the object knows but its scratch work."""
    store, book = store_of(lazy), lazy._book
    values = dict(store.values)
    derived = {
        _label(book, name): (value, dict(sorted(store.sources.get(name, ()))))
        for name, value in values.items()
        if name not in store.given and _is_kept(book, name)
    }
    given = {name: values[name] for name in sorted(store.given)}
    return Contents(given, derived, store.steps(), dict(store.foreign))


def fill(blank: Lazy, contents: Contents, origin: str | None) -> None:
    """Define a blank object. A derived value is dropped if a rule behind it has been corrected since.

    Unless this very code derived the values, `origin` says where they came from. It joins their
    rules, so that the cache offers nothing that rests on them to an object from elsewhere.
    """
    blank._define(**contents.given)
    store, book = store_of(blank), blank._book
    mark = {} if origin is None else {ORIGIN_PREFIX + origin: 1}
    for label, (value, rules) in contents.derived.items():
        name = _name_of(book, label)
        if name is not None and not _is_corrected(book, rules, origin):
            if isinstance(value, np.ndarray) and label == name and book.properties[name].public:
                value.flags.writeable = False  # Or a user could change the object through it.
            store.adopt({name: value}, frozenset((rules | mark).items()))
    store.history.extend(contents.history)
    store.foreign.update(contents.foreign)


def _is_corrected(book: Rulebook, rules: Rules, origin: str | None) -> bool:
    if origin is not None and not rules.keys() <= book.rules.keys():
        book.load()
    return any(rule in book.rules and book.rules[rule].version > version for rule, version in rules.items())


def _definition(saved: Lazy, patience: float) -> set[str]:
    """The properties to save as given. An operation's result is defined by operands that are not saved."""
    store = store_of(saved)
    kept = {name for name in store.given if is_saved(store.book, name)}
    if "formula" in store.given and not isinstance(saved, Polyhedron):
        if store.price("cover") > patience:
            raise UnsavableError("its pieces are not known yet")
        store.get("cover")
        return kept | {"cover"}
    if not isinstance(saved, Polyhedron) or kept.intersection((*DESCRIPTIONS, "incidences")):
        return kept
    if "cloud" in store.given:
        return kept | {"v_description"}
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
    """The record of an object in a file. A derived value that files cannot hold is left out."""
    given = _definition(saved, patience)
    contents, known = contents_of(saved), store_of(saved).values
    if "cloud" in known:
        known = {**known, "v_description": given_generators(known)}
    derived = contents.foreign
    for label, (value, rules) in contents.derived.items():
        if label not in given and not (label in _CONTACTS and "incidences" in known):
            with suppress(UnsavableError):
                own = {rule: version for rule, version in rules.items() if not rule.startswith(ORIGIN_PREFIX)}
                derived[label] = {"rules": own, "value": encode(value)}
    return {
        "type": saved._book.noun,
        "given": {name: encode(known[name]) for name in sorted(given)},
        "derived": dict(sorted(derived.items())),
    }


def put_together(record: dict[str, Any], decode: Callable[[Any], Any], origin: str | None) -> Lazy:
    """The object of a record in a file."""
    cls = lazy_class(record["type"])
    if cls is None:
        raise UnknownFormError(f"this release does not know objects of the type {excerpt(record['type'])}")
    book = cls._book
    for name in record["given"]:
        if not (is_declared(book, name) and is_saved(book, name)):
            raise UnknownFormError(f"this release does not know the property {excerpt(name)}")
    contents = Contents({name: decode(data) for name, data in record["given"].items()}, {}, [], {})
    for label, entry in record["derived"].items():
        try:
            if _name_of(book, label) not in book.properties:
                raise UnknownFormError(label)
            if not _is_corrected(book, rules := dict(sources_in(entry["rules"])), origin):
                contents.derived[label] = decode(entry["value"]), rules
        except UnknownFormError:
            contents.foreign[label] = entry
    loaded = cls.__new__(cls)
    fill(loaded, contents, origin)
    check(loaded)
    return loaded


def is_declared(book: Rulebook, name: str) -> bool:
    return looked_up(lambda: book.properties.get(name)) is not None


def sources_in(rules: Any) -> Sources:
    require(type(rules) is dict and set(map(type, rules.values())) <= {int}, "a rule has no version")
    return frozenset(rules.items())
