"""NumPy's files and Excel's workbooks."""

import datetime
import gzip
import io
import sys
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from polyshell import InputError, Polyhedron
from polyshell.formats.files import parse
from polyshell.text import source
from tests.files import made, quietly, refusal, warned

POINTS = [[0, 0], [0, -2.5], [0.1, 1]]
TRIANGLE = Polyhedron(vertices=POINTS)


def saved(save, *unnamed, **named):
    save(file := io.BytesIO(), *unnamed, **named)
    return file.getvalue()


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.filterwarnings("ignore::polyshell.text.source.FileWarning")
@settings(max_examples=40)
@given(
    st.sampled_from(["i1", ">i4", "u8", "i8", "f4", "f8", "?"]).flatmap(
        lambda kind: arrays(
            kind,
            array_shapes(min_dims=2, max_dims=2, max_side=3),
            elements={"allow_nan": False, "allow_infinity": False},
        )
    ),
    st.sampled_from([np.save, np.savez, np.savez_compressed]),
    st.sampled_from("CF"),
)
def test_arrays_round_trip(array, save, order):
    rows = [[Fraction(str(x * 1 if array.dtype == bool else x)) for x in row] for row in array]
    assert parse(saved(save, np.asarray(array, order=order))) == Polyhedron(vertices=rows)


def test_options_on_arrays():
    data = gzip.compress(saved(np.save, [[1.0, *POINTS[0]], [2, *POINTS[1]], [3, *POINTS[2]]]))
    assert "counts the rows" in warned(data)[1]
    assert quietly(data, columns=[1, 2]) == TRIANGLE
    assert quietly(saved(np.save, [[0, 1, 0], [0, 0, 1], [-1, 1, 1]]), "inequalities") == made("wedge")
    assert list(quietly(saved(np.save, [[0, 2], [2, 0]]), "distances")) == [(0, 2), (2, 0)]
    assert "one axis" in warned(saved(np.save, [1, 5]))[1]


def test_the_fields_of_an_array_are_columns():
    fields = [("id", "i4"), ("name", "U3"), ("u", "f4"), ("v", "f8")]
    P = quietly(saved(np.save, np.array([(i, "abc", *p) for i, p in enumerate(POINTS)], fields)))
    assert P == TRIANGLE and P._store.get("variables") == ("u", "v")


def test_the_names_in_an_archive():
    assert quietly(saved(np.savez, points=[[0, 0], [1, 0]], rays=[[0, 3]])) == made("half strip")
    assert quietly(saved(np.savez, A=[[-1, 0], [0, -1], [-1, -1]], b=[0, 0, -1])) == made("wedge")
    several = saved(np.savez, first=[[1]], second=POINTS)
    assert "'first, second'; choose one with --sheet" in refusal(several)
    assert quietly(several, sheet="second") == TRIANGLE


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


@pytest.mark.parametrize("save", [np.save, np.savez])
@pytest.mark.parametrize(
    "array, message",
    [
        (np.array([[Trap()]]), "pickled"),
        (np.zeros(1, [("x", "O")]), "pickled"),
        (np.array([[0, np.nan]]), "[0][1]"),
        (np.ones((2, 2), complex), "complex128"),
        (np.ones((2, 2, 2)), "needs rows and columns"),
        (np.array(3), "needs rows and columns"),
    ],
)
def test_arrays_that_are_refused(save, array, message):
    assert message in refusal(saved(save, array))


@pytest.mark.parametrize("shape, message", [((10**6, 100), "cut off"), ((10**12, 3), "limit")])
def test_a_declared_shape_is_checked_first(shape, message):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    assert message in refusal(saved(np.lib.format.write_array_header_1_0, header))


def test_the_limit_on_unpacked_size(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    assert "limit" in refusal(saved(np.savez_compressed, np.zeros((99, 99))))


def test_a_sheet_is_read_as_a_table():
    day = datetime.date(2024, 1, 2)
    rows = [["My survey"], [], [None, "ID", "x", "y (mm)", "note"]]
    rows += [
        [None, i, *point, note]
        for i, point, note in zip((1, 2, 3), POINTS, ('"a"\nb', None, "c"), strict=True)
    ]
    P = quietly(workbook(notes=[["nothing here"]], data=rows))
    assert P == TRIANGLE and P._store.get("variables") == ("x", "y (mm)")
    assert quietly(workbook(data=[[day, *point] for point in POINTS]), columns=[1, 2]) == TRIANGLE
    assert quietly(workbook(data=[["0,0"], ["0,-2.5"], ["0.1,1"]])) == TRIANGLE
    assert quietly(workbook(data=[[None, "a", "b"], ["a", 0], ["b", 2, 0]]), "distances").labels == ("a", "b")


def test_several_sheets():
    data = workbook(one=POINTS, two=[[5]])
    P, message = warned(data)
    assert P == TRIANGLE and "'two' with --sheet" in message
    assert quietly(data, sheet="two").vertices == [(5,)]
    assert "no sheet 'three'" in refusal(data, sheet="three")


def test_faults_in_a_sheet(monkeypatch):
    assert "line 2: column 2 is blank" in refusal(workbook(data=[[0, 0, 0], [1, None, 1], [2, 2, 2]]))
    assert "line 1: column 2 has a formula" in refusal(workbook(data=[[1, "=A1*2"], [2, "=A2*2"]]))
    data = workbook(data=POINTS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "polyshell[xlsx]" in refusal(data)
    assert "pip install openpyxl" in refusal(data)


@pytest.mark.filterwarnings("ignore::polyshell.text.source.FileWarning")
@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(-(10**9), 10**9), st.decimals(-99, 99, places=6)), min_size=1, max_size=4)
)
def test_sheets_round_trip(points):
    assert parse(workbook(data=[["x", "y"], *points])) == Polyhedron(vertices=points)


@pytest.mark.filterwarnings("ignore::polyshell.text.source.FileWarning")
@pytest.mark.parametrize("kind", ["npy", "npz", "xlsx"])
def test_a_damaged_file_is_read_or_refused(kind):
    data = workbook(data=POINTS) if kind == "xlsx" else saved(np.save if kind == "npy" else np.savez, POINTS)
    random = np.random.default_rng(1)
    for place in random.integers(len(data), size=40):
        assert refusal(data[:place])
        try:
            assert isinstance(parse(data[:place] + random.bytes(1) + data[place + 1 :]), Polyhedron)
        except InputError as error:
            assert "\n" not in str(error)


def test_another_zip_archive():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("points.csv", "0,0\n")
    assert "zip archive; unpack it" in refusal(file.getvalue())
