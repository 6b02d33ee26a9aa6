"""Orbits and the adjacency decomposition, against plain conversions and published counts."""

import json
import pickle
import shutil
import subprocess
import sys
from itertools import islice, product
from pathlib import Path

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, load, polytopes, use_cluster
from polyshell.algorithms.symmetry import completeness, decomposition, members
from polyshell.cli.main import main
from polyshell.engine import race
from tests.rules.test_symmetry import ORDERS, by_constraints, by_generators, skewed

METHOD = "adjacency_decomposition"
KINDS = {"facet_orbits": "facets", "vertex_orbits": "vertices", "ray_orbits": "rays"}
CHECKPOINT = Path(__file__).parents[1] / "data" / "orbit_checkpoint1" / "cut6.json"


def assert_partition(orbits, rows):
    places = {row: place for place, row in enumerate(rows)}
    found = [sorted(places[member] for member in orbit) for orbit in orbits]
    assert sorted(place for part in found for place in part) == list(range(len(rows)))
    assert [(rows[part[0]], len(part)) for part in sorted(found)] == [
        (o.representative, o.size) for o in orbits
    ]


def assert_routes_agree(P, **options):
    for name, rows in KINDS.items():
        own, other = (by_constraints, by_generators) if rows == "facets" else (by_generators, by_constraints)
        listed = getattr(own(P), name)
        assert_partition(listed, getattr(P, rows))
        assert getattr(other(P), name) == listed
        if P.is_bounded and not P.is_empty:
            decomposed = other(P).compute(name, METHOD, **options)
            assert_partition(decomposed, getattr(P, rows))
            assert decomposed == listed


@pytest.mark.parametrize("name", ORDERS)
def test_expanded_orbits_are_the_plain_conversion(name):
    assert_routes_agree(ORDERS[name][0]())


@pytest.mark.parametrize("name", ["cut cone", "orthant", "cylinder", "chimney", "half plane", "plane"])
def test_decomposition_of_unbounded_polyhedra(name):
    P = ORDERS[name][0]()
    assert by_generators(P).compute("facets", METHOD) == P.facets
    Q = by_constraints(P)
    assert (Q.compute("vertices", METHOD), Q.rays, Q.lines) == (P.vertices, P.rays, P.lines)


@pytest.fixture
def deep(monkeypatch):
    """Make small cases take the ways of large ones."""
    monkeypatch.setattr(decomposition, "_LEAST_ORDER", 2)
    monkeypatch.setattr(members, "_FEW", 1)


@pytest.mark.parametrize(
    "name",
    [
        "cube",
        "24-cell",
        "long",
        *(pytest.param(n, marks=pytest.mark.slow) for n in ("icosahedron", "Birkhoff", "cut")),
    ],
)
def test_recursion(name, deep):
    assert_routes_agree(ORDERS[name][0](), most_ridges=4)
    assert_routes_agree(skewed(ORDERS[name][0]()), most_ridges=4)


@settings(max_examples=8)
@given(st.lists(st.tuples(*[st.integers(-1, 2)] * 5), min_size=1, max_size=4))
def test_random_symmetric_polytopes(seeds):
    points = [x[k:] + x[:k] for seed in seeds for x in (seed, seed[::-1]) for k in range(5)]
    found = Polyhedron(vertices=points).compute("facet_orbits", METHOD, most_ridges=6)
    assert_partition(found, Polyhedron(vertices=points).compute("facets", "double_description"))


def test_the_relaxation_spares_the_largest_facets(monkeypatch):
    verdicts, test = [], completeness.by_relaxation
    monkeypatch.setattr(completeness, "by_relaxation", lambda *a: verdicts.append(test(*a)) or verdicts[-1])
    found = by_generators(polytopes.Bell_polytope(3)).compute("facet_orbits", METHOD, most_ridges=150)
    assert sorted(found.sizes) == [36, 72, 576]
    assert verdicts[-1]


def test_open_facets_that_separate_are_no_proof():
    """Triangles of a cuboctahedron meet only squares, so one treated triangle says nothing of the others."""
    P = Polyhedron(vertices=[x for x in polytopes.cube(3).lattice_points if sum(map(abs, x)) == 2])
    cone = decomposition.Cone.of(P.vertices._matrix)
    trivial, slacks = decomposition.Group(cone.basis[:0].reshape(0, 12), 1), cone.slacks(P.facets._matrix)
    is_square = (slacks == 0).sum(axis=1) == 4
    assert not completeness.by_balinski(cone, trivial, slacks[is_square], 6)
    for count, verdict in [(7, False), (8, True)]:
        known = slacks[is_square], slacks[~is_square][:count]
        assert (
            completeness.by_relaxation(cone, trivial, *known, lambda r, _: [decomposition.converted(r)])
            == verdict
        )


