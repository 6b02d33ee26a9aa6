import sys

import pytest

from polyshell import InputError, Polyhedron, UnknownKeywordError, plot_together, polytopes

Figure = pytest.importorskip("matplotlib.figure").Figure
square = polytopes.cube(2)


@pytest.mark.parametrize("text", ["x >= 1, x <= 0", "x >= 2", "x >= 1, y >= 0.01", "x >= 50, y >= 7"])
def test_the_users_title_and_limits_stay(text):
    axes = Figure().add_subplot(title="mine")
    axes.plot([0, 10], [0, 0.02])
    before = axes.axis()
    Polyhedron(*text.split(","), variables="x y").plot(ax=axes)
    assert (axes.get_title(), axes.axis(), axes.axison) == ("mine", before, True)


def test_matplotlibs_keywords():
    axes = Figure().add_subplot()
    square.plot(ax=axes, fc="red", alpha=0.25, edgecolor="blue", lw=3, ls="--", dots=False, zorder=7)
    area, edges = axes.collections
    assert area.get_facecolor().tolist() == [[1, 0, 0, 0.25]] and area.zorder == 7
    assert edges.get_color()[0].tolist() == [0, 0, 1, 1] and edges.get_linewidth()[0] == pytest.approx(3)
    assert edges.get_linestyle()[0][1]
    with pytest.raises(UnknownKeywordError, match="edgecolor"):
        square.plot(edgecolour="red")
    with pytest.raises(InputError, match="same as opacity"):
        plot_together([square], alpha=0.5, opacity=0.5)


def test_formulas_pass_only_on_request(tmp_path):
    path = tmp_path / "square.tikz"
    for math, wanted in ((False, r"\$v\_0\$ 5\%"), (True, r"$v_0$ 5\%")):
        square.plot(path, labels={0: "$v_0$ 5%"}, math=math)
        assert wanted in path.read_text()
        assert square.plot(labels={0: "$v_0$"}, math=math).axes[0].texts[0].get_parse_math() == math
    with pytest.raises(InputError, match="formula"):
        square.plot(title=r"$\nonsense$", math=True)


def test_pyplot_gets_the_figures():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    pyplot.close("all")
    figures = [square.plot() for _ in range(2)]
    assert list(map(pyplot.figure, pyplot.get_fignums())) == figures
    pyplot.close("all")
    del sys.modules["matplotlib.pyplot"]
