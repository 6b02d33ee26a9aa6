"""The polar. It swaps the two descriptions, and turns the face lattice over if the origin is inside."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, unit_row
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.operations.formulas import (
    Operation,
    constraints,
    generators,
    maxima,
    members,
    require_polytopes,
)
from polyshell.operations.minimal_rows import (
    FACETS,
    GENERATORS,
    as_facets,
    as_generators,
    minimal_constraints,
    minimal_generators,
    renumbered,
    sorting_seconds,
)
from polyshell.rules.representations import with_infinity

_POLAR = Operation("polar", lambda size: (size.facets, size.generators))


def polar(P: Polyhedron) -> Polyhedron:
    return _POLAR(P.ambient_dim, None, P)


def _reflected(rows: Matrix) -> Matrix:
    return np.hstack([rows[:, :1], -rows[:, 1:]])


@_POLAR.formula("h_description", "v_description")
def _constraints_from_generators(P: Polyhedron) -> Description:
    return Description(*map(_reflected, generators(P)))


@_POLAR.formula("v_description", "h_description")
def _generators_from_constraints(P: Polyhedron) -> Description:
    rows, equations = constraints(P)
    if (rows[:, 0] < 0).any() or (equations[:, 0] != 0).any():
        raise Decline("the formula needs the origin in the operand")
    return Description(_reflected(with_infinity(rows)), equations)


def _require_origin(P: Polyhedron) -> None:
    """With the origin in P, the cones over P and over its polar are dual, up to a reflection."""
    if not members(P, unit_row(P.ambient_dim + 1))[0]:
        raise Decline("the formula needs the origin in the operand")


def _own_generators(P: Polyhedron) -> tuple[Rows, Rows, Rows, Indices]:
    """The facet at infinity gives a vertex too, if the recession cone of P has the dimension of P."""
    rows, equations = minimal_constraints(P)
    _require_origin(P)
    if P.dim == (0 if P.is_bounded else P.recession_cone.dim):
        rows = with_infinity(rows)
    return as_generators(Description(_reflected(rows), equations))


def _own_facets(P: Polyhedron) -> tuple[Rows, Rows, Indices]:
    extreme = minimal_generators(P)
    _require_origin(P)
    return as_facets(Description(*map(_reflected, extreme)))


@_POLAR.formula(GENERATORS, f"{FACETS} is_bounded", lambda P: sorting_seconds(P, "facets"))
def _vertices_from_facets(P: Polyhedron) -> tuple[Rows, Rows, Rows]:
    """Each facet of the operand gives a vertex or a ray."""
    return _own_generators(P)[:3]


@_POLAR.formula(FACETS, f"{GENERATORS} membership", lambda P: sorting_seconds(P, "generators"))
def _facets_from_vertices(P: Polyhedron) -> tuple[Rows, Rows]:
    """Each ray and each vertex of the operand, except the origin, gives a facet."""
    return _own_facets(P)[:2]


_ALL_ROWS = f"incidences {GENERATORS} {FACETS}"


@_POLAR.formula(_ALL_ROWS, _ALL_ROWS, lambda P: sorting_seconds(P, "generators", "facets"))
def _transpose_incidences(P: Polyhedron) -> tuple[Any, ...]:
    """Transpose the operand's incidences. Its rays lie on the facet at infinity."""
    closed = P.incidences._family.extended(range(P.n_vertices, P.n_vertices + P.n_rays))
    (*own_generators, positions), (*own_facets, sets) = _own_generators(P), _own_facets(P)
    return renumbered(closed.transposed, sets, positions), *own_generators, *own_facets


@_POLAR.formula("membership", "maxima")
def _bounds_the_operand(rows: Matrix, P: Polyhedron) -> NDArray[np.bool_]:
    """A point y lies in the polar if the greatest value of x.y on the operand is at most 1."""
    found = maxima(P, -_reflected(rows)) or [0] * len(rows)
    return np.array([value is not None and value <= 0 for value in found], bool)


def _dual(name: str, opposite: str) -> None:
    @_POLAR.formula(name, f"{opposite} is_bounded", when=lambda is_bounded: is_bounded)
    def turn_over(P: Polyhedron) -> Any:
        """The faces of a bounded polar of a polytope are those of the polytope, upside down."""
        require_polytopes(P)
        if not P.ambient_dim:
            raise Decline("the formula is for positive dimensions")
        return P.f_vector[::-1] if name == "f_vector" else getattr(P, opposite)


for _name, _opposite in [("n_vertices", "n_facets"), ("is_simple", "is_simplicial")]:
    _dual(_name, _opposite)
    _dual(_opposite, _name)
_dual("f_vector", "f_vector")
