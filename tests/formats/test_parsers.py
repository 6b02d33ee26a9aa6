"""Seeded properties of all the parsers, and the limits."""

import gzip
import json
import tracemalloc
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, load
from polyshell.exact.matrix import from_entries
from polyshell.formats.files import NAMES, _chunks, parse
from polyshell.storage.document import checksum
from polyshell.text import source
from polyshell.text.printing import format_matrix
from polyshell.text.scanning import scan
from tests.files import made, quietly, refusal

pytestmark = pytest.mark.filterwarnings("ignore::polyshell.text.source.FileWarning")

integers = (
    st.integers(-9, 9) | st.integers(-(10**25), 10**25) | st.sampled_from([2**62, -(2**62), 2**63, -(2**63)])
)
fractions = st.builds(Fraction, integers, integers.filter(bool))
matrices = st.integers(1, 3).flatmap(lambda d: st.lists(st.tuples(*[fractions] * d), min_size=1, max_size=5))
digits = st.text("0123456789", min_size=1, max_size=22)
spellings = fractions.map(str) | st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "-", "+"]),
    st.builds(str.format, st.sampled_from(["{}", "{}.", ".{}", "{}.{}"]), digits, digits),
    st.sampled_from(["", "", "e0", "E-3", "e+07", "e40"]),
)


def text_of(P, suffix):
    return b"".join(_chunks(P, suffix)).decode()


@given(st.lists(spellings, min_size=1, max_size=8))
def test_scanning_agrees_with_fraction(words):
    lead, *row = scan(" ".join(words)).numbers.matrix(len(words), 1)[0].tolist()
    assert [Fraction(x, lead) for x in row] == list(map(Fraction, words))


@given(st.lists(st.tuples(integers.filter(bool).map(abs), integers, integers), min_size=1, max_size=4))
def test_printing_agrees_with_fraction(rows):
    matrix = from_entries(rows, 3)
    expected = "".join(f"{Fraction(x, d)} {Fraction(y, d)}\n" for d, x, y in rows)
    assert format_matrix(matrix[:, 1:], matrix[:, :1]).decode() == expected


@settings(max_examples=30)
@given(matrices)
def test_every_format_round_trips(points):
    P = Polyhedron(vertices=points)
    for suffix in (".json", ".ine", ".ext", ".poly", ".csv"):
        assert quietly(text_of(P, suffix)).vertices == P.vertices
    rows = "\n".join(" ".join(map(str, point)) for point in points)
    assert parse(f"amb_space {P.ambient_dim + 1} polytope {len(points)}\n{rows}") == P


@given(matrices, st.sampled_from([",", ";", "\t", " ", ", "]), st.booleans(), st.booleans(), st.booleans())
def test_tables_in_every_dress(points, separator, header, labels, title):
    rows = [[f"p{i}"] * labels + list(map(str, point)) for i, point in enumerate(points)]
    rows = [["name"] * labels + list("xyz"[: len(points[0])])] * header + rows
    text = "The points that we measured\n\n" * title + "\n".join(map(separator.join, rows))
    assert parse(text) == Polyhedron(vertices=points)


def lines_of(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


dresses = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([bytes, gzip.compress]),
)


def dressed(text, dress):
    encoding, line_end, packed = dress
    return packed(text.replace("\n", line_end).encode(encoding))


@settings(max_examples=30)
@given(matrices, dresses)
def test_formats_of_points_round_trip(points, dress):
    count, dim = len(points), len(points[0])
    many = points * 4
    texts = [
        f"{dim} rbox\n{count}\n{lines_of(points)}",
        f"nOFF\n{dim}\n{count} 0 0\n{lines_of(points)}",
        f"{len(many)} {dim} Points of P\n{lines_of(many)}",
        f"{dim} {len(many)} M:1 1\n{lines_of(zip(*many, strict=True))}",
    ]
    for text in texts:
        assert quietly(dressed(text, dress)) == Polyhedron(vertices=points)
    latte = f"{count} {dim}\n{lines_of(points)}linearity 1 1\n"
    assert quietly(dressed(latte, dress)) == Polyhedron(inequalities=points[1:], equations=points[:1])


@settings(max_examples=50)
@given(
    st.lists(fractions.map(abs), min_size=6, max_size=6),
    st.sampled_from([("both", 0, 4), ("lower", 0, "i"), ("upper", "i", 4)]),
    st.sampled_from(["t{}", "{}é", "{}"]),
    dresses,
)
def test_formats_of_distances_round_trip(values, layout, name, dress):
    matrix = [[0] * 4 for _ in range(4)]
    for (i, j), value in zip(combinations(range(4), 2), values, strict=True):
        matrix[i][j] = matrix[j][i] = value
    triangle, start, stop = layout
    labels = tuple(name.format(i + 5) for i in range(4))
    rows = lines_of(
        [labels[i], *row[i if start == "i" else 0 : i + 1 if stop == "i" else 4]]
        for i, row in enumerate(matrix)
    )
    for text in (
        f"4\n{rows}",
        f"#NEXUS\nbegin distances;\nformat triangle={triangle};\nmatrix\n{rows};\nend;",
    ):
        loaded = quietly(dressed(text, dress))
        assert (loaded == matrix, loaded.labels) == (True, labels)


