"""Groups, matrices and canonical forms, against closed formulas and brute force."""

import random
from fractions import Fraction
from itertools import permutations
from math import factorial

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, UndefinedError, load, polytopes
from polyshell.algorithms.symmetry import gram, sides


def shuffled(rows, seed=0):
    return random.Random(seed).sample(list(rows), len(rows))


def by_generators(P):
    lists = {name: shuffled(getattr(P, name)) for name in ("vertices", "rays", "lines")}
    return Polyhedron(**lists, ambient_dim=P.ambient_dim)


def by_constraints(P):
    return Polyhedron(inequalities=shuffled(P.facets), equations=list(P.equations), ambient_dim=P.ambient_dim)


def skewed(P):
    """An affine copy in a larger space, under a map that keeps no lattice."""
    d = P.ambient_dim
    matrix = [[Fraction(i + 2, j + 1) if j <= i else 0 for j in range(d)] for i in range(d + 1)]
    return P.affine_image(matrix, [Fraction(1, 3)] * (d + 1))


def cut_cone(n):
    return Polyhedron(rays=list(polytopes.cut_polytope(n).vertices)[1:])


ORDERS = {
    "empty": (lambda: Polyhedron("x >= 1", "x <= 0"), 1),
    "point": (lambda: Polyhedron(vertices=[[1, 2]]), 1),
    "plane": (lambda: Polyhedron(lines=[[1, 0], [0, 1]]), 1),
    "half plane": (lambda: Polyhedron("x + y >= 1"), 1),
    "segment": (lambda: polytopes.cube(1), 2),
    "simplex": (lambda: polytopes.simplex(6), factorial(7)),
    "cube": (lambda: polytopes.cube(4), 384),
    "24-cell": (polytopes.twenty_four_cell, 1152),
    "icosahedron": (polytopes.icosahedron, 120),
    "heptagon": (lambda: polytopes.regular_polygon(7), 14),
    "Birkhoff": (lambda: polytopes.Birkhoff_polytope(4), 2 * 24**2),
    "hypersimplex": (lambda: polytopes.hypersimplex(6, 3), 1440),
    "cut": (lambda: polytopes.cut_polytope(5), 16 * 120),
    "kite": (lambda: Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [2, 2]]), 2),
    "floats": (lambda: Polyhedron(vertices=[[0.1, 0.2], [0.3, 0.7], [-0.1, -0.2], [-0.3, -0.7]]), 8),
    "long": (lambda: polytopes.cube(3) * 10**30 + [1, 2, 3], 48),
    "orthant": (lambda: Polyhedron(rays=[[1, 0, 0], [1, 2, 0], [5, 1, 7]]), 6),
    "cone over a quadrilateral": (lambda: Polyhedron(rays=[[1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 2, 5]]), 8),
    "cut cone": (lambda: cut_cone(5), 120),
    "cylinder": (lambda: polytopes.cube(2) * Polyhedron(lines=[[1]]), 8),
    "chimney": (lambda: polytopes.cube(2) * Polyhedron(rays=[[1]]), 8),
    "blunt corner": (lambda: Polyhedron(vertices=[[2, 0], [0, 3]], rays=[[1, 0], [0, 1]]), 2),
    "bent corner": (lambda: Polyhedron(vertices=[[0, 5], [1, 1], [2, 0]], rays=[[1, 0], [0, 1]]), 1),
}


@pytest.mark.parametrize("name", ORDERS)
def test_orders_from_either_side(name):
    make, order = ORDERS[name]
    for P in (make(), skewed(make())):
        assert by_generators(P).n_automorphisms == by_constraints(P).n_automorphisms == order
    P = by_constraints(make())
    assert P.automorphism_group == by_generators(P).automorphism_group
    for group in (P.automorphism_group, P.facet_automorphism_group):
        assert group.order() == type(group)(list(group.generators)).order() == order


@pytest.mark.parametrize("name", ORDERS)
def test_matrices_map_the_polyhedron_onto_itself(name):
    P = ORDERS[name][0]()
    for generator in P.automorphism_group.generators[:2]:
        matrix = P.automorphism_matrix(generator)
        assert P.affine_image(matrix[1:, 1:], list(matrix[1:, 0])) == P
        image = Polyhedron(vertices=P.vertices[:1]).affine_image(matrix[1:, 1:], list(matrix[1:, 0]))
        assert P.is_empty or image.vertices[0] == P.vertices[generator(0)]


@pytest.mark.parametrize("name", ["cone over a quadrilateral", "cut cone", "blunt corner", "bent corner"])
def test_rays_without_a_balance(name, monkeypatch):
    monkeypatch.setattr(sides, "balanced_graph", lambda _: None)
    P, order = skewed(ORDERS[name][0]()), ORDERS[name][1]
    assert by_generators(P).n_automorphisms == by_constraints(P).n_automorphisms == order


def test_large_groups_need_no_conversion():
    for P, order in [
        (by_generators(polytopes.six_hundred_cell()), 14400),
        (by_generators(polytopes.cut_polytope(8)), 128 * factorial(8)),
        (cut_cone(8), factorial(8)),
        (by_constraints(polytopes.Birkhoff_polytope(8)), 2 * factorial(8) ** 2),
        (by_constraints(polytopes.cube(20)), 2**20 * factorial(20)),
        (polytopes.cut_polytope(12), 2**11 * factorial(12)),
    ]:
        assert P.n_automorphisms == order
        assert not {"vertices", "facets"} <= set(P.known)


