"""Which class a tag stands for, and how its instances are taken apart and put together."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.engine.storable import ONLY_IN_PICKLES, STORABLE, TAGS
from polyshell.errors import InputError
from polyshell.objects.polyhedron import Polyhedron

MODULES = (
    "catalogue.hypersurfaces",
    "catalogue.metrics",
    "objects.approx",
    "objects.arrangement",
    "objects.arrays",
    "objects.certificate",
    "objects.complex",
    "objects.ellipsoid",
    "objects.estimates",
    "objects.in_lattice",
    "objects.integer_result",
    "objects.optimization_result",
    "objects.generator_frame",
    "objects.objective",
    "objects.orbits",
    "objects.polyhedral_set",
    "objects.parametric",
    "objects.projective_map",
    "objects.shapes",
    "objects.statement",
    "objects.subdivision",
    "objects.quasipolynomial",
    "plot.pictures",
)
"""The modules that declare a tag, a lazy class, an operation or an error, and may not be imported yet."""

NEEDING_EXTRAS = {"picture": "plot.figure"}
"""Tags whose modules are imported for them alone, since they need an optional library."""


class UnknownFormError(InputError):
    """The data may be right, but only a later release can read it."""


def import_classes() -> None:
    """Import every module that stored data may need. The data itself never names one."""
    Polyhedron._book.load()
    for name in MODULES:
        import_module(f"polyshell.{name}")


def descendants(base: Any) -> Iterator[Any]:
    """The class and those of its subclasses that are ours."""
    if base.__module__.partition(".")[0] == "polyshell":
        yield base
    for child in base.__subclasses__():
        yield from descendants(child)


def looked_up(find: Callable[[], Any]) -> Any:
    """What `find` returns, after importing all classes if it finds nothing at first."""
    if (found := find()) is None:
        import_classes()
        return find()
    return found


def is_lazy_class(cls: type) -> bool:
    """Whether it is one of our lazy classes, which are known by the nouns of their rulebooks."""
    return "_book" in vars(cls) and cls.__module__.startswith("polyshell.")


def _lazy_class(noun: str) -> Any:
    return next((cls for cls in descendants(Lazy) if is_lazy_class(cls) and cls._book.noun == noun), None)


def lazy_class(noun: str) -> Any:
    """The lazy class whose rulebook has this noun, or None."""
    return looked_up(lambda: _lazy_class(noun))


def class_of(tag: str) -> Any:
    """The class that has this tag or this noun, or None."""
    return looked_up(lambda: STORABLE.get(tag) or _lazy_class(tag))


def is_in_files(cls: type) -> bool:
    """Whether files hold the instances of this class by their parts."""
    return cls in TAGS and cls not in ONLY_IN_PICKLES


def parts_of(value: Any) -> dict[str, Any]:
    return value._parts() if hasattr(type(value), "_parts") else value._asdict()


def builder(cls: Any) -> Callable[..., Any]:
    """The function that takes the parts of an instance as keywords."""
    return cls._from_parts if "_from_parts" in vars(cls) else cls
