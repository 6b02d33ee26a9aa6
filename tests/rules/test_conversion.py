"""Counting and sifting from an enumeration, and results that stay in words."""

from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, polytopes
from polyshell.algorithms.hull import implicit
from polyshell.formats import cdd
from polyshell.runtime import compiled
from tests.reference import CASES


@pytest.mark.parametrize("algorithm", ["double_description", "reverse_search"])
def test_counts_and_what_follows_from_them_on_untidy_input(algorithm):
    for number, case in enumerate(CASES[::2]):
        P, Q = Polyhedron(**case["input"]), Polyhedron(**case["input"])
        count = "n_vertices" if "h_description" in P._given else "n_facets"
        Q.compute("incidences", algorithm="double_description")
        assert P.compute(count, algorithm=algorithm) == len(getattr(Q, count[2:])), number
        # The given side comes first, since it is then sifted without the other's coordinates.
        names = ["facets", "equations", "n_rays", "lines", "rays", "vertices"]
        for name in names if count == "n_vertices" else names[::-1]:
            assert getattr(P, name) == getattr(Q, name), (number, name)


@pytest.mark.parametrize("side", ["inequalities", "vertices"])
def test_float_input_is_counted_without_long_integers(side, monkeypatch):
    rng = np.random.default_rng(2)
    rows = np.c_[np.ones(40), rng.normal(size=(40, 6))]
    P, Q = (Polyhedron(**{side: rows}) for _ in range(2))
    Q.compute("incidences", algorithm="reverse_search")
    monkeypatch.setattr(compiled, "mode", "always")
    with monkeypatch.context() as patch:
        patch.setattr(implicit, "normals", None)
        count = "n_vertices" if side == "inequalities" else "n_facets"
        assert getattr(P, count) == getattr(Q, count)
        assert (P.n_vertices, P.n_facets) == (Q.n_vertices, Q.n_facets)
    assert [cdd.text(P, side) for side in "VH"] == [cdd.text(Q, side) for side in "VH"]
    assert (P.vertices, P.facets, P.incidences) == (Q.vertices, Q.facets, Q.incidences)


def test_unbounded_float_input_with_equations(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    rng = np.random.default_rng(3)
    given = {"inequalities": rng.uniform(0, 1, (12, 6)), "equations": rng.normal(size=(1, 6))}
    P, Q = Polyhedron(**given), Polyhedron(**given)
    count = len(Q.compute("vertices", algorithm="reverse_search"))
    with monkeypatch.context() as patch:
        patch.setattr(implicit, "normals", None)
        assert P.compute("n_vertices", algorithm="double_description") == count
    assert P.n_rays == len(Q.rays) > 0 and (P.vertices, P.rays) == (Q.vertices, Q.rays)


@pytest.mark.parametrize(
    "denominators",
    [[1], [10**17, 10**20], [3**40, 5**30, 7**25, 11**20]],
    ids=["whole", "decimal", "coprime"],
)
def test_volume_by_the_boundary(both_modes, denominators):
    rng = np.random.default_rng(4)
    points = [
        [Fraction(int(x), denominators[i % len(denominators)]) for x in rng.integers(-(2**60), 2**60, 4)]
        for i in range(150)
    ]
    points += [
        [Fraction(2**61, min(denominators)) * x for x in corner] for corner in polytopes.cube(4).vertices[:9]
    ]
    P, Q = Polyhedron(vertices=points), Polyhedron(vertices=points)
    assert P.compute("volume", algorithm="incremental") == Q.compute("volume", algorithm="descent")
    assert "facets" not in P.known
