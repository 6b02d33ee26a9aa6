"""Lattice normal forms against brute force and random unimodular maps, and the invariants beside them."""

import itertools
import math

import numpy as np
import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, polytopes


def unimodular(rng, dim):
    matrix = np.eye(dim, dtype=int)[rng.permutation(dim)] * rng.choice([-1, 1], dim)
    for i, j in (rng.choice(dim, 2, replace=False) for _ in range(6 * (dim > 1))):
        matrix[i] += rng.integers(-2, 3) * matrix[j]
    return matrix


def sample(seed):
    rng = np.random.default_rng(seed)
    dim, size = 1 + seed % 4, 1 + seed % 2
    return Polyhedron(vertices=rng.integers(-size, size + 1, (1 + seed % 7, dim))), rng


@pytest.mark.parametrize("seed", range(28))
def test_the_form_is_invariant_and_comes_with_its_map(seed):
    P, rng = sample(seed)
    dim = P.ambient_dim
    Q = Polyhedron(vertices=np.array(P.vertices, int) @ unimodular(rng, dim) + rng.integers(-9, 9, dim))
    assert P.lattice_normal_form == Q.lattice_normal_form
    for other in (Q, Polyhedron(vertices=P.lattice_normal_form)):
        matrix, shift = P.lattice_map(other)
        assert abs(sympy.Matrix(matrix).det()) == 1 and P.affine_image(matrix, shift) == other
    assert P.is_lattice_equivalent(2 * P) == (P.dim == 0)


@pytest.mark.parametrize("seed", range(28))
def test_the_group_has_the_permutations_that_integer_matrices_induce(seed):
    P, _ = sample(seed)
    if P.is_full_dimensional:
        rows = np.insert(np.array(P.vertices, float), 0, 1, axis=1)
        orders = np.array(list(itertools.permutations(range(len(rows)))))
        maps = (np.linalg.pinv(rows) @ rows[orders]).round()
        expected = {tuple(order) for order in orders[(rows @ maps == rows[orders]).all(axis=(1, 2))].tolist()}
        assert {tuple(g.array_form) for g in P.lattice_automorphism_group.elements} == expected


def test_large_groups_and_what_has_no_form():
    assert polytopes.simplex(9).lattice_automorphism_group.order() == math.factorial(10)
    assert polytopes.cube(5).lattice_automorphism_group.order() == 2**5 * 120
    assert Polyhedron(vertices=[], ambient_dim=2).lattice_normal_form == ()
    for other in (Polyhedron("x >= 0"), polytopes.cube(2) / 2):
        with pytest.raises(UndefinedError, match="lattice polytopes"):
            _ = other.lattice_normal_form


def test_a_very_ample_polytope_that_is_not_normal():
    """The example of Bruns and Gubeladze."""
    heights = {(0, 0): (0, 1), (1, 0): (0, 1), (0, 1): (0, 1), (1, 1): (4, 5)}
    P = Polyhedron(vertices=[[*foot, z] for foot, ends in heights.items() for z in ends])
    assert P.is_very_ample and not P.is_normal and polytopes.Birkhoff_polytope(3).is_gorenstein


def test_flag_invariants_agree_with_closed_formulas():
    c, d = sympy.symbols("c d", commutative=False)
    assert polytopes.cyclic(2, 7).cd_index == c**2 + 5 * d
    assert polytopes.simplex(4).cd_index == c**4 + 3 * d * c**2 + 5 * c * d * c + 3 * c**2 * d + 4 * d**2
    assert polytopes.cyclic(5, 9).toric_h_vector == polytopes.cyclic(5, 9).h_vector
    assert polytopes.cube(4).toric_h_vector == (1, 12, 14, 12, 1)
    assert (polytopes.simplex(0).cd_index, polytopes.simplex(0).toric_h_vector) == (1, (1,))


def test_a_dual_face_is_the_face_of_the_polar_on_which_the_pairing_is_extreme():
    P = Polyhedron(vertices=[[2, 0, 0], [0, 1, 0], [-1, -1, 0], [0, 0, 3], [1, 1, -1]])
    faces = list(P.polar().face_lattice)
    for face in P.face_lattice:
        assert face.dual() in faces and face.dual().dim == 2 - face.dim and face.dual().dual() == face
        assert all(abs(np.dot(v, w)) == 1 for v in face.vertices for w in face.dual().vertices)
    inside = [point for face in P.face_lattice for point in face.interior_lattice_points]
    assert sorted(inside) == list(P.lattice_points)
    with pytest.raises(UndefinedError, match="origin"):
        next(polytopes.zero_one_cube(2).faces(0)).dual()
