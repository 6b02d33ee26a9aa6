"""`is_lattice_equivalent`, and the map behind it."""

from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.linear import inverse
from polyshell.exact.matrix import from_entries, product
from polyshell.objects.polyhedron import Polyhedron


def is_lattice_equivalent(P: Polyhedron, other: Any) -> bool:
    if not isinstance(other, Polyhedron):
        raise InputError(f"is_lattice_equivalent takes a Polyhedron, not {excerpt(other)}")
    return P.lattice_normal_form == other.lattice_normal_form and P.ambient_dim == other.ambient_dim


def lattice_map(P: Polyhedron, other: Any) -> Any:
    if not is_lattice_equivalent(P, other):
        return None
    dim, own, theirs = P.ambient_dim, P._get("lattice_frame"), other._get("lattice_frame")
    if own is None or not dim:
        return tuple(tuple(int(i == j) for j in range(dim)) for i in range(dim)), (0,) * dim
    matrix = product(from_entries(own.matrix, dim), inverse(from_entries(theirs.matrix, dim)))
    moved = product(from_entries([own.origin], dim), matrix)[0].tolist()
    return tuple(map(tuple, matrix.T.tolist())), tuple(
        b - a for a, b in zip(moved, theirs.origin, strict=True)
    )
