"""What holds for all the text formats of other programs: round trips, encodings and damage."""

import gzip
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, load
from polyshell.formats.files import _chunks, parse
from polyshell.formats.registry import FORMATS
from polyshell.text.source import Source
from tests.formats.test_models import PLAN, PLAN_MPS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = [
    ("lp", PLAN),
    ("mps", PLAN_MPS),
    ("porta", "DIM = 2\nCONV_SECTION\n(1) 0 1/2\n(2) 1 0\nCONE_SECTION\n1 1\nEND\n"),
    ("porta", "DIM = 2\nVALID\n1 1\nINEQUALITIES_SECTION\n(1) x1-1/2x2 >= 0\n-x2 == -1\nEND\n"),
    ("panda", "Names\nx y\nMaps\ny x\n1-x y\nReduced Inequalities:\nx >= 0\n"),
    ("panda", "Equations:\n1 1 -1\nInequalities:\n-1 0 0\n"),
    ("polymake-plain", "_type RationalPolytope\n\nPOINTS\n(3) (0 1)\n1 1/2 0\n\nLINEALITY_SPACE\n0 0 1\n"),
    ("normaliz", "amb_space 2\nconstraints 1\n1 1 <= 2\nconstraints 1 symbolic\nx[1] >= 1;\nsigns [0 1]\n"),
    ("constraints", "# a strip\n0 <= x <= 1/2\ny >= x\n"),
]
PIECES = [*"\n\t ,;#*-+./:<=>$\\'e019x[]{}()é²", "", "99999999999", "1e999999999", "inf", "end", "\nEND\n"]

integers = st.integers(-9, 9) | st.integers(-(10**25), 10**25) | st.sampled_from([2**62, -(2**63)])
numbers = st.builds(Fraction, integers, st.sampled_from([1, 1, 3, 8, 10**20]))
matrices = st.integers(2, 4).flatmap(lambda n: st.lists(st.tuples(*[numbers] * n), min_size=1, max_size=5))


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@settings(max_examples=25, derandomize=True)
@given(matrices, st.integers(0, 1))
def test_what_is_written_is_read(rows, n_linear):
    for P in (
        Polyhedron(inequalities=rows[n_linear:], equations=rows[:n_linear]),
        Polyhedron(vertices=rows[:2], rays=rows[2:4], lines=rows[4:]),
    ):
        for suffix in (".poi", ".ieq", ".lp"):
            assert parse(b"".join(_chunks(P, suffix)).decode()) == P


@settings(max_examples=25, derandomize=True)
@given(matrices)
def test_one_system_in_every_format(rows):
    P, dim = Polyhedron(inequalities=rows), len(rows[0]) - 1
    sums = [" + ".join(f"{a} x[{i}]" for i, a in enumerate(row[1:], 1)) + f" >= {-row[0]}" for row in rows]
    columns = [(f" x{j}", f"r{i}", row[j]) for j in range(1, dim + 1) for i, row in enumerate(rows)]
    for text in (
        f"_application polytope\n\nINEQUALITIES\n{lines(rows)}",
        "Inequalities:\n" + lines([-x for x in (*row[1:], row[0])] for row in rows),
        f"amb_space {dim}\nconstraints {len(rows)}\n" + lines((*row[1:], ">=", -row[0]) for row in rows),
        f"amb_space {dim}\nconstraints {len(rows)} symbolic\n" + "".join(f"{text};" for text in sums),
        "\n".join(sums),
        "ROWS\n"
        + lines((" G", f"r{i}") for i in range(len(rows)))
        + f"COLUMNS\n{lines(columns)}RHS\n"
        + lines((" b", f"r{i}", -row[0]) for i, row in enumerate(rows))
        + f"BOUNDS\n{lines((' FR B', f'x{j + 1}') for j in range(dim))}ENDATA\n",
    ):
        assert parse(text) == P


@pytest.mark.parametrize("format, text", SAMPLES)
def test_encodings_and_line_ends(tmp_path, format, text):
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", " \r").encode("utf-8-sig"),
        gzip.compress(("\n" + text.replace(" ", "\t").rstrip()).encode()),
    ):
        (tmp_path / "file").write_bytes(data)
        assert load(tmp_path / "file") == parse(text, format=format)


@settings(max_examples=400, derandomize=True)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4),
    st.sampled_from([None, "own", *sorted({format for format, _ in SAMPLES})]),
)
def test_a_damaged_file_is_read_or_refused(sample, edits, format):
    own, text = sample
    for place, length, piece in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + length :]
    try:
        P = parse(text, format=own if format == "own" else format)
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 400
    else:
        assert -1 <= P.dim <= P.ambient_dim


@pytest.mark.parametrize(
    "title", ["Vertices\nx,y", "max min", "min,max", "POINTS", "Maximum values", "DIM = 2", "names", "st end"]
)
def test_a_table_is_not_claimed_for_its_title(title):
    source = Source(f"{title}\n3,4\n5,7\n")
    formats = {format for format, _ in SAMPLES}
    assert not [entry.name for entry in FORMATS if entry.name in formats and entry.recognises(source)]


def test_tables_that_read_before_still_do(tmp_path):
    (tmp_path / "points.in").write_text("0 0\n1 0\n0 1\n")
    assert load(tmp_path / "points.in") == parse("Vertices\n(0, 0)\n(1, 0)\n(0, 1)\n")
