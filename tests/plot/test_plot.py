"""Pictures: their geometry against exact values, and each format against its own reader."""

import json
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from polyshell import (
    InputError,
    Polyhedron,
    PolyshellError,
    UndefinedError,
    polytopes,
    tight_span,
    tropical_polytope,
)
from polyshell.plot.camera import strokes
from polyshell.plot.pictures import scene_of
from polyshell.runtime import compiled
from tests.reference import CASES

HOSTILE = ["</script><b>x</b>", r"$\frac$ 5% & a_b", r"\input{x}"]
CHROMIUM = """--headless --disable-gpu --enable-unsafe-swiftshader --disable-quic --no-first-run
--disable-background-networking --disable-component-update --virtual-time-budget=5000
--user-data-dir=profile --screenshot=shot.png --disable-sync"""
CORNER = ("x >= 0", "y >= 0", "z >= 0", "x + y + z >= 1")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read_off(subject):
    subject.plot("out.off")
    head, counts, *lines = Path("out.off").read_text().splitlines()
    n_points, n_faces, n_edges = map(int, counts.split())
    faces = [list(map(int, line.split())) for line in lines[n_points:]]
    assert head == "OFF" and len(faces) == n_faces and all(face[0] == len(face) - 1 for face in faces)
    return np.array([line.split() for line in lines[:n_points]], float), [face[1:] for face in faces], n_edges


def enclosed(points, faces):
    return sum(np.linalg.det(points[[f[0], *f[i : i + 2]]]) for f in faces for i in range(1, len(f) - 1)) / 6


def area(corners):
    x, y = corners.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("P", [polytopes.cube(3), polytopes.cyclic(3, 7), polytopes.icosahedron()], ids=repr)
def test_off_is_the_oriented_boundary(P):
    points, faces, n_edges = read_off(P)
    assert (len(points), n_edges, len(faces)) == P.f_vector
    assert np.allclose(points, np.array(P.vertices, float))
    assert enclosed(points, faces) == pytest.approx(float(P.volume))


def test_a_polytope_in_a_larger_space_keeps_its_shape():
    points, faces, _ = read_off(Polyhedron(vertices=np.eye(4, dtype=int)))
    assert np.allclose([np.linalg.norm(a - b) for a, b in combinations(points, 2)], 2**0.5)
    assert enclosed(points, faces) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("shift", "scale"), [(10**30, 1), (0, 10**400), (1, "1e-400")], ids=["far", "huge", "tiny"]
)
def test_no_size_is_beyond_floats(shift, scale):
    P = Polyhedron(vertices=[[shift + Fraction(scale) * x for x in v] for v in polytopes.cube(3).vertices])
    assert enclosed(*read_off(P)[:2]) == pytest.approx(1)
    assert scene_of(P).axes is None


@pytest.mark.parametrize("step", [5, pytest.param(1, marks=pytest.mark.slow)])
def test_the_small_cases_have_pictures_that_lie_in_them(step, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "never")
    for case in CASES[::step]:
        P = Polyhedron(**case["input"])
        if P.dim > 4 or (P.dim == 4 and P.n_lines):
            with pytest.raises(UndefinedError):
                scene_of(P)
            continue
        scene = scene_of(P)
        assert all(np.isfinite(stroke.points).all() for stroke in strokes([scene], (30, 20)))
        if P.dim == 3:
            assert len(scene.polygons) == P.n_facets
        if scene.axes and P.facets:
            rows, points = np.array(P.facets, float), scene.points[:, : P.ambient_dim]
            sizes = abs(rows[:, 0]) + abs(rows[:, 1:]).sum(axis=1) * abs(points).max()
            assert (rows[:, 0] + points @ rows[:, 1:].T >= -1e-9 * sizes).all()


def test_an_unbounded_polygon_fills_its_window():
    scene = scene_of(Polyhedron("x >= 0", "y >= 0", "x + y >= 1"))
    assert area(scene.at(scene.polygons[0])) == pytest.approx(scene.window[1].prod() - 1 / 2)


