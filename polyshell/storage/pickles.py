"""Pickles and copies. A pickle names one function of ours, `polyshell._restore`, and gives it a tag.

So classes may move and change their attributes. A class with parts is made from them at once. A lazy
object is made blank and then filled, so that its values may refer back to it.
"""

import copyreg
from importlib import import_module
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.engine.storable import TAGS
from polyshell.errors import Decline, PolyshellError, excerpt
from polyshell.exact.family import Family
from polyshell.exact.sympy_groups import mend_pickling
from polyshell.methods.user_rules import USER_PREFIX
from polyshell.runtime.fingerprint import code_fingerprint
from polyshell.storage import classes, stores
from polyshell.storage.classes import UnknownFormError
from polyshell.storage.origins import UNKNOWN_ORIGIN

Reduction = tuple[Any, ...]

_BUILTIN_BASES = (tuple, frozenset, str)

# The properties of the first release, without the arguments of operations.
_OLD_KEPT = """ambient_dim bounded_f_vector bounded_subcomplex centroid diameter dim dual_graph edges
ehrhart_polynomial equations f_vector face_lattice facets far_face flag_vector graph h_contacts h_description
h_star_vector h_vector hyperplanes incidences interior_point is_bounded is_empty is_full_dimensional
is_lattice_polytope is_neighborly is_pointed is_reflexive is_simple is_simplicial lattice_points lines n_edges
n_equations n_facets n_lattice_points n_lines n_rays n_vertices neighborliness normalized_volume pointed_part
polytope_dim projective_closure projective_map rays rays_unknown recession_cone redundant_rows ridges
simplicial_side triangulation v_contacts v_description variables vertices volume without_coordinates"""
_OLD_SCRATCH = """combinatorics extent frame has_lattice_point implied_bounds input_side pulling_graph
shadow_volume tower"""
_OLD_STEP = ("rule", "algorithm", "gives", "seconds", "note")


def _restore(tag: str, parts: dict[str, Any] | None = None) -> Any:
    """The object of a pickle. Without parts it is blank, and the pickle goes on to set its state."""
    if tag in _BUILDERS and parts is not None:
        return _BUILDERS[tag](**parts)
    cls = class_of(tag)
    if parts is None:
        return cls.__new__(cls)
    return cls(parts["value"]) if _builtin_base(cls) else classes.builder(cls)(**parts)


_restore.__module__ = "polyshell"


def class_of(tag: str) -> Any:
    if tag in classes.NEEDING_EXTRAS:
        import_module(f"polyshell.{classes.NEEDING_EXTRAS[tag]}")
    cls = Family if tag == "family" else classes.class_of(tag)
    if cls is None:
        raise UnknownFormError(f"this release does not know values tagged {excerpt(tag)}; upgrade polyshell")
    return cls


def _builtin_base(cls: type) -> type | None:
    """The builtin type of which the class is a plain subclass, with no parts or fields."""
    bases = () if _has_parts(cls) else _BUILTIN_BASES
    return next((base for base in bases if issubclass(cls, base)), None)


def _has_parts(cls: type) -> bool:
    return hasattr(cls, "_parts") or (issubclass(cls, tuple) and hasattr(cls, "_asdict"))


def reduced(value: Any) -> Reduction:
    """What `__reduce__` returns for a storable or a lazy object."""
    cls = type(value)
    if cls not in TAGS:
        if classes.is_lazy_class(cls):
            return _restore, (cls._book.noun,), value.__getstate__()
        # A user's subclass goes under its own name.
        return copyreg.__newobj__, (cls,), value.__getstate__()  # type: ignore[attr-defined]
    if _has_parts(cls):
        return _restore, (TAGS[cls], classes.parts_of(value))
    if base := _builtin_base(cls):
        return _restore, (TAGS[cls], {"value": base(value)})
    return _restore, (TAGS[cls],), value.__getstate__()


def state_of(lazy: Lazy) -> dict[str, Any]:
    """What a lazy object knows, without its scratch work. Nothing is computed: operands stay operands."""
    contents = stores.contents_of(lazy)
    return contents._asdict() | {"code": code_fingerprint() if contents.derived else None}


