"""Every method that takes a face accepts the same forms."""

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, polytopes

PYRAMID = polytopes.cube(2).pyramid()
UNBOUNDED = Polyhedron(vertices=[[0, 0, 5], [2, 0, 5], [0, 2, 5]], rays=[[0, 0, 1]])


def forms(P, face):
    members = [*face.vertex_indices, *(P.n_vertices + i for i in face.ray_indices)]
    by_facets = next(other for other in P.iter_faces() if other.facet_indices == face.facet_indices)
    return [by_facets, face.as_polyhedron(), set(members), members[::-1], np.array(members)]


@pytest.mark.parametrize("P", [PYRAMID, UNBOUNDED], ids=["bounded", "unbounded"])
@pytest.mark.parametrize("method", ["face_truncation", "wedge", "stack"])
def test_an_operation_at_a_face_takes_every_form(P, method):
    operation, facet, edge = getattr(P, method), P.faces(2)[1], P.faces(1)[0]
    for face, more in ((facet, [1, np.int8(1), 1 - P.n_facets, P.incidences[1], P.facets[1]]), (edge, [])):
        assert all(operation(form) == operation(face) for form in forms(P, face) + more)


def test_a_vertex_figure_takes_every_form():
    vertex = PYRAMID.faces(0)[2]
    expected = PYRAMID.vertex_figure(vertex)
    assert all(
        PYRAMID.vertex_figure(form) == expected for form in [2, PYRAMID.vertices[2], *forms(PYRAMID, vertex)]
    )
    with pytest.raises(InputError, match="needs a vertex"):
        PYRAMID.vertex_figure(PYRAMID.faces(1)[0])


@pytest.mark.parametrize("option", ["facet", "highlight"])
def test_a_picture_takes_every_form(option, tmp_path):
    def drawn(form):
        PYRAMID.plot(tmp_path / "picture.tikz", kind="schlegel", **{option: form})
        return (tmp_path / "picture.tikz").read_text()

    facet = PYRAMID.faces(2)[1]
    assert {drawn(form) for form in forms(PYRAMID, facet)} == {drawn(facet)} != {drawn(None)}


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({0, 3}, "no face has exactly"),
        ({0, 9}, "no face has exactly"),
        ((0, 1), "one face as a row and another"),
        (set(), "must not be empty"),
        (Polyhedron(vertices=[[0, 0], [1, 1]]), "not a face"),
        (polytopes.cube(2).normal_fan[1], "another polyhedron"),
    ],
)
def test_what_is_no_face_is_refused(form, message):
    with pytest.raises(InputError, match=message):
        Polyhedron("0 <= x <= 1", "0 <= y <= 1").wedge(form)
