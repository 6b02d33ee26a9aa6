"""Streams give each item once; arrangements and Voronoi vertices agree with brute force."""

import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import Arrangement, InputError, Polyhedron, load, polytopes, prefer, set_jobs, voronoi_vertices
from polyshell.algorithms.pivoting import tasks
from polyshell.formats.stream import write_stream
from polyshell.methods.streams import chosen_stream
from polyshell.runtime import compiled
from tests.reference import CASES, ROOT, degenerate_rows, det

every_method = pytest.mark.parametrize("method", ["reverse_search", "primal_dual", "facet_search"])


def lines_of(path):
    return sorted(" ".join(line.split()) for line in path.read_text().splitlines())


def check_streams(**given):
    P = Polyhedron(**given)
    assert sorted(Polyhedron(**given).iter_vertices()) == list(P.vertices)
    assert sorted(Polyhedron(**given).iter_facets()) == list(P.facets)
    edges = [(P.vertices[a], P.vertices[b]) for a, b in sorted(P.graph.edges)]
    assert sorted(Polyhedron(**given).iter_edges()) == sorted(P.iter_edges()) == edges


@pytest.mark.slow
def test_small_cases(both_modes):
    for case in CASES:
        check_streams(**case["input"])


@given(degenerate_rows(max_width=5, max_rows=10))
def test_degenerate_rows(rows):
    check_streams(inequalities=[[abs(b), *a] for b, *a in rows])
    check_streams(vertices=rows[1:], rays=rows[:1])


def test_tasks_of_a_single_step_cover_the_tree(monkeypatch):
    monkeypatch.setattr(tasks, "_MOST_WORK", 1)
    monkeypatch.setattr(tasks, "_BATCH_ENTRIES", 1)
    check_streams(inequalities=polytopes.cross_polytope(4).facets)
    check_streams(vertices=polytopes.cyclic(6, 11).vertices)


@every_method
def test_every_method_streams_and_counts(method, tmp_path):
    for case in CASES[::7]:
        P, given = Polyhedron(**case["input"]), case["input"]
        with prefer(method):
            assert sorted(Polyhedron(**given).iter_vertices()) == list(P.vertices)
            assert sorted(Polyhedron(**given).iter_facets()) == list(P.facets)
        Q = Polyhedron(**given)
        name = "facets" if "v_description" in Q._given else "vertices"
        path = tmp_path / ("out.ine" if name == "facets" else "out.ext")
        write_stream(Polyhedron(**given), str(path), algorithm=method)
        assert load(path) == P
        assert Q.compute(f"n_{name}", algorithm=method) == len(getattr(P, name)) and name not in Q.known
        assert not any(key.endswith("enumeration") for key in Q._known)