def test_published_counts():
    assert sorted(by_generators(polytopes.cut_polytope(6)).facet_orbits.sizes) == [80, 96, 192]
    assert sorted(by_constraints(polytopes.metric_polytope(6)).vertex_orbits.sizes) == [32, 32, 480]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "count", "total"),
    [
        (lambda: polytopes.cut_polytope(7), 11, 116_764),
        (lambda: polytopes.cut_polytope(networkx.complete_multipartite_graph(1, 3, 4)), 6, 12_480),
        (lambda: polytopes.Bell_polytope([2, 2, 2]), 46, 53_856),
        # Positivity, CGLMP, and two liftings of CHSH, which no relabelling of outcomes exchanges.
        (lambda: polytopes.Bell_polytope(2, 3), 4, 1116),
        (lambda: polytopes.Bell_polytope(4), 175, 36_391_264),
    ],
)
def test_larger_published_counts(make, count, total):
    orbits = by_generators(make()).facet_orbits
    assert (len(orbits), sum(orbits.sizes)) == (count, total)


def test_the_metric_cone():
    triangles = [row for row in polytopes.metric_polytope(6).facets if row[0] == 0]
    cone = Polyhedron(inequalities=triangles)
    assert (cone.n_automorphisms, len(cone.ray_orbits), sum(cone.ray_orbits.sizes)) == (720, 8, 296)


def test_a_huge_orbit_is_not_listed():
    (orbit,) = by_constraints(polytopes.cube(24)).vertex_orbits
    assert (orbit.representative, orbit.size) == ((-1,) * 24, 2**24)
    assert len(set(islice(orbit, 500))) == 500


def test_subgroups():
    P = polytopes.cut_polytope(5)
    relabellings = P.automorphism_group.stabilizer(0)
    matrices = [P.automorphism_matrix(generator) for generator in relabellings.generators]
    assert P.vertex_orbits_under(relabellings).sizes == (1, 5, 10)
    for Q in (by_generators(P), by_constraints(P)):
        assert sorted(Q.facet_orbits_under(matrices).sizes) == [1, 5, 10, 10, 30]
        assert Q.facet_orbits_under(relabellings) == Q.facet_orbits_under(matrices)
        assert Q.vertex_orbits_under([]).sizes == (1,) * 16
    swap = [[int(j == [0, 2, 1, *range(3, 17)][i]) for j in range(17)] for i in range(17)]
    turn = [[int(j == [0, *range(2, 17), 1][i]) for j in range(17)] for i in range(17)]
    assert len(by_constraints(polytopes.cube(16)).vertex_orbits_under([swap, turn])) == 17


@pytest.mark.parametrize(
    ("group", "message"),
    [
        (3, "list of generators"),
        ([[1, 0, 2, 3]], "generator 0 is no symmetry"),
        ([[0, 1, 2, 3], [0, 1]], r"generator 1 must be a permutation of range\(4\)"),
        ([[[1, 0, 0], [0, 2, 0], [0, 0, 1]]], "generator 0 is no symmetry"),
        ([[[1, 0, 0], [0, 1, 0], [0, 1, 0]]], "generator 0 is no symmetry"),
        ([[[0, 1], [1, 0]]], "3 x 3 matrix"),
    ],
)
def test_wrong_subgroups(group, message):
    with pytest.raises(InputError, match=message):
        polytopes.cube(2).facet_orbits_under(group)


def test_orbits_are_saved(tmp_path):
    P = by_generators(polytopes.cut_polytope(5))
    orbits = P.compute("facet_orbits", METHOD)
    assert len(P.vertex_orbits) == 1
    P.save(tmp_path / "cut.json")
    for copy in (load(tmp_path / "cut.json"), pickle.loads(pickle.dumps(P))):
        assert "facet_orbits" in copy.known
        assert (copy.facet_orbits, copy.vertex_orbits) == (orbits, P.vertex_orbits)
        assert_partition(copy.facet_orbits, polytopes.cut_polytope(5).facets)
    assert sorted(pickle.loads(pickle.dumps(orbits[1]))) == sorted(orbits[1])


def interrupt_after(count, monkeypatch):
    calls, treat = [], decomposition.treat

    def counted(shared, task):
        calls.append(task)
        if len(calls) == count:
            raise KeyboardInterrupt
        return treat(shared, task)

    monkeypatch.setattr(decomposition, "treat", counted)
    return calls


def cut6(checkpoint):
    return polytopes.cut_polytope(6).compute("facet_orbits", METHOD, most_ridges=30, checkpoint=checkpoint)


