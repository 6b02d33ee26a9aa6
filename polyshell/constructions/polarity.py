"""The polar. It swaps the two descriptions, and turns the face lattice over if the origin is inside."""

from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.constructions.formulas import Operation, constraints, generators, require_polytopes
from polyshell.errors import Decline
from polyshell.exact.matrix import Matrix
from polyshell.objects.polyhedron import Polyhedron, method
from polyshell.rules.representations import with_infinity

_POLAR = Operation("polar")


@method()
def polar(self: Polyhedron) -> Polyhedron:
    """The points y with x.y <= 1 for all x in the polyhedron. Nothing is recentred.

    It is bounded exactly if the origin is an interior point; `P - P.interior_point` moves it there.

    >>> polytopes.cube(3).polar() == polytopes.cross_polytope(3)
    True
    >>> polytopes.simplex(2).polar().is_bounded
    False
    """
    return _POLAR(self.ambient_dim, None, self)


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