SAMPLES = [
    "2 rbox\n3\n0 0\n1 0\n0 1\n",
    "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    "1 3\n1 -1 -1\nlinearity 1 1\nnonnegative 2 1 2\n",
    "2 3 M:4 3\n1 0 -1\n0 1 -1\n",
    "3 3\n1 -1 -1\n0 1 0\n0 0 1\n",
    "array([[0, 1],\n[2, 3]])",
    "#nexus\nbegin distances; dimensions ntax=2; format labels; matrix a 0 b 1 0; end;",
    "*lrs:\nV-representation\nbegin\n***** 2 rational\n1 0\nend\n*Totals: vertices=1 rays=0\n",
    *(text_of(made("triangle"), suffix) for suffix in (".json", ".ext", ".poly", ".csv")),
    text_of(made("flat"), ".ine"),
    'A title\n\nid;x;"y"\na;0;1,5\nb;2;3\n',
    "3\nape\nbee 2\ncat 3 4\n",
    ",a,b\na,0,1\nb,1,0\n",
    "amb_space 2\nvertices 2\n1 0 2\n0 1 1\ncone [[1,1]] inequalities 1 sparse 1:1;",
]
PIECES = [*'\n\t ,;|"#*-./:e019[]{}()é²', "", "99999999999", "1e999999999", "nan", "end", "auto", "transpose"]
edits = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=4
)


def read_or_refuse(text, rows=None, **options):
    try:
        loaded = parse(text, rows, **options)
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 400
    else:
        if isinstance(loaded, Polyhedron):
            assert parse(text_of(loaded, ".json")) == loaded


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), edits, st.sampled_from([None, "inequalities", "distances"]))
def test_a_damaged_file_is_read_or_refused(text, edits, rows):
    for place, length, piece in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + length :]
    read_or_refuse(text, rows)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*PIECES, "a", "x"]), max_size=14), st.sampled_from([None, "distances"]))
@example(["1"], "distances")
def test_any_text_is_read_or_refused(pieces, rows):
    read_or_refuse("".join(pieces), rows)


@pytest.mark.parametrize("name", NAMES)
def test_any_sample_in_the_wrong_format_is_read_or_refused(name):
    for text in SAMPLES:
        read_or_refuse(text, format=name)


def _places(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from _places(data[key])


@pytest.mark.parametrize("suffix", [".json", ".poly"])
def test_any_value_in_any_place_of_json(suffix):
    P = made("triangle")
    assert P.n_facets == 3
    data = json.loads(text_of(P, suffix))
    for holder, key in list(_places(data)):
        old = holder[key]
        for holder[key] in (None, -1, 10**12, "x", [], [[]], {}, {"cols": "x"}):
            with suppress(InputError):
                assert isinstance(parse(json.dumps(data | {"checksum": checksum(data)})), Polyhedron)
        holder[key] = old


@pytest.mark.parametrize(
    "text",
    [
        "begin\n999999999999 999 integer\n0 1\nend",
        "begin\n1 999999999 integer\n0 1\nend",
        "nonnegative\nbegin\n0 99999 integer\nend",
        "begin\n1 2 real\n1e999999999 1\nend",
        "1e999999999,1\n",
        "1e-999999999,1\n",
        "2\na\nb 1e999999999\n",
        "1" * 1_000_001 + ",1\n",
        "3 rbox\n999999999999\n0 0 0\n",
        "999999999 rbox\n1\n0 0 0\n",
        "OFF\n999999999999 0 0\n0 0 0\n",
        "nOFF\n999999999\n0 0 0\n",
        "1 999999999\n0 1\nlinearity 1 1\n",
        "3 999999999999 M:1 1\n0 1\n",
        "999999999\na 0\n",
        "#nexus\nbegin distances; dimensions ntax=999999999; matrix a 0; end;",
        "#nexus\nbegin distances; dimensions ntax=2; matrix a 0 b 1e999999999 0; end;",
        "amb_space 999\ncone 999999999999\n",
        '{"_type": "polytope::Polytope<Rational>", "POINTS": [[1, 1e999999999]]}',
        '{"_type": ' + "[" * 100_000,
    ],
    ids=range(20),
)
def test_past_a_limit_it_refuses_in_little_memory(text):
    tracemalloc.start()
    try:
        assert "limit" in refusal(text)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_the_limit_on_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 3 << 20)
    monkeypatch.setattr(source, "_KEPT_UNCOUNTED", 1 << 20)
    (tmp_path / "p.gz").write_bytes(gzip.compress(b"0 0\n" * (1 << 20)))
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "p.gz")


@pytest.mark.parametrize("suffix", [".json", ".ine", ".ext", ".poly", ".csv"])
def test_integers_beyond_pythons_limit_on_digits(suffix):
    P = Polyhedron(vertices=[[7**6000], [Fraction(-1, 11**5000)]])
    assert parse(text_of(P, suffix)).vertices == P.vertices
