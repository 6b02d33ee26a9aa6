"""The catalogue against the combinatorial objects that define its polytopes."""

from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import networkx
import pytest
import sympy
from hypothesis import given

from polyshell import InputError, Polyhedron, PolyshellError, polytopes
from tests.reference import degenerate_rows

x, y, a = sympy.symbols("x y a")


def test_vertices_are_the_objects():
    assert polytopes.permutahedron(4).vertices == list(permutations(range(1, 5)))
    assert polytopes.hypersimplex(5, 2).vertices == [v for v in product((0, 1), repeat=5) if sum(v) == 2]
    matrices = {tuple(int(p[i] == j) for i in range(3) for j in range(3)) for p in permutations(range(3))}
    assert set(polytopes.Birkhoff_polytope(3).vertices) == matrices
    cuts = {tuple(i ^ j for i, j in combinations(sides, 2)) for sides in product((0, 1), repeat=4)}
    assert set(polytopes.cut_polytope(4).vertices) == cuts
    assert polytopes.metric_polytope(4) == polytopes.cut_polytope(4)
    assert polytopes.cut_polytope(5) < polytopes.metric_polytope(5)


def test_associahedron_has_lodays_vertices():
    def trees(nodes):
        """For each node of a binary tree, the product of the numbers of leaves on its two sides."""
        if not nodes:
            return [()]
        splits = ((k, nodes - 1 - k) for k in range(nodes))
        return [(*u, (i + 1) * (j + 1), *v) for i, j in splits for u in trees(i) for v in trees(j)]

    assert polytopes.associahedron(4).vertices == sorted(trees(5))


def test_order_polytope_counts_linear_extensions():
    relations = [(0, 2), (1, 2), (1, 3), (3, 3)]
    extensions = sum(all(p[i] <= p[j] for i, j in relations) for p in permutations(range(5)))
    P = polytopes.order_polytope(relations, range(5))
    assert P.volume == Fraction(extensions, 120)
    graph = networkx.DiGraph(relations)
    graph.add_node(4)
    assert polytopes.order_polytope(graph) == P


def test_klee_minty_cube_has_a_rising_path_through_all_vertices():
    P = polytopes.klee_minty_cube(4)
    path = sorted(range(16), key=lambda i: P.vertices[i][-1])
    assert all(P.graph.has_edge(*step) for step in pairwise(path))


@given(degenerate_rows(max_width=4, max_rows=5))
def test_zonotope_is_the_hull_of_subset_sums(rows):
    sums = [
        [sum(row[j] for row, used in zip(rows, subset, strict=True) if used) for j in range(len(rows[0]))]
        for subset in product((0, 1), repeat=len(rows))
    ]
    Z, expected = polytopes.zonotope(rows), Polyhedron(vertices=sums)
    assert (Z.volume, Z.dim, Z.facets) == (expected.volume, expected.dim, expected.facets)


def test_newton_polytope():
    f, g = 1 + x * y**2 + x**3, a * x + sympy.sqrt(2) / y
    newton = polytopes.newton_polytope
    assert newton(f * g, [x, y]) == newton(f) + newton(g, "x y")
    assert newton(sympy.Poly(f, y, x)).vertices == [(0, 0), (0, 3), (2, 1)]
    assert newton((x + 1) ** 2 - x**2).vertices == [(0,), (1,)]


@pytest.mark.parametrize("name", ["random_sphere", "random_box", "random_01"])
def test_the_seed_decides(name):
    make = getattr(polytopes, name)
    assert make(5, 8, seed=1) == make(5, 8, 1) != make(5, 8, seed=2)


def test_random_points_lie_on_the_sphere_and_fill_it():
    points = polytopes.random_sphere(3, 400).vertices
    assert {sum(t * t for t in point) for point in points} == {1}
    # By Archimedes, each coordinate is uniform in [-1, 1].
    assert all(160 < sum(2 * abs(point[k]) < 1 for point in points) < 240 for k in range(3))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("cube", (-1,), "at least 0"),
        ("cube", (2.0,), "integer"),
        ("cyclic", (4, 4), "more than 4"),
        ("hypersimplex", (3, 3), "k < n"),
        ("klee_minty_cube", (3, 0.5), "less than 1/2"),
        ("order_polytope", ([(0, 1), (1, 0)],), "cycle"),
        ("order_polytope", ([(0, 1, 2)],), "pair"),
        ("order_polytope", ([(0, 1)], [0]), "1 is not among"),
        ("order_polytope", ([([], 1)],), "hashable"),
        ("order_polytope", (networkx.Graph(),), "directed"),
        ("newton_polytope", ("x + 1",), "SymPy"),
        ("newton_polytope", (1 / (1 + x),), "no monomial"),
        ("newton_polytope", (sympy.sqrt(x),), "no monomial"),
        ("random_01", (2, 5), "only 4"),
        ("zonotope", ([],), "at least one"),
    ],
)
def test_refusals(name, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(polytopes, name)(*arguments)


@pytest.mark.parametrize("name", ["cube", "permutahedron", "cut_polytope", "Birkhoff_polytope"])
def test_absurd_sizes_are_refused_at_once(name):
    with pytest.raises(PolyshellError, match="smaller parameters"):
        getattr(polytopes, name)(10**9)


def test_other_spellings_get_a_hint():
    with pytest.raises(AttributeError, match="did you mean cube"):
        polytopes.hypercube(3)
    with pytest.raises(AttributeError, match="did you mean permutahedron"):
        polytopes.permutohedron(3)
