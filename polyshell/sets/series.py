"""Series, integrals and sums over a set, from its disjoint pieces."""

from collections import Counter
from typing import Any

import numpy as np

from polyshell.algorithms.integer_points.series import Series, combination
from polyshell.errors import UndefinedError, one_of
from polyshell.exact.matrix import Matrix, product, stack
from polyshell.exact.numbers import public
from polyshell.methods.integrals import MEASURES, integral, polynomial_on, sum_over_lattice
from polyshell.methods.series import grading_row, section_at_degree_one
from polyshell.objects.piece import Piece
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.quasipolynomial import QuasiPolynomial, series_in_t
from polyshell.rules.lattices import require_rationals
from polyshell.runtime.progress import check

rule = PolyhedralSet._book.rule


def _signed_faces(piece: Piece) -> list[tuple[int, Polyhedron]]:
    """Closed faces whose signed sum is a bounded piece, by inclusion and exclusion over its strict rows."""
    P = piece.closure
    if not P.is_bounded:
        raise UndefinedError("the Ehrhart series is defined for bounded sets, and this one is unbounded")
    if not piece.is_strict.any():
        return [(1, P)]
    is_on = product(piece.strict_rows, P.vertices._matrix.T) == 0
    signs = Counter({frozenset(range(P.n_vertices)): 1})
    for wall in (frozenset(np.flatnonzero(flags).tolist()) for flags in is_on):
        for face, sign in list(signs.items()):
            check()
            signs[face & wall] -= sign

    def polytope(face: frozenset[int]) -> Polyhedron:
        walls: Matrix = piece.strict_rows[is_on[:, sorted(face)].all(axis=1)]
        return from_constraints(piece.rows, walls) if len(walls) else P

    return [(sign, polytope(face)) for face, sign in signs.items() if sign and face]


@rule("ehrhart_quasipolynomial", cost=1e-2)
def add_quasipolynomials(partition: tuple[Piece, ...]) -> QuasiPolynomial:
    faces = [face for piece in partition for face in _signed_faces(piece)]
    return QuasiPolynomial(*combination([(sign, P.ehrhart_quasipolynomial._series) for sign, P in faces]))


def _starting_with(constant: int, count: QuasiPolynomial) -> Any:
    """The series of the counts from t = 1 on, after this constant term."""
    return series_in_t(combination([(1, count._series), (constant - count(0), Series((1,), ()))]))


@rule("ehrhart_series", cost=1e-2)
def series_of_set(ehrhart_quasipolynomial: QuasiPolynomial, is_closed: bool, is_empty: bool) -> Any:
    return _starting_with(int(is_closed and not is_empty), ehrhart_quasipolynomial)


@rule("generating_function", cost=1e-2)
def add_generating_functions(partition: tuple[Piece, ...]) -> Any:
    require_rationals(*(piece.rows for piece in partition))
    return sum((piece.lattice_part.generating_function for piece in partition), series_in_t(Series((), ())))


def hilbert_series(S: PolyhedralSet, grading: Any) -> Any:
    row, origin = grading_row(S, grading), [0] * S.ambient_dim
    if not S.is_empty:
        section_at_degree_one(S.convex_hull(), row)
    if 2 * S != S:
        raise UndefinedError("hilbert_series is defined for unions of cones, and this set is none")
    level = row.copy()
    level[0, 0] = -1
    section = S & from_constraints(row[:0], stack(level), S.variables)
    return _starting_with(int(origin in S), section.ehrhart_quasipolynomial)


def integrate(S: PolyhedralSet, f: Any, measure: Any) -> Any:
    polynomial, measure = polynomial_on(S, f), one_of(measure, MEASURES, "measure")
    closures = (piece.closure for piece in S._get("partition"))
    return public(sum(integral(P, polynomial, measure) for P in closures if P.dim == S.dim))


def lattice_sum(S: PolyhedralSet, f: Any) -> Any:
    polynomial, pieces = polynomial_on(S, f), S._get("partition")
    if S.n_lattice_points == 0:
        return 0
    return public(sum(sum_over_lattice(piece.lattice_part, polynomial) for piece in pieces))