@every_method
def test_streams_of_long_integers(method, tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always" if method == "reverse_search" else "never")
    P = Polyhedron(vertices=[[Fraction(t**k, 7**t) for k in (9, 10, 11)] for t in range(7)], rays=[[0, 0, 1]])
    for rows, name in [
        ({"vertices": P.vertices, "rays": P.rays}, "a.ine"),
        ({"inequalities": P.facets}, "a.ext"),
    ]:
        write_stream(Polyhedron(**rows), str(tmp_path / name), algorithm=method)
        P.save(tmp_path / f"b{name}")
        assert lines_of(tmp_path / name) == lines_of(tmp_path / f"b{name}")


@pytest.mark.parametrize(
    ("points", "method"),
    [
        (polytopes.cube(7).vertices, "primal_dual"),
        (polytopes.cross_polytope(9).vertices, "reverse_search"),
        (polytopes.cube(3).vertices, "reverse_search"),
    ],
    ids=["simple", "simplicial", "tiny"],
)
def test_the_trial_chooses_by_degeneracy(points, method):
    P = Polyhedron(vertices=points)
    assert chosen_stream(P, "H").method == method
    with prefer("facet_search"):
        assert chosen_stream(P, "H").method == "facet_search"


def test_the_order_does_not_depend_on_the_threads():
    orders = []
    for count in (1, 3):
        set_jobs(count)
        orders.append(list(Polyhedron(inequalities=polytopes.cube(13).facets).iter_vertices()))
    set_jobs(None)
    assert orders[0] == orders[1] and len(set(orders[0])) == 2**13


def test_the_first_vertices_of_a_huge_cube():
    P = Polyhedron(inequalities=polytopes.cube(40).facets)
    first = list(islice(P.iter_vertices(), 1000))
    assert len(set(first)) == 1000 and all(
        len({abs(x) for x in v} - {0}) <= 1 and v in P for v in first[::50]
    )
    assert "vertices" not in P.known


PEAK = """
import resource, sys
from polyshell import Polyhedron, polytopes
P = Polyhedron(inequalities=polytopes.cube(int(sys.argv[1])).facets)
print(sum(1 for _ in P.iter_vertices()), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@pytest.mark.slow
def test_memory_does_not_grow_with_the_output():
    def run(d):
        return list(map(int, subprocess.check_output([sys.executable, "-c", PEAK, str(d)], cwd=ROOT).split()))

    run(14)  # Compiling takes more memory than searching.
    (few, small), (many, large) = run(14), run(20)
    assert (few, many) == (2**14, 2**20) and large <= 1.2 * small


def test_streamed_files_hold_the_polyhedron(tmp_path):
    for case in CASES[::2]:
        P = Polyhedron(**case["input"])
        path = tmp_path / ("out.ine" if "v_description" in P._given else "out.ext")
        write_stream(P, str(path))
        whole = tmp_path / f"whole{path.suffix}"
        P.save(whole)
        assert lines_of(path) == lines_of(whole) and load(path) == P


def intersections(rows):
    width = len(rows[0])
    minors = (
        [(-1) ** j * det([r[:j] + r[j + 1 :] for r in chosen]) for j in range(width)]
        for chosen in combinations(rows, width - 1)
    )
    return sorted({tuple(Fraction(x, scale) for x in point) for scale, *point in minors if scale})


@given(degenerate_rows(max_width=4, max_rows=9), st.sampled_from([1, 10**12]))
def test_arrangements_against_brute_force(both_modes, rows, scale):
    rows = [[scale * b, *a] for b, *a in rows if any(a)]
    if rows:
        A = Arrangement(rows)
        assert A.vertices == sorted(A.iter_vertices()) == intersections(rows)


def test_an_arrangement_is_a_lazy_object(tmp_path):
    A = Arrangement([[-k * k, 2 * k, -1] for k in range(40)])
    assert A.known == {"ambient_dim", "hyperplanes"} and "reverse_search" in A.explain("n_vertices")
    assert A.n_vertices == 40 * 39 // 2
    A.save(tmp_path / "lines.json")
    for copy in (pickle.loads(pickle.dumps(A)), load(tmp_path / "lines.json")):
        assert copy == A and copy.known == A.known and copy.vertices == A.vertices
    assert Arrangement([[1, 2], [-2, -4]]) == Arrangement([[1, 2]]) != Arrangement([], ambient_dim=1)
    assert Arrangement([], ambient_dim=2).n_vertices == Arrangement([[0, 1, 0], [1, 1, 0]]).n_vertices == 0
    with pytest.raises(InputError, match=r"rows\[1\] is no hyperplane"):
        Arrangement([[0, 1], [1, 0]])


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=8, unique=True))
def test_voronoi_vertices_are_centres_of_empty_circles(sites):
    def distance(a, b):
        return sum((x - y) ** 2 for x, y in zip(a, b, strict=True))

    def bisector(p, q):
        return [distance(p, (0, 0)) - distance(q, (0, 0)), *(2 * (y - x) for x, y in zip(p, q, strict=True))]

    centres = {
        centre
        for p, q, r in combinations(sites, 3)
        for centre in intersections([bisector(p, q), bisector(p, r)])
        if distance(centre, p) == min(distance(centre, site) for site in sites)
    }
    assert voronoi_vertices(sites) == sorted(centres)
