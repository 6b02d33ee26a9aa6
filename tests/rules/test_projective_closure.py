"""The projective closure and its map, the recession cone and the pointed part."""

import pickle

import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError, polytopes
from polyshell.catalogue.dwarfed import dwarfed_cube
from polyshell.catalogue.metrics import metric_polyhedron, thrackle_metric
from tests.reference import CASES

UNBOUNDED = [c["input"] for c in CASES if not c["expect"]["is_bounded"] and not c["expect"]["n_lines"]]


def both_sides(P):
    space = {"ambient_dim": P.ambient_dim}
    doubled = [[2 * x for x in row] for row in P.facets]
    return (
        Polyhedron(inequalities=[*P.facets[::-1], *doubled], equations=P.equations, **space),
        Polyhedron(vertices=P.vertices[::-1], rays=P.rays[::-1], lines=P.lines, **space),
    )


def check_closure(P):
    from_h, from_v = both_sides(P)
    closure, to_closure = from_h.projective_closure, from_h.projective_map
    assert "vertices" not in from_h.known and "vertices" not in closure.known
    assert to_closure == from_v.projective_map
    for name in ("vertices", "rays", "facets", "equations", "incidences"):
        assert getattr(closure, name) == getattr(from_v.projective_closure, name)
    assert from_h.far_face == from_v.far_face == {i for i, y in enumerate(closure.vertices) if sum(y) == 1}
    assert all(min(y) >= 0 and sum(y) <= 1 for y in closure.vertices)
    near = [y for i, y in enumerate(closure.vertices) if i not in from_h.far_face]
    assert set(map(to_closure, P.vertices)) == set(near)
    assert set(map(to_closure.inverse, near)) == set(P.vertices)
    far = {to_closure.inverse.homogeneous([1, *closure.vertices[i]]) for i in from_h.far_face}
    assert far == {(0, *ray) for ray in P.rays}
    return closure


def test_small_cases():
    assert len(UNBOUNDED) > 30
    for given in UNBOUNDED:
        P = Polyhedron(**given)
        closure = check_closure(P)
        at_infinity = (*P.recession_cone.f_vector, 1)[1:] + (0,) * P.dim
        assert list(closure.f_vector) == [f + at_infinity[k] for k, f in enumerate(P.f_vector)]
        assert P.projective_closure == closure


def test_ties_between_lowest_vertices():
    # The sum of the slacks is constant on the bottom of a cylinder over a cube.
    corners = [[x, y, z, 0] for x in (1, -1) for y in (1, -1) for z in (1, -1)]
    P = Polyhedron(vertices=corners, rays=[[0, 0, 0, 1]])
    check_closure(P)
    assert P.projective_map([-1, -1, -1, 0]) == (0, 0, 0, 0)


def test_number_field():
    root = sympy.sqrt(2)
    from_h, from_v = both_sides(Polyhedron(vertices=[[root, 0], [0, 1]], rays=[[1, 0], [1, root]]))
    assert from_h.projective_closure.vertices == from_v.projective_closure.vertices
    assert len(from_h.far_face) == 2
    assert from_h.projective_map.inverse(from_h.projective_map([root, 0])) == (root, 0)
    assert from_h.compute("bounded_f_vector", algorithm="edge_orientation") == (2, 1)


def test_no_vertex_enumeration():
    P = metric_polyhedron(thrackle_metric(22))  # Two million vertices.
    assert P.projective_closure.n_facets == 22 * 23 // 2 + 1
    assert "vertices" not in P.known


def test_closure_of_the_unbounded_dwarfed_cube_is_the_dwarfed_cube():
    P = dwarfed_cube(4, unbounded=True)
    assert P.projective_closure.flag_vector == dwarfed_cube(4).flag_vector
    assert P.far_face in P.projective_closure.incidences
    assert pickle.loads(pickle.dumps(P.projective_map)) == P.projective_map


def test_polytopes_are_their_own_closure():
    for case in [c for c in CASES if c["expect"]["is_bounded"]][::4]:
        P = Polyhedron(**case["input"])
        assert P.projective_closure == P and P.far_face == frozenset()
        assert all(P.projective_map(vertex) == vertex for vertex in P.vertices)


def test_combinatorial_closure():
    for given in UNBOUNDED:
        P = Polyhedron(**given)
        rays = frozenset(range(P.n_vertices, P.n_vertices + P.n_rays))
        Q = Polyhedron(incidences=P.incidences, far_face=rays)
        assert Q.far_face == rays and Q.projective_closure.is_bounded
        assert Q.projective_closure.f_vector == P.projective_closure.f_vector
    with pytest.raises(UndefinedError, match="coordinates"):
        _ = Q.projective_map
    with pytest.raises(UndefinedError, match="far_face"):
        _ = Polyhedron(incidences=[[0], [0, 1], [1]]).projective_closure


@pytest.mark.parametrize("name", ["projective_closure", "far_face", "projective_map"])
def test_lines_point_to_pointed_part(name):
    for P in both_sides(Polyhedron(inequalities=[[0, 1, 1]])):
        with pytest.raises(UndefinedError, match="pointed_part"):
            getattr(P, name)
        assert getattr(P.pointed_part, name)


def test_map_refusals():
    to_closure = Polyhedron(rays=[[1]]).projective_map
    with pytest.raises(UndefinedError, match="infinity"):
        to_closure.inverse([1])
    with pytest.raises(InputError, match="needs 1"):
        to_closure([1, 2])


def test_pointed_part_and_recession_cone():
    for case in CASES[::2]:
        P = Polyhedron(**case["input"])
        for side in both_sides(P):
            part, cone = side.pointed_part, side.recession_cone
            assert (part.vertices, part.rays, part.n_lines) == (P.vertices, P.rays, 0)
            assert (cone.vertices, cone.rays, cone.lines) == ([(0,) * P.ambient_dim], P.rays, P.lines)


def test_known_inequalities_are_sifted_rather_than_found_again():
    P = polytopes.tropical_permutohedron(5)
    P.compute("vertices")
    closure = P.projective_closure
    assert "facets: sift_constraints" in str(closure.explain("n_facets"))
    assert (closure.n_facets, closure.n_vertices) == (601, 1420)
