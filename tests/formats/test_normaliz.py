"""Normaliz's input files, against the program."""

import re
from fractions import Fraction

import pytest

from polyshell import Polyhedron
from polyshell.formats.files import parse
from tests.files import needs, output_of, refusal

ORIGIN = [(0, 0)]
FILES = [
    ("amb_space 2\nvertices 2\n1 0 2\n0 1 1\ncone 1\n1 1\n", [(0, 1), (Fraction(1, 2), 0)], [(1, 1)]),
    ("amb_space 3\npolytope 3\n0 0\n1/2 0\n0 1.5\n", [(0, 0), (0, 1.5), (0.5, 0)], []),
    ("amb_space 2 cone 2 1 3 2 1 /* cone 1 5 5 */ HilbertBasis", ORIGIN, [(1, 3), (2, 1)]),
    ("amb_space 2\nequations 1\n1 -1\n", ORIGIN, [(1, 1)]),
    ("amb_space 2\ninhom_equations 1\n1 1 -1\n", [(0, 1), (1, 0)], []),
    ("amb_space 2\ninhom_equations 1\n1 1 -1\ninhom_inequalities 1\n1 0 0\n", [(0, 1)], [(1, -1)]),
    ("amb_space 2\ncone 2\n1 0\n0 1\ninhom_inequalities 1\n-1 -1 1\n", [(0, 0), (0, 1), (1, 0)], []),
    ("amb_space 3\npolytope 2\n0 0\n2 0\ninequalities 1\n-1 0 1\n", [(0, 0), (1, 0)], []),
    ("amb_space auto\ninequalities [[1,0],\n[1,1]]\n", ORIGIN, [(0, 1), (1, -1)]),
    ("amb_space 2\ninequalities transpose 3\n1 0 1\n0 1 -1\n", ORIGIN, [(1, 0), (1, 1)]),
    ("amb_space 2\ninequalities 2 sparse\n1:1;\n2:1 1:1;\n", ORIGIN, [(0, 1), (1, -1)]),
    ("amb_space 2\ninequalities unit_matrix\ninequalities 1\n1 -1\n", ORIGIN, [(1, 0), (1, 1)]),
    ("amb_space 2\nvertices 0\ninhom_inequalities 3\n1 0 0\n0 1 0\n-1 -1 2\n", [(0, 0), (0, 2), (2, 0)], []),
    ("amb_space 2\ncone 0\nequations 1\n1 -1\n", ORIGIN, [(1, 1)]),
    ("amb_space 2\nvertices 0 subspace 0 cone 1 1 1", ORIGIN, [(1, 1)]),
    ("amb_space 2\nsubspace 1\n1 1\ninequalities 1\n1 0\n", ORIGIN, [(1, 1)]),
    ("amb_space 2\nconstraints 1\n1 1 = 1\n", [(0, 1), (1, 0)], []),
    ("amb_space 2\nconstraints 2\n1 0 >= -1/2\n0 .5 <= 1e1\n", [(-0.5, 20)], [(0, -1), (1, 0)]),
    (
        "amb_space 2 constraints 2 symbolic\n2*x[1] >= 1;\nx [ 2 ] + 1<=1/2x[1];",
        [(0.5, -0.75)],
        [(0, -1), (2, 1)],
    ),
    ("amb_space 2\nhom_constraints 2\n1 <= 3\n1 >= 1\ngrading\nunit_vector 2\n", ORIGIN, [(1, 1), (3, 1)]),
    ("amb_space 2\nhom_constraints 2 symbolic\nx[1] + 1 >= 0; x[1] <= 0;", ORIGIN, [(-1, 1), (0, 1)]),
    ("amb_space 3\npolytope 2\n0 0\n4 4\nhom_constraints 1\n1 0 <= 1\n", [(0, 0), (1, 1)], []),
    (
        "amb_space 2\nnonnegative\ncone 2\n1 1\n-1 2\ntotal_degree\nexpansion_degree 3",
        ORIGIN,
        [(0, 1), (1, 1)],
    ),
    ("amb_space 2\nsigns\n-1 1\n", ORIGIN, [(-1, 0), (0, 1)]),
    ("amb_space 2\nsigns sparse 1..2:-1;\ngrading [-1, -2]", ORIGIN, [(-1, 0), (0, -1)]),
    ("amb_space 2\nsigns 0 0\n", ORIGIN, [(0, 1), (1, 0)]),
    ("amb_space 2\ngrading 1 1\n", ORIGIN, [(0, 1), (1, 0)]),
    ("amb_space 2\nextreme_rays 2 2 1 1 3\nsupport_hyperplanes 2 -1 2 3 -1", ORIGIN, [(1, 3), (2, 1)]),
]


