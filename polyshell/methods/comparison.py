"""`==`, `<=`, `<` and `hash`, all by the point set."""

import warnings

from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, excerpt
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.rules.comparison import differ, extent_of


def warn_of_order(P: Lazy, other: Lazy) -> None:
    """Comparisons go by position, like the hash. That misleads where the names are only in another order."""
    own, theirs = P._known.get("variables"), other._known.get("variables")
    if own and theirs and own != theirs and set(own) == set(theirs):
        first, second = (excerpt(" ".join(names)) for names in (own, theirs))
        message = f"the variables are {first} and {second}, but coordinates are compared by position"
        warnings.warn(f"{message}; to match them by name, use Q.projection(P.variables) for Q", stacklevel=4)


def are_equal(P: Polyhedron, other: Polyhedron) -> bool:
    warn_of_order(P, other)
    if P is other:
        return True
    if P._known.get("ambient_dim") != other._known.get("ambient_dim"):
        return False
    return P._ask("equality", this=P, other=other)


def is_subset(P: Polyhedron, other: Polyhedron) -> bool:
    warn_of_order(P, other)
    return _lies_in(P, other)


def _lies_in(P: Polyhedron, other: Polyhedron) -> bool:
    if P.ambient_dim != other.ambient_dim:
        raise InputError(f"cannot compare polyhedra in dimensions {P.ambient_dim} and {other.ambient_dim}")
    return P is other or P._ask("containment", this=P, other=other)


def is_proper_subset(P: Polyhedron, other: Polyhedron) -> bool:
    warn_of_order(P, other)
    return _lies_in(P, other) and (differ(P, other) or not _lies_in(other, P))


def hash_of(P: Polyhedron) -> int:
    if not has_coordinates(P._known):
        return hash((P.n_vertices, P.incidences._family))
    return hash((P.ambient_dim, extent_of(P)))
