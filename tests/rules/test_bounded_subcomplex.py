"""The bounded subcomplex by every algorithm, against Sage's counts and against the whole face lattice."""

import pickle
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given

from polyshell import Decline, InputError, Polyhedron, UndefinedError, load, polytopes, prefer
from polyshell.catalogue.dwarfed import dwarfed_cube
from polyshell.catalogue.metrics import metric_polyhedron, thrackle_metric
from polyshell.catalogue.tropical import tropical_permutohedron
from polyshell.rules.bounded import orient_searched_edges
from polyshell.runtime import driver
from tests.reference import CASES, degenerate_rows

WALKS = ("selective_generation", "moebius")
FEW_FACES = [case for case in CASES if sum(case["expect"]["f_vector"]) < 40]
WEDGE = [[0, 1, 0], [0, 0, 1], [-1, 1, 1]]


def outline(complex_):
    return [(face.dim, face.vertex_indices) for face in complex_], list(complex_.hasse_diagram.edges)


def filtered_lattice(P, top=None):
    lattice = P.face_lattice
    kept = [i for i, face in enumerate(lattice) if face.is_bounded and (top is None or face.dim <= top)]
    place = {old: new for new, old in enumerate(kept)}
    arcs = [(place[a], place[b]) for a, b in lattice.hasse_diagram.edges if b in place]
    return [(lattice[i].dim, lattice[i].vertex_indices) for i in kept], arcs


def without_rays(P):
    return Polyhedron(incidences=[[i for i in facet if i < P.n_vertices] for facet in P.incidences])


def check_walks(P):
    expected = filtered_lattice(P)
    found = [P.compute("bounded_subcomplex", algorithm=name) for name in WALKS]
    assert outline(found[0]) == outline(found[1]) == expected
    assert found[0] == found[1] and hash(found[0]) == hash(found[1])
    return found[0]


@pytest.mark.slow
def test_small_cases(both_modes):
    for number, case in enumerate(CASES):
        P = Polyhedron(**case["input"])
        complex_ = check_walks(P)
        assert list(complex_.f_vector) == case["expect"]["bounded_f_vector"], number
        assert Polyhedron(**case["input"]).bounded_subcomplex == complex_


def test_small_cases_by_orientation():
    simple = [case for case in CASES if case["expect"].get("is_simple")]
    assert len(simple) > 100
    for case in simple:
        for name in ("bounded_f_vector", "f_vector"):
            value = Polyhedron(**case["input"]).compute(name, algorithm="edge_orientation")
            assert list(value) == case["expect"][name], case


def test_small_cases_by_linear_programming():
    for case in CASES[::3]:
        P = Polyhedron(**case["input"])
        assert list(P.compute("f_vector", algorithm="lp_backtracking")) == case["expect"]["f_vector"], case
        assert list(P.bounded_f_vector) == case["expect"]["bounded_f_vector"], case
        assert "inequalities" not in case["input"] or "vertices" not in P.known


@pytest.mark.slow
def test_stream_has_each_face_once():
    for case in CASES[1::6]:
        P = Polyhedron(**case["input"])
        streamed = sorted(P.iter_faces())
        assert streamed == sorted((f.dim, f.facet_indices, f.is_bounded) for f in P.face_lattice[1:]), case


@given(degenerate_rows(max_width=6, max_rows=10))
def test_degenerate_inequalities(rows):
    check_walks(Polyhedron(inequalities=rows))


@given(degenerate_rows(max_width=5, max_rows=12))
def test_lower_hulls(rows):
    width = len(rows[0])
    P = Polyhedron(vertices=rows, rays=[[1] + [0] * (width - 1), [1] * width])
    complex_ = check_walks(P)
    assert sum((-1) ** k * f for k, f in enumerate(complex_.f_vector)) == 1
    assert outline(without_rays(P).bounded_subcomplex) == outline(complex_)


@pytest.mark.parametrize(
    "make",
    [
        lambda: metric_polyhedron(thrackle_metric(6)),
        lambda: metric_polyhedron([[min(abs(i - j), 6 - abs(i - j)) for j in range(6)] for i in range(6)]),
        lambda: tropical_permutohedron(3),
        lambda: dwarfed_cube(5, unbounded=True),
    ],
)
def test_incidences_suffice_and_skeleta_stop(make, both_modes):
    P = make()
    rays = range(P.n_vertices, P.n_vertices + P.n_rays)
    blind = without_rays(P)
    expected = filtered_lattice(P)
    assert outline(Polyhedron(incidences=P.incidences, far_face=rays).bounded_subcomplex) == expected
    assert outline(blind.bounded_subcomplex) == expected
    assert blind.history[-1].algorithm == "moebius"
    for top in range(-1, 5):
        skeleta = [P.bounded_skeleton(top, name) for name in WALKS] + [blind.bounded_skeleton(top)]
        assert [outline(skeleton) for skeleton in skeleta] == [filtered_lattice(P, top)] * 3


def test_more_than_a_word_of_facets_in_short_slices(monkeypatch, both_modes):
    monkeypatch.setattr(driver, "_MOST", 500)
    monkeypatch.setattr("polyshell.exact.family._BLOCK_MEMBERS", 500)
    P = tropical_permutohedron(4)
    first, second = (P.compute("bounded_subcomplex", algorithm=name) for name in WALKS)
    assert first == second and first.f_vector == (124, 492, 588, 219)


