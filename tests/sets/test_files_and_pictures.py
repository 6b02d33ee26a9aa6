"""Sets from Normaliz's files, from a saved file of this release, and in pictures."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from polyshell import InputError, PolyhedralSet, Polyhedron, UndefinedError, load, plot_together, polytopes
from polyshell.formats.files import parse
from polyshell.plot.pictures import scene_of

SQUARE = polytopes.cube(2)
DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        ("amb_space 2\nstrict_inequalities 2\n-1 2\n3 -1\n", "2y > x, 3x > y"),
        ("amb_space 2\nstrict_signs\n0 -1\n", "y < 0"),
        ("amb_space 2\nexcluded_faces 1\n1 -1\n", "x > y"),
        ("amb_space 2\nnonnegative\ninhom_excluded_faces 1\n-1 0 2\n", "0 <= x < 2, y >= 0"),
        ("amb_space 2\nconstraints 2\n1 0 >= 3\n0 1 > 3\n", "x >= 3, y > 3"),
        ("amb_space 2\nconstraints 2 symbolic\nx[1] < 2x[2];\nx[2] = 1;\n", "x < 2, y = 1"),
        (
            "amb_space 3\npolytope 3\n0 0\n0 1\n1 0\nexcluded_faces 1\n1 1 0\n",
            "x >= 0, y >= 0, 0 < x + y <= 1",
        ),
    ],
)
def test_normaliz_files_with_strict_rows(text, constraints):
    loaded = parse(text)
    assert isinstance(loaded, PolyhedralSet)
    assert loaded == PolyhedralSet(constraints, variables="x y")


def frame():
    return (2 * SQUARE).difference(SQUARE) | PolyhedralSet("2 < x < 4", "y = 0")


def test_stored_sets_still_open():
    for copy in load(DATA / "frame.json"), pickle.loads((DATA / "frame.pickle").read_bytes()):
        assert {"volume", "pieces"} <= copy.known
        assert (copy.volume, copy.n_lattice_points) == (12, 17)
        assert copy == frame()


def length(scene, role):
    return sum(np.linalg.norm(np.diff(scene.at(s), axis=0)) for s in scene.segments if s.role == role)


def test_a_picture_has_the_true_boundary_and_no_walls():
    scene = scene_of(frame())
    assert (length(scene, "plain"), length(scene, "open")) == pytest.approx((18, 8))
    assert [(dot.role, scene.at(dot).tolist()) for dot in scene.dots] == [("open", [[4, 0]])]
    assert length(scene_of(SQUARE | SQUARE + np.ones(2)), "plain") == pytest.approx(12)


def test_a_notched_cube_has_only_its_own_edges():
    scene = scene_of(polytopes.cube(3).difference(Polyhedron("x >= 0, y >= 0, z >= 0")))
    assert (length(scene, "plain"), length(scene, "open")) == pytest.approx((21, 9))


def test_open_boundaries_are_dashed(tmp_path):
    path = tmp_path / "picture.tikz"
    for S, is_dashed in (SQUARE | SQUARE, False), (~SQUARE, True), (PolyhedralSet([], ambient_dim=2), False):
        plot_together([S, [(0, 0)]], path)
        assert ("dashed" in path.read_text()) == is_dashed
    with pytest.raises(UndefinedError, match="only the kind 'shape'"):
        frame().plot(path, kind="graph")
    with pytest.raises(UndefinedError, match="projection"):
        (~polytopes.cube(4)).plot(path)
    with pytest.raises(InputError, match="no faces"):
        frame().plot(path, highlight=[0])