def test_rays_are_arrows_and_the_bounded_faces_are_marked():
    scene = scene_of(Polyhedron(*CORNER))
    marked = [
        sum(part.role == "marked" for part in parts) for parts in (scene.dots, scene.segments, scene.polygons)
    ]
    assert marked == [3, 3, 1] and len(scene.polygons) == 4
    directions = [np.diff(scene.at(arrow), axis=0)[0] for arrow in scene.arrows]
    assert sorted(np.sign(directions).tolist()) == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]


def test_a_cube_hides_three_edges_and_a_vertex():
    hidden = [stroke.kind for stroke in strokes([scene_of(polytopes.cube(3))], (30, 20)) if stroke.dashed]
    assert hidden == ["segment"] * 3 + ["dot"]


@pytest.mark.parametrize(
    "P",
    [polytopes.cube(4), polytopes.cyclic(4, 7), polytopes.dwarfed_cube(4), polytopes.cyclic(3, 6)],
    ids=repr,
)
def test_the_cells_of_a_schlegel_diagram_tile_its_frame(P):
    for facet in (0, P.n_facets - 1):
        points = scene_of(P, facet=facet).points
        points = (points / abs(points).max() * 10**6).round().astype(int)
        volumes = [float(Polyhedron(vertices=points[sorted(cell)]).volume) for cell in P.incidences]
        assert min(volumes) > 0 and sum(volumes) == pytest.approx(2 * volumes[facet], rel=1e-3)


def test_a_hasse_diagram_has_every_cover_and_rises():
    scene = scene_of(Polyhedron(incidences=polytopes.cube(3).incidences))
    assert (len(scene.dots), len(scene.segments), len(np.unique(scene.points, axis=0))) == (28, 62, 28)
    assert all(scene.at(arc)[0, 1] < scene.at(arc)[1, 1] for arc in scene.segments)
    assert scene.labels[0] == "∅" and scene.labels[9] == "0 1"


def test_a_tight_span_has_its_labels_at_about_their_distances():
    M = [[0, 2, 9, 9, 0], [2, 0, 9, 9, 2], [9, 9, 0, 4, 9], [9, 9, 4, 0, 9], [0, 2, 9, 9, 0]]
    scene = scene_of(tight_span(M, labels="abcde"))
    place = {text: scene.points[i] for i, text in scene.labels.items()}
    assert sorted(place) == ["a, e", "b", "c", "d"]
    lengths = [np.linalg.norm(place[p] - place[q]) for p, q in [("a, e", "b"), ("c", "d"), ("b", "c")]]
    assert lengths == sorted(lengths)


def test_a_tropical_polygon_is_in_its_own_coordinates():
    scene = scene_of(tropical_polytope([[0, 0, 0], [1, -1, 0], [0, -1, -2]]))
    assert {text: scene.points[i].tolist() for i, text in scene.labels.items()} == {
        "0": [0, 0], "1": [-2, -1], "2": [-1, -2]
    }  # fmt: skip
    assert sum(area(scene.at(cell)) for cell in scene.polygons) == pytest.approx(3)


def test_png_svg_and_pdf():
    image = pytest.importorskip("matplotlib.image")
    for name in ("a.png", "a.svg", "b.svg", "a.pdf"):
        Polyhedron(*CORNER).plot(name, labels=HOSTILE, title=HOSTILE[1])
    red, _, blue, _ = image.imread("a.png").T
    assert (red > blue + 0.3).mean() > 0.01 and (blue > red + 0.1).mean() > 0.01
    assert not [node for node in ElementTree.parse("a.svg").iter() if node.tag.endswith(("script", "}b"))]
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert polytopes.cube(2).plot()._repr_png_().startswith(b"\x89PNG")