def test_a_checkpoint_resumes_inside_the_recursion(tmp_path, monkeypatch):
    calls = interrupt_after(0, monkeypatch)
    expected, total = cut6(None), len(calls)
    interrupt_after(total - 1, monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        cut6(tmp_path / "state")
    assert len(json.loads((tmp_path / "state").read_text())["cones"]) > 1
    calls.clear()
    assert cut6(tmp_path / "state") == expected
    assert 0 < len(calls) < total


def test_checkpoints_of_version_1_resume(tmp_path):
    assert sorted(cut6(shutil.copy(CHECKPOINT, tmp_path)).sizes) == [80, 96, 192]


def test_wrong_checkpoints_are_left_alone(tmp_path):
    path, text = tmp_path / "state", CHECKPOINT.read_text()
    for content, message in [
        (text, "another input"),
        ("notes", "no checkpoint"),
        (text.replace('"version": 1', '"version": 2'), "newer release"),
        (text.replace("false", "true"), "damaged"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            polytopes.cube(3).compute("facet_orbits", METHOD, checkpoint=path)
        assert path.read_text() == content


@pytest.mark.slow
def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        use_cluster(client)
        try:
            assert sorted(cut6(None).sizes) == [80, 96, 192]
        finally:
            use_cluster(None)


def test_the_command(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Polyhedron(vertices=[[0, 0, 1], [2, 0, 1], [0, 2, 1], [2, 2, 1]]).save("square.ext")
    Polyhedron("2x + 2y >= 1", "x >= 0", "y >= 0").save("corner.ine")
    assert main(["convert", "square.ext", "--orbits", "--checkpoint", "state"]) == 0
    lines = ["# symmetries: 8", "# equation: -1 0 0 1", "# facet orbits: 1, of total size 4", "4\t0 0 1 0"]
    assert capfd.readouterr().out.splitlines() == lines
    assert not Path("state").exists()
    assert main(["convert", "corner.ine", "--orbits", "-o", "orbits.txt"]) == 0
    assert Path("orbits.txt").read_text().splitlines()[2::2] == ["2\t1 0 1/2", "2\t0 0 1"]
    assert main(["convert", "corner.ine", "--orbits", "-o", "orbits.ext"]) == 2
    assert main(["convert", "corner.ine", "--orbits", "--stream"]) == 2
    assert main(["convert", "square.ext", "--orbits", "-o", "square.json"]) == 0
    assert "facet_orbits" in load("square.json").known


def test_the_planner_counts_by_orbits_what_it_cannot_list(monkeypatch):
    monkeypatch.setattr(race, "START_SECONDS", 0.1)
    P = by_generators(polytopes.cross_polytope(30))
    assert P.n_facets == 2**30
    assert "facet_orbits" in P.known


def test_input_without_symmetry_imports_nothing_of_it():
    program = """if True:
        import math, sys
        import numpy as np
        from polyshell import Polyhedron
        from polyshell.rules import by_orbits
        P = Polyhedron(vertices=np.random.default_rng(0).integers(-99, 99, (20, 4)))
        assert P.n_facets and by_orbits._probe_generators(P._get("v_description"), 1.0) == math.inf
        print([name for name in sys.modules if "symmetry" in name])
    """
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


def test_cut_polytopes_of_graphs():
    assert polytopes.cut_polytope(networkx.complete_graph(5)) == polytopes.cut_polytope(5)
    forest = networkx.Graph([("a", "b"), ("b", "c"), (1, 2)])
    forest.add_node("alone")
    assert polytopes.cut_polytope(forest).vertices == list(product((0, 1), repeat=3))
    P = polytopes.cut_polytope(networkx.MultiGraph([(0, 1), (0, 1), (1, 1)]))
    assert (P.vertices, P.dim) == ([(0, 0, 0), (1, 1, 0)], 1)
    assert polytopes.cut_polytope(networkx.Graph()).vertices == [()]
    with pytest.raises(InputError, match="undirected"):
        polytopes.cut_polytope(networkx.DiGraph([(0, 1)]))


def test_bell_polytopes():
    graph = networkx.complete_multipartite_graph(1, 2, 3)
    assert polytopes.Bell_polytope([2, 3]).is_affinely_equivalent(polytopes.cut_polytope(graph))
    assert polytopes.Bell_polytope(1).vertices == [(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 1, 1)]
    P = polytopes.Bell_polytope([2, 1], [3, 2])
    assert (P.n_vertices, P.dim) == (18, by_generators(P).dim) == (18, 9)
    with pytest.raises(InputError, match="2 parties, but outcomes has 3"):
        polytopes.Bell_polytope(2, [2, 2, 2])
    with pytest.raises(InputError, match=r"settings\[1\]"):
        polytopes.Bell_polytope([2, 0])