@pytest.mark.parametrize("text, vertices, rays", FILES)
def test_input_types(text, vertices, rays):
    P = parse(text)
    assert (P.vertices, P.rays, P.n_lines) == (vertices, rays, 0)


@needs("normaliz")
@pytest.mark.parametrize("text", [text for text, *_ in FILES])
def test_normaliz_means_the_same(tmp_path, text):
    (tmp_path / "p.in").write_text(text)
    output_of("normaliz", "-s", "-x=1", tmp_path / "p")
    sections = re.findall(
        r"(?m)^\d+ (?:vertices of polyhedron|extreme rays.*):\n([-\d \n]*)\n",
        (tmp_path / "p.out").read_text(),
    )
    rows = [list(map(int, line.split())) for section in sections for line in section.splitlines() if line]
    vertices = [[Fraction(x, row[2]) for x in row[:2]] for row in rows if row[2:] > [0]]
    assert parse(text) == Polyhedron(vertices=vertices, rays=[row[:2] for row in rows if not any(row[2:])])


@pytest.mark.parametrize(
    "text, message",
    [
        ("amb_space 2\ncone 1\n1 0\ntoric_ideal 1\n1 -1\n", "line 4: the input type 'toric_ideal'"),
        ("amb_space 2\ncone 1\n1 0\ncongruences 1\n1 1 0\n", "line 4: a congruence needs integers"),
        ("amb_space 2\nlattice 1\n1/2 0\n", "line 2: lattice takes only integers"),
        ("amb_space 2\nequations 1\n1 0\nnonegative\n", "did you mean nonnegative"),
        ("amb_space 2\nconstraints 1 symbolic\nx[1] ~ 3;\n", "line 3: a congruence"),
        ("amb_space 2\nconstraints 1 symbolic\nx[3] >= 3;\n", "line 3: 'x[3]' is not among"),
        ("amb_space 2\nconstraints 1 symbolic\nx[1] >= 3\n", "semicolon"),
        ("amb_space 2\nconstraints 2\n1 0 >= 3\n", "declares 2 rows, but there are 1"),
        ("amb_space 2\nconstraints 2\n1 0 >= 3\n1 >= 3\n", "line 4: the left side has 1"),
        ("amb_space 2\nsigns 2 0\n", "-1, 0 or 1"),
        ("amb_space 2\ncone 1 1 1\ngrading 1\n", "grading has 1 numbers"),
        ("amb_space 2\nvertices 0\n", "empty"),
        ("amb_space 2\nnumber_field min_poly (a^2 - 5) embedding [0 +/- 1]\n", "line 2: the embedding"),
        ("amb_space 2\nnumber_field min_poly (a^2 - 4) embedding [2 +/- 1]\n", "not irreducible"),
        ("amb_space 1\nnumber_field min_poly (a^2 - 5) embedding [2 +/- 1]\ncone 1\n(b)", "line 4"),
        ("amb_space 2\nnumber_field 5\n", "expected number_field min_poly"),
        ("amb_space 2\nvertics 1\n1 0 1\n", "did you mean vertices"),
        ("amb_space 2\ncone 2\n1 0\n1\n", "line 4: the row has 1 numbers"),
        ("amb_space 2\ncone 3\n1 0\n", "declares 3 rows"),
        ("amb_space 2\nvertices 1\n1 0 0\n", "positive denominator"),
        ("amb_space 2\n", "cut off"),
        ("amb_space 99999999\ncone unit_matrix\n", "limit"),
        ("2\n2\n1 0\n1 1\ncone\n1\n2\n1 1\n", "line 6: 1 rows of 2 numbers and their type"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    "text, constraints",
    [
        ("amb_space 2\ncone 0\ninequalities 1\n1 0\n", "x >= 0"),
        ("amb_space 2\ninequalities 0\nequations 1\n1 1\n", "x + y = 0"),
        ("amb_space 2\nconvert_equations\nequations 1\n1 1\n", "x + y = 0"),
        ("amb_space 2\nvertices 1\n1 0 2\nsubspace 1\n0 1\n", "2x = 1"),
        ("amb_space 2\ninequalities 1\n1 0\ndehomogenization\nunit_vector 2\n", "x >= 0; y = 1"),
    ],
)
def test_input_with_lines_or_a_dehomogenization(text, constraints):
    assert parse(text) == Polyhedron(constraints, variables="x y")