def test_a_page_holds_its_script_and_keeps_text_as_text():
    pytest.importorskip("plotly")
    Polyhedron(*CORNER).plot("a.html", labels=HOSTILE, title=HOSTILE[0])
    page = Path("a.html").read_text(encoding="utf-8")
    assert not re.search(r"<script[^>]*\bsrc=", page) and HOSTILE[0] not in page
    traces, _ = json.JSONDecoder().raw_decode(page[page.index("[{", page.rindex("Plotly.newPlot")) :])
    assert sum(trace["type"] == "cone" for trace in traces) == 3


def screenshot(page):
    """The red, green and blue of each pixel, as a browser without a network shows the page."""
    image = pytest.importorskip("matplotlib.image")
    flags = CHROMIUM.split()
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND"] + ["--no-sandbox"] * (os.geteuid() == 0)
    subprocess.run(["chromium", *flags, Path(page).resolve().as_uri()], capture_output=True, timeout=300)
    return image.imread("shot.png").T[:3]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_page_opens_without_a_network():
    Polyhedron(*CORNER).plot("a.html", labels=HOSTILE)
    red, _, blue = screenshot("a.html")
    assert (red > blue + 0.3).mean() > 0.002 and (blue > red + 0.1).mean() > 0.005


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.parametrize("P", [polytopes.cube(4), polytopes.cube(2).product(9 * polytopes.cube(1))])
def test_a_page_shows_the_whole_solid(P):
    pytest.importorskip("plotly")
    P.plot("a.html", size=4)
    red, _, blue = screenshot("a.html")
    across, down = np.nonzero(blue > red + 0.1)
    # The picture is 384 pixels wide and high, of which the top 50 are for the title.
    assert 5 < across.min() < across.max() < 379 and 55 < down.min() < down.max() < 379


def test_tikz_keeps_text_as_text():
    Polyhedron(*CORNER).plot("a.tikz", labels=HOSTILE)
    code = Path("a.tikz").read_text()
    assert r"\input" not in code and r"5\% \& a\_b" in code and code.count("-stealth") == 3


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("options", [{"labels": HOSTILE, "title": HOSTILE[2]}, {"kind": "hasse"}])
def test_latex_compiles(options):
    Polyhedron(*CORNER).plot("a.tex", **options)
    done = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], capture_output=True, timeout=300)
    assert done.returncode == 0 and Path("a.pdf").exists()


def test_without_the_extra_the_error_has_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    P = Polyhedron(*CORNER)
    with pytest.raises(PolyshellError, match=r"pip install .*\[plot\]"):
        P.plot("a.png")
    assert not P.history
    P.plot("a.tex")
    assert os.listdir() == ["a.tex"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"path": "a.jpg"}, ".png"),
        ({"path": "no/a.off"}, "cannot write"),
        ({"kind": "hase"}, "did you mean hasse"),
        ({"view": "top"}, "azimuth"),
        ({"labels": ["a"]}, "1 labels for 8"),
        ({"labels": {8: "a"}}, "vertex 8"),
        ({"facet": 6}, "no facet 6"),
        ({"facet": 0, "kind": "graph"}, "Schlegel"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        polytopes.cube(3).plot(**{"path": "a.off"} | options)
    assert not os.listdir()


def test_what_cannot_be_drawn_says_what_can():
    with pytest.raises(UndefinedError, match="'graph' or 'hasse'"):
        polytopes.cube(5).plot("a.off")
    with pytest.raises(UndefinedError, match="too many"):
        polytopes.cube(7).plot("a.off", kind="hasse")
    assert len(scene_of(polytopes.cube(5), "graph").segments) == 80


def test_jupyters_summary_computes_nothing_and_is_well_formed():
    P = Polyhedron("x + y <= 1", "x >= 0", "y >= 0")
    assert "facets" not in P._repr_html_() and not P.history
    assert len(P.facets) == 3 and P.volume
    steps = len(P.history)
    text = "".join(ElementTree.fromstring(P._repr_html_()).itertext())
    assert "x + y <= 1" in text and "volume1/2" in text and len(P.history) == steps
