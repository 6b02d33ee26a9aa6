"""Makes an entry of the catalogue from its rows, and from the properties that have a closed formula.

The rows define the polytope. The supplied properties are stored as if a rule had derived them, so each must
have exactly the value and the type that the rule would give.
"""

from collections.abc import Sequence
from typing import Any

from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, primitive, zeros
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.rows import Rows
from polyshell.rules.representations import canonical_facets, canonical_generators


def binomials(n: int) -> list[int]:
    """Row n of Pascal's triangle."""
    row = [1]
    for k in range(n):
        row.append(row[-1] * (n - k) // (k + 1))
    return row


def supplied(polytope: Polyhedron, f_vector: Sequence[int] | None = None, **known: Any) -> Polyhedron:
    """The same polytope, which is not empty, now knowing these properties."""
    if f_vector is not None:
        counts = tuple(f_vector)
        known |= {"f_vector": counts, "dim": len(counts)}
        known |= {"n_vertices": counts[0] if counts else 1, "n_facets": counts[-1] if counts else 0}
        if known.get("is_simple") or known.get("is_simplicial"):
            # Only polygons and simplices are both.
            both = len(counts) <= 2 or counts[0] == len(counts) + 1
            known = {"is_simple": both, "is_simplicial": both} | known
    polytope._learn(**{"is_empty": False, "is_bounded": True, "n_rays": 0, "n_lines": 0} | known)
    return polytope


def from_facets(rows: Matrix, equations: Matrix | None = None, **known: Any) -> Polyhedron:
    """The polytope that has exactly these facets, and no equations but these."""
    basis = zeros(0, rows.shape[1]) if equations is None else echelon(equations)
    facets = canonical_facets(reduced_modulo(rows, basis), None)[0]
    polytope = from_constraints(rows, basis if equations is None else equations)
    return supplied(polytope, facets=facets, equations=Rows(basis, "equations"), **known)


def from_vertices(points: Matrix, variables: tuple[str, ...] | None = None, **known: Any) -> Polyhedron:
    """The polytope that has exactly these homogeneous vertices."""
    vertices, rays, lines, _ = canonical_generators(primitive(points), points[:0])
    return supplied(
        from_generators(points, points[:0], variables), vertices=vertices, rays=rays, lines=lines, **known
    )
