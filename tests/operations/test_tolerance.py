"""Input with a tolerance gives the polyhedron, or the subdivision, that was meant."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, delaunay, load, polytopes, regular_subdivision, voronoi_diagram
from polyshell.operations.tolerance import is_empty_by_rounding
from tests.commands import command
from tests.operations.test_snapping import rotation


def transport(m, n, seed):
    rng = np.random.default_rng(seed)
    sums = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    return sums, np.r_[rng.dirichlet(np.ones(m)), rng.dirichlet(np.ones(n))]


@pytest.mark.parametrize(("m", "n"), [(2, 2), (2, 3), (4, 5), pytest.param(15, 20, marks=pytest.mark.slow)])
def test_transport_between_rounded_histograms(m, n):
    for seed in range(2):
        sums, masses = transport(m, n, seed)
        signs = np.repeat([1, -1], [m, n])
        for rows in ({"A_eq": sums, "b_eq": masses}, {"A": sums * signs[:, None], "b": masses * signs}):
            P = Polyhedron(**rows, bounds=(0, None), tolerance=1e-9)
            assert P.dim == (m - 1) * (n - 1)
            assert np.allclose(sums @ np.array(P.interior_point, float), masses, rtol=0, atol=1e-8)


@pytest.mark.parametrize("states", [3, 30])
def test_a_markov_chain_has_its_stationary_distribution(states):
    steps = np.random.default_rng(0).dirichlet(np.ones(states), states)
    rows = {"A_eq": np.vstack([steps.T - np.eye(states), np.ones(states)]), "b_eq": np.eye(states + 1)[-1]}
    given = Polyhedron(**rows, bounds=(0, None))
    assert given.is_empty and is_empty_by_rounding(given)
    assert "tolerance" in repr(given.maximize(np.ones(states)))
    (point,) = np.asarray(Polyhedron(**rows, bounds=(0, None), tolerance=1e-9).vertices, float)
    assert np.allclose(point, np.linalg.matrix_power(steps, 200)[0], rtol=0, atol=1e-8)


def test_a_true_contradiction_stays_and_a_true_gap_stays_open():
    for rows in (["x >= 1", "x <= 0.999"], ["x + y = 1", "x + y = 1.001"], ["x = 1", "x <= 0.999"]):
        given = Polyhedron(*rows)
        assert (
            Polyhedron(*rows, tolerance=1e-9).is_empty and given.is_empty and not is_empty_by_rounding(given)
        )
        assert repr(given.maximize([0] * given.ambient_dim)) == "<infeasible>"
        assert not Polyhedron(*rows, tolerance=0.01).is_empty
    assert Polyhedron("1 <= x <= 1.001", tolerance=1e-9).volume == Fraction(1, 1000)
    assert Polyhedron("x <= 0.3", f"x >= {0.1 + 0.2}", tolerance=1e-9).vertices == [(Fraction(3, 10),)]


def test_both_descriptions_are_snapped_and_keep_their_names(tmp_path):
    corners = np.asarray(polytopes.cube(3).vertices, float) @ rotation(3, 0)
    cube = Polyhedron(vertices=corners, variables="x y z", tolerance=1e-9)
    assert (cube.f_vector, cube.variables) == ((8, 12, 6), ("x", "y", "z"))
    assert Polyhedron(A=corners, b=np.ones(8), tolerance=1e-9).f_vector == (6, 12, 8)
    np.savetxt(path := tmp_path / "cube.csv", corners, delimiter=",")
    assert (load(path).n_facets, load(path, tolerance=1e-9).n_facets) == (12, 6)
    assert command("query", path, "-p", "n_facets", "--tolerance", "1e-9").out.split()[-1] == "6"


def test_degenerate_and_bad_input():
    assert Polyhedron(vertices=[], ambient_dim=2, tolerance=1e-9).is_empty
    assert Polyhedron(inequalities=[], ambient_dim=2, tolerance=1e-9).n_lines == 2
    assert Polyhedron(inequalities=[[1, 0], [0, 0]], equations=[[0, 0]], tolerance=1e-9).n_lines == 1
    assert Polyhedron(inequalities=[[-1, 0]], tolerance=1e-9).is_empty
    with pytest.raises(InputError, match="tolerance"):
        Polyhedron("x >= 0", tolerance=-1)
    with pytest.raises(InputError, match="no tolerance"):
        Polyhedron(incidences=[[0], [1]], tolerance=1)


@pytest.mark.parametrize("columns", ["two", "three", "turned"])
def test_a_phase_diagram_has_no_false_tie_line(columns):
    atoms = np.array(
        [[1, 0, 0, 1, 1, 2, 0, 1, 0], [0, 1, 0, 0, 1, 1, 1, 2, 2], [0, 0, 2, 1, 3, 4, 2, 5, 3]]
    ).T
    energies, total = ["0", "0", "0", "-5.68", "-17.21", "-23.15", "-9.79", "-27.01", "-15.77"], atoms.sum(1)
    points = [[Fraction(a, n) for a in row] for row, n in zip(atoms.tolist(), total.tolist(), strict=True)]
    heights = [Fraction(e) / n for e, n in zip(energies, total.tolist(), strict=True)]
    floats = np.array(points, float)
    floats = {"two": floats[:, 1:], "three": floats, "turned": floats @ rotation(3, 1)}[columns]
    found = regular_subdivision(floats, np.array(heights, float), tolerance=1e-9)
    assert found.cells == regular_subdivision(points, heights).cells and len(found.cells) == 10


@pytest.mark.parametrize("shape", [(6, 5), (3, 3, 4)])
def test_a_turned_grid_has_cubes_for_cells(shape):
    grid = np.array(list(itertools.product(*map(range, shape))))
    turned = grid @ rotation(len(shape), 2)
    assert delaunay(turned, 1e-9).cells == delaunay(grid).cells != delaunay(turned).cells
    diagram = pickle.loads(pickle.dumps(voronoi_diagram(np.r_[turned, turned[:2] + 1e-12], tolerance=1e-9)))
    assert diagram.f_vector == voronoi_diagram(grid).f_vector
    centres = np.asarray(diagram.vertices, float) @ rotation(len(shape), 2).T
    assert np.allclose(centres % 1, 0.5) and len(centres) == np.prod(np.subtract(shape, 1))


def test_a_tolerance_leaves_points_in_general_position_alone():
    points = np.random.default_rng(0).normal(size=(60, 2))
    assert delaunay(points, 1e-9).cells == delaunay(points).cells
    assert voronoi_diagram(points, 1e-9).vertices == voronoi_diagram(points).vertices
    for few in ([[0.1, 0.2]], [[0.1, 0.2], [0.1, 0.2]], [[0, 0], [0.1, 0.2], [0.3, 0.6000000000000001]]):
        assert voronoi_diagram(few, 1e-9).delaunay.dim == (len(few) == 3)
