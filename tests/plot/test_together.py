"""Several objects, colours, highlights, lattice points, proportions, sizes, users' axes and texts in TikZ."""

import json
import os
import re
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, UndefinedError, polytopes, tropical_polytope
from polyshell.plot import pictures
from polyshell.plot.latex import node_text
from polyshell.plot.together import plot_together
from tests.plot.test_plot import CORNER, HOSTILE, area, enclosed, read_off

SQUARE, CUBE = polytopes.cube(2), polytopes.cube(3)
WIDE = Polyhedron(vertices=[[0, 0], [1000, 0], [700, 1], [100, 1]])
FOREIGN = 'θ ≥ λ² ∈ ℝ, é ß Ж 中 😀 -- "q" !` x₁'  # noqa: RUF001


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sheet(monkeypatch):
    """What a call would write as TikZ."""
    seen = []
    monkeypatch.setitem(pictures._EXPORTS, ".tikz", lambda sheet: seen.append(sheet) or "")

    def drawn(subject, **options):
        if isinstance(subject, list | dict):
            plot_together(subject, "a.tikz", **options)
        else:
            subject.plot("a.tikz", **options)
        return seen.pop()

    return drawn


@pytest.fixture
def figure():
    return pytest.importorskip("matplotlib.figure").Figure()


def lit(scene):
    groups = scene.dots, scene.segments + scene.arrows, scene.polygons
    return [sum(part.role == "highlight" for part in parts) for parts in groups]


def test_objects_share_their_coordinates_even_beyond_floats(sheet):
    far = [10**40, 0]
    first, second = sheet([SQUARE + far, 2 * SQUARE + far + [5, 0]]).scenes
    unit = np.ptp(first.points[:, 0]) / 2
    assert np.allclose((second.points - first.points.mean(axis=0)) / unit, [[3, -2], [3, 2], [7, -2], [7, 2]])
    assert first.look.colour != second.look.colour


def test_every_kind_of_object_can_join(sheet):
    tropical = tropical_polytope([[0, 0, 0], [1, -1, 0], [0, -1, -2]])
    objects = [SQUARE, next(SQUARE.faces(1)), np.array([[0.5, 2.0]]), tropical, SQUARE & "x >= 2"]
    assert [len(scene.dots) for scene in sheet(objects).scenes] == [4, 2, 1, len(tropical.vertices), 0]


def test_a_half_plane_fills_its_side_of_the_common_window(sheet):
    _, half = sheet([SQUARE, Polyhedron("x + 1000y <= 500")]).scenes
    (left, bottom), (right, _) = half.window
    middle = (500 - (left + right) / 2) / 1000
    assert right < 5 and area(half.at(half.polygons[0])) == pytest.approx((right - left) * (middle - bottom))


def test_objects_in_a_larger_space_keep_their_places(sheet):
    P = polytopes.permutahedron(4)
    whole, facet = sheet([P, next(P.faces(2))]).scenes
    assert np.allclose(facet.points, whole.points[sorted(P.incidences[0])])
    with pytest.raises(UndefinedError, match="spans 4"):
        sheet([P, [[0, 0, 0, 0]]])


def test_colours_and_the_legend_in_each_format():
    image = pytest.importorskip("matplotlib.image")
    pytest.importorskip("plotly")
    objects = {HOSTILE[0]: SQUARE, "_$x$": SQUARE.translation([3, 0])}
    for name in ("a.png", "a.html", "a.tikz", "a.off"):
        plot_together(objects, name, color=["red", (0, 0, 1)], opacity=[1, 0.5], size=(4, 2), dpi=50)
    pixels = image.imread("a.png")[..., :3]
    assert pixels.shape == (100, 200, 3)
    shares = [(abs(pixels - colour).max(axis=2) < 0.02).mean() for colour in ([1, 0, 0], [0.5, 0.5, 1])]
    assert min(shares) > 0.03 and shares[0] == pytest.approx(shares[1], rel=0.2)
    page = Path("a.html").read_text(encoding="utf-8")
    traces, _ = json.JSONDecoder().raw_decode(page[page.index("[{", page.rindex("Plotly.newPlot")) :])
    listed = [(t["fillcolor"], t["opacity"]) for t in traces if t["showlegend"]]
    assert listed == [("#ff0000", 1), ("#0000ff", 0.5)] and HOSTILE[0] not in page
    assert r"{\_\$x\$}" in Path("a.tikz").read_text() and Path("a.off").read_text().split()[1:4] == list(
        "828"
    )


