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
        ("amb_space 2\ncone 1\n1 0\ncongruences 1\n1 1 2\n", "line 4: the input type 'congruences'"),
        ("amb_space 2\nequations 1\n1 0\nnonnegative\n", "'nonnegative'"),
        ("amb_space 2\nconstraints 1\n1 0 >= 3\n", "'constraints'"),
        ("amb_space 2\nvertics 1\n1 0 1\n", "did you mean vertices"),
        ("amb_space 2\ncone 2\n1 0\n1\n", "line 4: the row has 1 numbers"),
        ("amb_space 2\ncone 3\n1 0\n", "declares 3 rows"),
        ("amb_space 2\nvertices 1\n1 0 0\n", "positive denominator"),
        ("amb_space 2\n", "cut off"),
        ("amb_space 99999999\ncone unit_matrix\n", "limit"),
        ("2\n2\n1 0\n1 1\ncone\n", "Normaliz 2"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)
