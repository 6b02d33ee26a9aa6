"""The walk around a shadow against the hull of the projected vertices."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given

from polyshell import Decline, Polyhedron, polytopes
from polyshell.algorithms import silhouette
from polyshell.algorithms.projection import generic_shadow
from tests.algorithms.linear_programs.inputs import tricky_programs


def check_walk(P, dim):
    found = generic_shadow(P._get("h_description"), dim + 1)
    assert all(not any(row[:dim]) for row in [*P.rays, *P.lines])
    truth = Polyhedron(vertices=[vertex[:dim] for vertex in P.vertices])
    assert sorted(found.vertices().tolist()) == sorted(truth.vertices._matrix.tolist())
    assert sorted(found.facets().tolist()) == truth.facets._matrix.tolist()


def generic(seed, count=14, dim=4):
    chance = np.random.default_rng(seed)
    return Polyhedron(A=chance.normal(size=(count, dim)).round(6), b=chance.uniform(1, 2, count).round(6))


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_the_walk_finds_every_vertex_and_facet(dim):
    check_walk(generic(1, 18), dim)


def test_corners_that_no_bound_proves_are_checked_exactly(monkeypatch):
    look = silhouette._look_around
    monkeypatch.setattr(
        silhouette, "_look_around", lambda *given: (np.zeros(len(given[2]), bool), look(*given)[1])
    )
    check_walk(generic(1, 18), 3)


def test_the_walk_is_right_or_declines_and_does_not_always_decline():
    walked = []

    @given(tricky_programs())
    def check(case):
        rows = np.concatenate(case[0])
        if rows.shape[1] > 3:
            with suppress(Decline):
                check_walk(Polyhedron(inequalities=rows.tolist()), 2)
                walked.append(case)

    check()
    assert walked


@pytest.mark.parametrize("seed", range(4))
def test_generic_polytopes_are_never_declined(seed):
    P = generic(seed, 20, 3)
    assert P.is_bounded
    check_walk(P, 2)


@pytest.mark.parametrize("P", [polytopes.cube(4), generic(1, 4)], ids=["parallel edges", "unbounded"])
def test_special_position_is_declined(P):
    with pytest.raises(Decline, match="general position"):
        generic_shadow(P._get("h_description"), 3)


def test_the_planner_walks_around_a_generic_image():
    P, matrix = generic(2, 24, 7), np.random.default_rng(0).integers(-9, 10, (3, 7))
    for make in (lambda: P.projection([4, 0, 2]), lambda: matrix @ P):
        image = make()
        assert image.n_vertices == len(image.vertices) and "vertices" not in P.known
        assert any("silhouette" in step.gives for step in image.history)
        assert image.facets == make().compute("facets", algorithm="elimination")
        assert image.vertices == Polyhedron(inequalities=list(image.facets)).vertices