def affine_maps(points, targets):
    """The bijections that keep all affine dependencies."""
    source = np.insert(np.array(points, float), 0, 1, axis=1)
    target = np.insert(np.array(targets, float), 0, 1, axis=1)
    if len(source) != len(target):
        return []
    first, second = source @ np.linalg.pinv(source), target @ np.linalg.pinv(target)
    return [g for g in permutations(range(len(source))) if abs(second[np.ix_(g, g)] - first).max() < 1e-9]


clouds = st.lists(st.tuples(*[st.integers(-1, 1)] * 3), min_size=1, max_size=6)


@settings(max_examples=40)
@given(clouds, clouds)
def test_small_polytopes_against_brute_force(points, others):
    P, Q = Polyhedron(vertices=points), Polyhedron(vertices=others)
    assert {tuple(g.array_form) for g in P.automorphism_group.generate()} == set(
        affine_maps(P.vertices, P.vertices)
    )
    assert by_constraints(P).n_automorphisms == P.n_automorphisms
    facets = set(P.incidences)
    count = sum(
        {frozenset(g[i] for i in f) for f in facets} == facets for g in permutations(range(P.n_vertices))
    )
    assert P.combinatorial_automorphism_group.order() == count
    assert P.is_affinely_equivalent(Q) == bool(affine_maps(P.vertices, Q.vertices))
    assert skewed(P).canonical_form == P.canonical_form
    assert affine_maps(P.vertices, P.canonical_form)
    same = P.combinatorial_canonical_form == Q.combinatorial_canonical_form
    assert same == P.is_combinatorially_isomorphic(Q)


def test_the_classes_of_zero_one_polytopes():
    """The full-dimensional ones in R^3 fall into eight classes (Ziegler's lectures on 0/1-polytopes)."""
    corners = list(np.ndindex(2, 2, 2))
    subsets = ([x for i, x in enumerate(corners) if mask >> i & 1] for mask in range(1, 256, 2))
    solids = [P for P in (Polyhedron(vertices=points) for points in subsets) if P.dim == 3]
    assert len({P.canonical_form for P in solids}) == 8
    assert len({P.combinatorial_canonical_form for P in solids}) == 8


def test_forms_ignore_the_field_and_the_prime():
    hexagon = Polyhedron(vertices=[[1, 0], [1, 1], [0, 1], [-1, 0], [-1, -1], [0, -1]])
    assert polytopes.regular_polygon(6).canonical_form == hexagon.canonical_form
    assert polytopes.icosahedron().is_affinely_equivalent(skewed(polytopes.icosahedron()))
    P = Polyhedron(vertices=[[0, 0], [3, 0], [4, 2], [1, 5], [-1, 1], [0, 4]])
    for factor in (gram._PRIME, Fraction(1, gram._PRIME), sympy.sqrt(2)):
        assert (P * factor).canonical_form == P.canonical_form
        assert (hexagon * factor).n_automorphisms == 12


def test_a_near_miss_is_no_symmetry():
    """Modulo the prime this is a square."""
    assert Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [1, 1 + gram._PRIME]]).n_automorphisms == 2


def test_combinatorial_groups_keep_rays_apart_and_need_no_coordinates():
    assert Polyhedron(rays=[[1, 0], [0, 1]]).combinatorial_automorphism_group.order() == 2
    P = Polyhedron(incidences=list(polytopes.cube(3).incidences))
    assert P.combinatorial_automorphism_group.order() == 48
    with pytest.raises(UndefinedError, match="coordinates"):
        P.automorphism_group  # noqa: B018


def test_groups_are_saved(tmp_path):
    P = polytopes.cube(3)
    group = P.automorphism_group
    P.save(tmp_path / "cube.json")
    assert load(tmp_path / "cube.json").automorphism_group == group


def test_refusals():
    square, corner = polytopes.cube(2), Polyhedron(rays=[[1, 0], [0, 1]])
    with pytest.raises(InputError, match="no symmetry"):
        square.automorphism_matrix([1, 0, 2, 3])
    with pytest.raises(InputError, match="no symmetry"):
        corner.automorphism_matrix([1, 0, 2])
    for wrong in ([0, 1, 2], [0, 0, 1, 2], "0123", None, [0.0, 1, 2, 3]):
        with pytest.raises(InputError, match=r"permutation of range\(4\)"):
            square.automorphism_matrix(wrong)
    with pytest.raises(InputError, match="must be a Polyhedron"):
        square.is_affinely_equivalent(3)
    with pytest.raises(UndefinedError, match="polytopes"):
        square.is_affinely_equivalent(corner)
    with pytest.raises(UndefinedError):
        corner.canonical_form  # noqa: B018


def test_a_conversion_is_tried_before_many_linear_programs(monkeypatch):
    # A generous trial, so that the speed of the machine does not matter.
    monkeypatch.setattr("polyshell.objects.polyhedron_advisor._CONVERSION_TRIAL_FACTOR", 1e-3)
    monkeypatch.setattr("polyshell.objects.polyhedron_advisor._MOST_TRIAL_SECONDS", 100)
    P = Polyhedron(vertices=polytopes.cube(11).vertices)
    assert P.n_automorphisms == 2**11 * 39916800
    assert "facets" in P.known and "vertices_by_lp" not in [step.rule for step in P.history]