def test_attributes():
    # Four points with a square tight span, and a leg at each corner.
    P = metric_polyhedron(thrackle_metric(4))
    B = P.bounded_subcomplex
    assert (B.f_vector, B.n_faces, B.dim, B.vertices) == ((8, 8, 1), 18, 2, P.vertices)
    assert [face.dim for face in B.maximal_faces] == [1, 1, 1, 1, 2]
    assert not any(a < b for a, b in combinations(B.maximal_faces, 2))
    assert [len(list(B.faces(k))) for k in range(-1, 4)] == [1, 8, 8, 1, 0]
    assert set(B.faces(1)) == {face for face in P.faces(1) if face.is_bounded}
    assert nx.is_frozen(B.graph) and nx.utils.graphs_equal(B.graph, P.graph)
    assert {type(x) for x in (*B.f_vector, B.dim, B.n_faces, *P.bounded_f_vector)} == {int}
    assert pickle.loads(pickle.dumps(B)) == B


def test_lines_leave_only_the_empty_face():
    B = Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).bounded_subcomplex
    assert (B.f_vector, B.n_faces, B.dim, len(B.vertices), len(B.graph)) == ((), 1, -1, 0, 0)


def test_simple_polyhedra_are_counted_without_listing():
    P = dwarfed_cube(30, unbounded=True)
    assert P.bounded_f_vector == (31, 30)
    assert sum(P.f_vector) + 2 == 2**30 + 30 * 2**29 + 1
    assert "bounded_subcomplex" not in P.known


def test_refusals():
    blind = without_rays(Polyhedron(inequalities=WEDGE))
    with pytest.raises(UndefinedError, match="far_face"):
        blind.compute("bounded_subcomplex", algorithm="selective_generation")
    with pytest.raises(UndefinedError, match="far_face"):
        blind.bounded_skeleton(1, "selective_generation")
    with pytest.raises(UndefinedError, match="no coordinates"):
        _ = blind.bounded_subcomplex.vertices
    with pytest.raises(UndefinedError, match="not simple"):
        tropical_permutohedron(3).compute("bounded_f_vector", algorithm="edge_orientation")
    with pytest.raises(InputError, match="selective_generation, moebius"):
        blind.bounded_skeleton(1, "quick")
    with pytest.raises(InputError, match="k must be"):
        blind.bounded_skeleton(1.5)


@pytest.mark.parametrize("side", ["h_description", "v_description"])
def test_linear_programs_give_the_complex_from_either_side_alone(side):
    for case in FEW_FACES[::3]:
        P = Polyhedron(**case["input"])
        given = {name: P._get(name) for name in (side, "ambient_dim", "variables")}
        Q = Polyhedron._from(**given)
        with prefer("lp_backtracking"):
            found = Q.compute("bounded_subcomplex", "lp_backtracking")
        assert found == P.bounded_subcomplex and found._arcs.tolist() == P.bounded_subcomplex._arcs.tolist()
        assert (
            list(Polyhedron._from(**given).compute("f_vector", "lp_backtracking"))
            == case["expect"]["f_vector"]
        )
        assert [f.facet_indices for f in found] == [f.facet_indices for f in P.bounded_subcomplex]
        assert side == "v_description" or {step.algorithm for step in Q.history} <= {None, "lp_backtracking"}


def test_linear_programs_give_the_skeleton_and_the_graph():
    for case in FEW_FACES[1::3]:
        P = Polyhedron(**case["input"])
        for k in (-1, 0, 2):
            found, walked = (P.bounded_skeleton(k, name) for name in ("lp_skeleton", "selective_generation"))
            assert found == walked and walked == found and found._arcs.tolist() == walked._arcs.tolist()
        assert set(P.graph.edges) == set(Polyhedron(**case["input"]).compute("graph", "lp_skeleton").edges)


def test_the_graph_of_points_in_high_dimension_needs_no_facets(tmp_path):
    P = Polyhedron(vertices=polytopes.cross_polytope(30).vertices)
    skeleton = P.bounded_skeleton(1)
    assert P.n_edges == 60 * 58 // 2 and skeleton.f_vector == (60, P.n_edges) and "facets" not in P.known
    assert skeleton[-1].as_polyhedron().dim == 1 and pickle.loads(pickle.dumps(skeleton)) == skeleton
    skeleton.save(tmp_path / "skeleton.json")
    assert load(tmp_path / "skeleton.json") == skeleton


def test_searched_edges_give_the_face_numbers_with_no_incidences():
    for case in CASES[2::3]:
        P = Polyhedron(**case["input"])
        arguments = P.facets, P.equations, P.dim, P.n_lines
        if P.is_simple and not P.is_empty:
            assert orient_searched_edges(*arguments) == (P.bounded_subcomplex.f_vector, P.f_vector), case
        elif not P.is_empty:
            with pytest.raises(Decline, match="not simple"):
                orient_searched_edges(*arguments)
    P = Polyhedron(inequalities=polytopes.dwarfed_cube(12, unbounded=True).facets)
    assert P.compute("bounded_f_vector", "edge_orientation") == (13, 12) and "incidences" not in P.known