@pytest.mark.parametrize(
    ("kind", "counts"),
    [("shape", [4, 4, 1]), ("schlegel", [4, 4, 1]), ("graph", [4, 4, 0]), ("hasse", [9, 16, 0])],
)
def test_a_highlighted_facet_has_its_own_faces(sheet, kind, counts):
    for highlight in (list(CUBE.faces(2))[3], CUBE.incidences[3], [sorted(CUBE.incidences[3])]):
        assert lit(sheet(CUBE, kind=kind, highlight=highlight).first) == counts


def test_unbounded_faces_are_highlighted_too(sheet):
    P = Polyhedron(*CORNER)
    face = next(face for face in P.faces(2) if not face.is_bounded)
    assert lit(sheet(P, highlight=face).first) == [2, 3, 1]
    assert lit(sheet(P, highlight=face, kind="schlegel").first) == [4, 4, 1]
    assert [lit(scene) for scene in sheet([CUBE, P], highlight=face).scenes] == [[0, 0, 0], [2, 3, 1]]


@pytest.mark.parametrize(
    "P",
    [
        3 * polytopes.simplex(2),
        Polyhedron("2y >= x", "3x >= y"),
        Polyhedron("0 <= x - 2y <= 3"),
        CUBE / 2 + CUBE,
    ],
)
def test_lattice_points_are_those_in_the_picture(sheet, P):
    scene = sheet(P, lattice_points=True).first
    box = zip(scene.points.min(axis=0), scene.points.max(axis=0), strict=True)
    grid = product(*(range(int(np.ceil(low)), int(np.floor(high)) + 1) for low, high in box))
    assert [tuple(scene.at(spot)[0]) for spot in scene.spots] == [x for x in grid if x in P] != []


@pytest.mark.parametrize(
    "P",
    [
        WIDE,
        polytopes.cyclic(3, 8),
        polytopes.cyclic(3, 30),
        Polyhedron(vertices=[[0, 0], [1000, 1000], [700, 701]]),
        Polyhedron(vertices=[[0, 0], [10**400, 0], [0, 1]]),
        Polyhedron(vertices=[[0, 10**20], [10**20, 10**20], [0, 10**20 + 1]]),
        Polyhedron(vertices=[[0, 0, 0, 0], [900, 900, 900, 900], [0, 0, 0, 1]]),
    ],
)
def test_thin_shapes_become_readable_and_say_so(sheet, P):
    scene = sheet(P).first
    lengths = np.linalg.svd(scene.points - scene.points.mean(axis=0))[1]
    assert lengths[0] < 3 * lengths[-1] and scene.caption
    assert not sheet(P, aspect="equal").first.caption


def test_other_shapes_and_off_files_keep_their_proportions(sheet):
    for P in (CUBE, polytopes.simplex(2) * Polyhedron(vertices=[[1]]), Polyhedron("x + 100y <= 1"), SQUARE):
        assert not sheet(P).first.caption
    P = polytopes.cyclic(3, 8)
    assert enclosed(*read_off(P)[:2]) == pytest.approx(float(P.volume))
    assert np.ptp(sheet(CUBE, aspect=(1, 2, 3)).points, axis=0).tolist() == [2, 4, 6]
    assert np.ptp(sheet(SQUARE, aspect=5).points, axis=0).tolist() == [2, 10]


