"""Gradings, lattices and number fields in Normaliz's files."""

import pickle
import warnings
from fractions import Fraction
from itertools import product

import pytest
import sympy

from polyshell import FileWarning, Polyhedron, UndefinedError, load
from polyshell.formats.files import parse
from tests.files import needs, output_of
from tests.formats.normaliz_output import comparisons, t

FILES = [
    "amb_space 2 cone 2 1 3 2 1 grading 2 2",
    "amb_space 2 cone 2 1 3 2 1 grading 2 2 NoGradingDenom",
    "amb_space 2 cone_and_lattice 2 0 3 2 3 grading 0 1 HilbertSeries Volume",
    "amb_space 3 congruences 1 1 2 0 3 equations 1 1 1 -2 total_degree",
    "amb_space 3 saturation 2 2 0 2 0 2 4 grading 1 1 0",
    "amb_space 2 inequalities 1 1 1",
    "amb_space 2 offset 1 1 lattice 2 2 1 0 3 grading 1 2",
    "amb_space 2 constraints 3 symbolic x[1] + 2x[2] ~ 3 (7); x[1] > x[2]; 2x[2] >= -3; grading 1 0",
    "amb_space 2 constraints 2\n1 2 ~ 1 (3)\n1 1 = 9\n",
    "amb_space 3 polytope 3 0 0 2 0 0 3/2 excluded_faces 1 1 1 0",
    "amb_space 3 rees_algebra 2 3 0 0 2",
    "3\n2\n1 0\n1 2\n1 4\nnormalization\n",
]


def quietly(text):
    with warnings.catch_warnings(action="ignore", category=FileWarning):
        return parse(text)


@needs("normaliz")
@pytest.mark.parametrize("text", FILES)
def test_normaliz_counts_the_same(tmp_path, text):
    (tmp_path / "p.in").write_text(text + "\n")
    output_of("normaliz", "-x=1", tmp_path / "p")
    results = list(comparisons((tmp_path / "p.out").read_text(), quietly(text)))
    assert len(results) > 2
    assert {name: ours() for name, _, ours in results} == {name: value for name, value, _ in results}


def test_a_lattice_changes_only_the_view():
    with pytest.warns(FileWarning, match="in_lattice"):
        P = parse("amb_space 2 vertices 3 0 0 1 9 0 1 0 9 1 inhom_congruences 1 1 2 -1 4")
    points = [(x, y) for x, y in product(range(10), repeat=2) if x + y <= 9]
    assert list(P.lattice_points) == points
    assert list(P.in_lattice.lattice_points) == [(x, y) for x, y in points if (x + 2 * y) % 4 == 1]
    assert (P.normalized_volume, P.in_lattice.normalized_volume) == (81, Fraction(81, 4))


def test_contradictory_congruences_leave_no_point():
    P = quietly("amb_space 1 inhom_congruences 2 1 0 2 1 1 4")
    assert P.lattice.offset is None and P.in_lattice.n_lattice_points == 0 and not P.is_empty


@pytest.mark.parametrize("signs", ["nonnegative", "strict_signs 1 1"])
def test_the_grading_and_the_lattice_are_saved(tmp_path, signs):
    P = quietly(f"amb_space 2 {signs} congruences 1 1 0 2 grading 1 1")
    P.save(tmp_path / "p.json")
    series = (1 if signs == "nonnegative" else t**3) / (1 - t) / (1 - t**2)
    for copy in (P, load(tmp_path / "p.json"), pickle.loads(pickle.dumps(P))):
        assert (copy.grading, copy.lattice) == ((1, 1), ((0, 0), ((2, 0), (0, 1))))
        assert sympy.cancel(copy.hilbert_series() - series) == 0
    assert pickle.loads(pickle.dumps(P.in_lattice)) == P.in_lattice


def test_a_monoid_has_its_own_irreducible_elements():
    view = parse("amb_space 1 monoid 6 6 10 15 16 31 29").in_lattice
    assert list(view.hilbert_basis) == [(6,), (10,), (15,), (29,)]
    with pytest.raises(UndefinedError, match="not normal"):
        _ = view.hilbert_series


def test_a_series_needs_a_grading():
    with pytest.raises(UndefinedError, match="needs a grading"):
        Polyhedron(rays=[[1, 3], [2, 1]]).hilbert_series()


@pytest.mark.parametrize(
    "rows",
    [
        "vertices 3 0 0 1 (a) 0 1 0 (1 = 1.0) 1",
        "vertices [[0, 0, 1], [(a^4 ~ 2.5), 0, 2], [0, (a), (a in [1.26 +/- 0.01])]]",
        "constraints 1 symbolic x[1] + (a)x[2] <= (a); nonnegative",
        "constraints 3 1 (a) <= (a) (1/2*a^2 + 1) 0 >= 0 0 1 >= 0",
        "inhom_inequalities 1 sparse 1:-1 2:(-a) 3:(a); signs 1 1",
    ],
)
def test_number_fields(rows):
    P = parse(f"amb_space 2 number_field min_poly (a^3 - 2) embedding [1.2 +/- 0.1] {rows}")
    assert Polyhedron(vertices=[[0, 0], [sympy.cbrt(2), 0], [0, 1]]) == P
    assert list(P.in_lattice.lattice_points) == [(0, 0), (0, 1), (1, 0)]