def fill(lazy: Lazy, state: dict[str, Any]) -> None:
    """Give a blank lazy object the state that this release or an earlier one wrote."""
    mend_pickling()  # A group that came in this pickle may go on into another.
    if "values" in state:
        state = _upgraded(state)
    for name in state["given"]:
        if not stores.is_declared(lazy._book, name):
            raise UnknownFormError(f"this release does not know the property {name}; upgrade polyshell")
    is_own = not state["derived"] or (state["code"] is not None and state["code"] == code_fingerprint())
    contents = stores.Contents(*(state[name] for name in stores.Contents._fields))
    stores.fill(lazy, contents, None if is_own else UNKNOWN_ORIGIN)


def _upgraded(old: dict[str, Any]) -> dict[str, Any]:
    """The first release pickled the attributes of the store."""
    values, ours = old["values"], _OLD_KEPT.split()
    derived = {
        name if name in ours else USER_PREFIX + name: (values[name], dict(old["sources"].get(name, ())))
        for name in values
        if name not in old["given"] and name not in _OLD_SCRATCH.split()
    }
    return {
        "given": {name: values[name] for name in values if name in old["given"]},
        "derived": derived,
        "history": [_restore("step", dict(zip(_OLD_STEP, step, strict=True))) for step in old["history"]],
        "foreign": old["foreign"],
        "code": None,
    }


def fill_from_attributes(blank: Any, state: Any) -> None:
    """Finish an object of the first release, which pickled its parts as private attributes."""
    parts = {name.removeprefix("_"): part for name, part in _attributes(state).items()}
    if "counts" in parts:  # A flag vector.
        parts = {"entries": tuple(parts["counts"].items())}
    made = classes.builder(type(blank))(**parts)
    for name, value in _attributes(object.__getstate__(made)).items():
        object.__setattr__(blank, name, value)


def _attributes(state: Any) -> dict[str, Any]:
    """Python's own state of an object is its dict, or a pair of that and its slots."""
    return {**(state[0] or {}), **state[1]} if isinstance(state, tuple) else state


def reduced_error(error: BaseException) -> Reduction:
    """What `__reduce__` returns for an error. Its bases are named too, in case its class goes away."""
    if not type(error).__module__.startswith("polyshell."):
        return BaseException.__reduce__(error)  # type: ignore[return-value]
    kinds = tuple(cls.__name__ for cls in type(error).__mro__ if cls.__module__.startswith("polyshell."))
    return _restore, ("error", {"kinds": kinds, "args": error.args, "text": str(error)}), vars(error) or None


def error_class(name: str) -> Any:
    def find() -> Any:
        errors = (*classes.descendants(PolyshellError), *classes.descendants(Decline))
        return next((cls for cls in errors if cls.__name__ == name), None)

    return classes.looked_up(find)


def _error(kinds: tuple[str, ...], args: tuple[Any, ...], text: str) -> BaseException:
    if cls := error_class(kinds[0]):
        return cls(*args)
    return next(filter(None, map(error_class, kinds)))(text)


def reduced_algebraic(data: tuple[Any, ...]) -> Reduction:
    """What `__reduce__` returns for the algebraic number with this data."""
    names = ("modulus", "place", "numerators", "denominator")
    return _restore, ("algebraic", dict(zip(names, data, strict=True)))


def algebraic(modulus: Any, place: int, numerators: Any, denominator: int) -> Any:
    from polyshell.exact.fields.element import from_data

    return from_data(modulus, place, numerators, denominator)


def _reduced_family(family: Family) -> Reduction:
    """A family keeps the form that it has, since the other may be far larger."""
    form = "lists" if "lists" in vars(family) else "bits"
    return _restore, ("family", {"universe": family.universe, form: getattr(family, form)})


def _family(universe: int, lists: Any = None, bits: Any = None) -> Family:
    return Family.from_bits(bits, universe) if lists is None else Family.from_lists(*lists, universe)  # type: ignore[call-arg]


# A user holds a family only within an object that has imported this module on its way into the pickle.
copyreg.pickle(Family, _reduced_family)

_BUILDERS: dict[str, Any] = {"algebraic": algebraic, "error": _error, "family": _family}
