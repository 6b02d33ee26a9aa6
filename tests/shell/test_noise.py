"""The shell mentions `snap` once, and only where floats have left features of the size of their rounding."""

import pytest

from polyshell.shell.session import Session

SET_UP = """
import itertools, numpy as np
rng = np.random.default_rng(0)
R = np.linalg.qr(rng.normal(size=(3, 3)))[0]
cube = np.array(list(itertools.product([-1, 1], repeat=3)))
"""


def hints(source, capsys):
    Session(interactive=True).run(SET_UP + source)
    return [line for line in capsys.readouterr().err.splitlines() if not line.startswith("note:")]


@pytest.mark.parametrize(
    ("source", "feature"),
    [
        ("Polyhedron(vertices=cube @ R).n_facets", "facets"),
        ("P = Polyhedron(vertices=1e6 * cube @ R)\nP.facets", "facets"),
        ("Polyhedron(A=cube @ R, b=np.ones(8)).vertices", "vertices"),
        ("Polyhedron(vertices=rng.dirichlet([1, 1, 1], 20)).dim", "thick"),
    ],
)
def test_noise_is_mentioned_once(source, feature, capsys):
    (line,) = hints(f"{source}\n{source}", capsys)
    assert feature in line and "snap" in line


@pytest.mark.parametrize(
    "source",
    [
        "Polyhedron(vertices=rng.normal(size=(50, 3))).f_vector",
        "Polyhedron(vertices=cube / 10).f_vector",
        "Polyhedron(vertices=[[0], [1 / 10**30], [1]]).vertices",
        "polytopes.cyclic(4, 30).facets",
        "P = Polyhedron(vertices=cube @ R)\nassert not P.history",
    ],
)
def test_nothing_is_said_of_sound_or_exact_input(source, capsys):
    assert hints(source, capsys) == []


def test_a_set_that_is_empty_by_rounding_points_to_tolerance(capsys):
    system = "Polyhedron(A_eq=[[1, 0], [0, 1], [1, 1]], b_eq=[0.1, 0.2, {}]).is_empty"
    assert not hints(system.format("0.4000000000000001"), capsys)
    (line,) = hints(system.format("0.1 + 0.2"), capsys)
    assert "tolerance=" in line
