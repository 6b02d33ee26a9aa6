"""The results that the papers state. Work is counted in bases and pivots."""

import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import comb, prod

import numpy as np
import pytest
from hypothesis import given

from polyshell import Arrangement, Polyhedron, polytopes
from polyshell.algorithms.pivoting.facet_search import FacetSearch
from polyshell.algorithms.pivoting.primal_dual import PrimalDual
from polyshell.algorithms.pivoting.reversal import BLAND, LEXICOGRAPHIC
from polyshell.algorithms.pivoting.reverse_search import batches, ray_tree
from polyshell.algorithms.pivoting.search_tree import BASES
from polyshell.exact.description import Description
from tests.reference import ROOT, degenerate_rows


def cube_points(d):
    return np.array([[1, *x] for x in product((0, 1), repeat=d)])


def simplex_product(d):
    corners = np.eye(d + 1, d, dtype=int).tolist()
    return np.array([[1, *p, *q] for p in corners for q in corners])


def bases(points, rule):
    tree = ray_tree(Description(points, points[:0]), rule)._replace(output=BASES)
    return [frozenset(cobasis) for batch in batches(tree) for cobasis in batch.tolist()]


def test_the_five_lines():
    lines = [[4, -1, -3], [5, -5, -1], [2, -3, -2], [1, 1, 3], [2, 2, -1]]
    sevenths = [(-7, 0), (-2, 10), (3, 20), (Fraction(11, 2), Fraction(15, 2)), (8, -5)]
    assert Arrangement(lines).vertices == [(Fraction(x) / 7, Fraction(y) / 7) for x, y in sevenths]


@pytest.mark.parametrize(("d", "count"), [(3, 24), (4, 464), (5, 30_080)])
def test_feasible_bases_of_cubes_under_blands_rule(d, count):
    found = bases(cube_points(d), BLAND)
    assert len(found) == len(set(found)) == count


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6])
def test_primal_dual_is_polynomial_where_reverse_search_is_exponential(d):
    points = simplex_product(d)
    # Every triangulation of a facet has this many simplices.
    assert len(bases(points, LEXICOGRAPHIC)) == (2 * d + 2) * comb(2 * d - 1, d) > 2**d
    method = PrimalDual(points)
    list(method)
    assert len(method.facets) == 2 * d + 2
    assert method.bases == (d + 1) ** 2
    assert method.pivots <= 25 * (d + 1) ** 2


@pytest.mark.parametrize("hybrid", [False, True])
@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_facet_search_needs_at_most_three_pivots_a_path(d, hybrid):
    # The paths down from the top of the face lattice, as chains of faces; the paper gives the product.
    chains = Polyhedron(vertices=cube_points(d)[:, 1:]).flag_vector
    paths = sum(chains[tuple(range(low, d))] for low in range(d))
    assert paths == sum(prod(2 * k for k in range(first, d + 1)) for first in range(1, d + 1))
    method = FacetSearch(cube_points(d), hybrid)
    assert sum(map(len, method)) == 2 * d
    assert 2 * d - 1 <= method.pivots <= 3 * paths


@given(degenerate_rows(max_width=5, max_rows=12))
def test_the_test_for_simplicity_agrees_with_the_incidences(points):
    P, Q = Polyhedron(vertices=points), Polyhedron(vertices=points)
    assert len(Q.incidences) == Q.n_facets
    assert P.compute("is_simple", algorithm="primal_dual") == Q.is_simple


def test_the_test_for_simplicity_lists_no_facets():
    assert Polyhedron(vertices=simplex_product(6)[:, 1:]).compute("is_simple", algorithm="primal_dual")
    cross = Polyhedron(vertices=polytopes.cross_polytope(30).vertices)
    assert not cross.is_simple and "facets" not in cross.known


def test_the_papers_tables_of_bounded_subcomplexes():
    script = ROOT / "scripts" / "bounded_subcomplex_tables.py"
    line = [sys.executable, "-m", "polyshell", "run", script, "--most-faces", "400", "--samples", "12"]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("agree\n")) == (0, 16), done.stdout + done.stderr
