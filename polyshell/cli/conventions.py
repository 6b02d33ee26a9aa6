"""What to tell a user who asks by one of polymake's names, where polymake would answer otherwise."""

from collections.abc import Iterator
from typing import Any

from polyshell.objects.polyhedron import Polyhedron

_RAYS = "polymake counts the vertices among the rays"
_ALWAYS = {
    "H_VECTOR": "for a simple polytope that is polymake's DUAL_H_VECTOR, and its H_VECTOR is the toric one",
    "REFLEXIVE": "the inner lattice point must be the origin here, and polymake lets it lie anywhere",
    "NEIGHBORLINESS": "a simplex of dimension d has d + 1 here, and d in polymake",
    "FLAG_VECTOR": "it has every entry, and polymake lists only a sparse part",
    "RAYS": _RAYS,
    "N_RAYS": _RAYS,
}
_OF_THE_CLOSURE = {
    *("VERTICES", "N_VERTICES", "FACETS", "N_FACETS", "N_EDGES", "F_VECTOR", "SIMPLE"),
    *("VERTICES_IN_FACETS", "GRAPH", "DUAL_GRAPH", "HASSE_DIAGRAM", "DIAMETER"),
}


def convention(name: str) -> str | None:
    """The note for a name whose meaning differs even for polytopes."""
    last = name.rpartition(".")[2]
    return f"{last} follows polyshell's convention: {_ALWAYS[last]}" if last in _ALWAYS else None


def differences(file: str, loaded: Any, names: list[str]) -> Iterator[str]:
    """The note for the names whose meaning differs because this file's polyhedron is unbounded."""
    differing = [name for name in names if name.partition(".")[0] in _OF_THE_CLOSURE]
    if differing and isinstance(loaded, Polyhedron) and not loaded.is_bounded:
        yield f"{file}: it is unbounded, and polymake would give {', '.join(differing)} of projective_closure"
