"""Pictures of fans, subdivisions and Voronoi diagrams."""

import numpy as np
import pytest

from polyshell import UndefinedError, delaunay, polytopes, regular_subdivision, voronoi_diagram
from polyshell.plot.pictures import scene_of
from tests.plot.test_plot import area
from tests.plot.test_together import lit, sheet  # noqa: F401

SITES = {
    "random": np.random.default_rng(1).random((25, 2)).round(3).tolist(),
    "grid with a repeat": [[x, y] for x in range(3) for y in range(3)] + [[1, 1]],
    "almost collinear": [[0, 0], [1, 1e-25], [2, 0], [1, 2]],
    "collinear": [[0, 0], [1, 1], [3, 3]],
    "single": [[4, 5]],
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tiles_its_window(scene):
    return sum(area(scene.at(cell)) for cell in scene.polygons) == pytest.approx(
        np.ptp(scene.window, 0).prod()
    )


@pytest.mark.parametrize("name", SITES)
def test_voronoi_cells_tile_a_window_around_the_sites(name):
    sites, scene = np.array(SITES[name]), scene_of(voronoi_diagram(SITES[name]))
    assert tiles_its_window(scene) and np.ptp(scene.window, 0).max() < 3 * max(1, np.ptp(sites, 0).max())
    assert len(scene.polygons) == len(np.unique(sites, axis=0))
    for cell in scene.polygons:
        distances = np.linalg.norm(scene.at(cell)[:, None] - sites, axis=2)
        assert (distances - distances.min(axis=1, keepdims=True)).max(axis=0).min() < 1e-9


@pytest.mark.parametrize(
    "P", [polytopes.cube(2), polytopes.regular_polygon(5), polytopes.simplex(1) * polytopes.simplex(1)]
)
def test_a_complete_fan_tiles_its_window(P):
    scene = scene_of(P.normal_fan)
    assert tiles_its_window(scene) and len(scene.arrows) == P.n_facets


def test_a_cone_is_highlighted_by_its_rays(sheet):  # noqa: F811
    fan = polytopes.cube(3).normal_fan
    assert lit(sheet(fan, highlight=fan.cells[2]).first) == [1, 3, 3]


def test_fans_in_space_and_beyond():
    scene = scene_of(polytopes.cube(3).normal_fan)
    assert (len(scene.arrows), len(scene.polygons)) == (6, 12)
    scene = scene_of(polytopes.permutahedron(4).normal_fan)
    assert (len(scene.arrows), len(scene.polygons), scene.caption) == (14, 36, "modulo its lines")
    with pytest.raises(UndefinedError, match="too high"):
        scene_of(polytopes.cube(4).normal_fan)


def test_a_subdivision_goes_by_the_numbers_of_its_points(sheet):  # noqa: F811
    points = [[1, 1], [0, 0], [4, 0], [0, 4], [4, 4], [4, 0]]
    S = regular_subdivision(points, [9, 0, 0, 0, 1, 0])
    scene = sheet(S, labels=True, highlight=S.cells[1]).first
    places = {text: scene.points[i].tolist() for i, text in scene.labels.items()}
    assert places == {"0": [1, 1], "1": [0, 0], "2, 5": [4, 0], "3": [0, 4], "4": [4, 4]}
    assert lit(scene) == [3, 3, 1] and sum(area(scene.at(cell)) for cell in scene.polygons) == 16


def test_a_diagram_and_its_dual_in_one_picture(sheet):  # noqa: F811
    cells, triangles = sheet([voronoi_diagram(SITES["random"]), delaunay(SITES["random"])]).scenes
    assert np.array_equal(cells.points[cells.sites], triangles.points[triangles.sites])