def test_an_axis_gets_true_coordinates_and_keeps_what_it_had(figure):
    ax = figure.add_subplot(xlabel="mine")
    ax.plot([-50, 2000], [0, 3], label="line")
    assert WIDE.plot(ax=ax, label="$a") is ax
    corners = ax.collections[0].get_paths()[0].vertices
    assert set(map(tuple, corners.tolist())) == set(WIDE.vertices)
    assert (ax.get_xlabel(), ax.get_aspect()) == ("mine", "auto") and ax.get_xlim()[1] >= 2000
    SQUARE.plot("a.svg", ax=ax, label="_b")
    assert len(ax.get_legend().get_texts()) == 3 and Path("a.svg").exists()


def test_solids_in_one_axis_are_seen_alike(figure):
    flat, spatial = figure.add_subplot(121), figure.add_subplot(122, projection="3d")
    P = polytopes.cyclic(3, 6)
    for subject in (P, next(P.faces(2)).as_polyhedron()):
        subject.plot(ax=flat)
        subject.plot(ax=spatial, label="P")
    dots = [c.get_offsets() for c in flat.collections if type(c).__name__ == "PathCollection"]
    assert all(abs(np.vstack(dots[:-1]) - dot).sum(axis=1).min() < 1e-9 for dot in dots[-1])
    assert spatial.get_zlim()[1] >= 125
    figure.savefig("a.png", dpi=20)


def test_tikz_is_ascii_and_fits_its_size(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert node_text("\N{GREEK SMALL LETTER ALPHA} ≥ Ω中") == r"$\alpha$ $\ge$ $\Omega$[U+4E2D]"
    WIDE.plot("a.tikz", size=(2, 1), title=FOREIGN, color="red")
    places = re.findall(r"\(([\d.]+), ([\d.]+)\)", Path("a.tikz").read_text(encoding="ascii"))
    assert np.array(places, float).max(axis=0).tolist() == [5.08, 2.54]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_any_text_compiles():
    codes = [*range(32, 0x180), *range(0x370, 0x460), *range(0x2000, 0x2300)]
    texts = ["".join(map(chr, codes[start::40])) for start in range(40)]
    plot_together([SQUARE] * 40, "a.tex", label=texts, title=FOREIGN, labels=True)
    done = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], capture_output=True, timeout=300)
    assert done.returncode == 0 and b"Missing character" not in Path("a.log").read_bytes()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"color": "rde"}, "color cannot be"),
        ({"color": ["red"] * 3}, "3 entries, but there are 2"),
        ({"opacity": 50}, "from 0 to 1"),
        ({"opacity": float("nan")}, "from 0 to 1"),
        ({"aspect": "eqal"}, "did you mean equal"),
        ({"aspect": (1, 2, 3)}, "2 axes"),
        ({"aspect": 0}, "positive"),
        ({"size": (800, 600)}, "inches"),
        ({"dpi": "high"}, "dpi"),
        ({"path": "a.png", "size": 100, "dpi": 1000}, "pixels"),
        ({"ax": 3}, "Matplotlib axis"),
        ({"highlight": [4]}, "no index of 4"),
        ({"highlight": "top"}, "takes faces"),
        ({"highlight": next(CUBE.faces(0))}, "no object"),
        ({"lattice_points": "yes"}, "True or False"),
        ({"objects": [SQUARE, CUBE]}, "one space"),
        ({"objects": [SQUARE, "a.png"]}, r"objects\[1\]"),
        ({"objects": SQUARE, "path": SQUARE}, "one list"),
        ({"objects": []}, "no objects"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        plot_together(**{"objects": [SQUARE, 2 * SQUARE], "path": "a.tikz"} | options)
    assert not os.listdir()


def test_lattice_points_for_all_objects_mean_the_polyhedra(sheet):
    scenes = sheet([SQUARE, [[3, 2]], SQUARE.normal_fan], lattice_points=True).scenes
    assert [len(scene.spots) for scene in scenes] == [9, 0, 0]
    for objects, wanted in ([SQUARE, [[3, 2]]], [False, True]), ([SQUARE.normal_fan], True):
        with pytest.raises(InputError, match="polyhedra only"):
            sheet(objects, lattice_points=wanted)


def test_too_many_lattice_points():
    with pytest.raises(UndefinedError, match="too many lattice points"):
        (10**6 * SQUARE).plot("a.tikz", lattice_points=True)
