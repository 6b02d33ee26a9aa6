"""`save` warns of a file that is right, but that the format's own program misreads."""

import warnings

import pytest

from polyshell import FileWarning, Polyhedron, load
from polyshell.formats.stream import write_stream
from tests.files import made, needs, output_of


def segment(digits):
    return Polyhedron(vertices=[[0], [10 ** (digits - 1)]])


@pytest.mark.parametrize(
    "P, name, words",
    [
        (segment(1201), "p.ine", "1,201 characters"),
        (segment(1000), "p.ext.gz", "1,000 characters"),
        (segment(11), "p.poi", "32 bits"),
        (segment(11), "p.ieq", "32 bits"),
        (made("empty"), "p.poi", "empty set"),
        (made("empty"), "p.ieq", "empty set"),
    ],
)
def test_one_warning_at_the_users_line(P, name, words, tmp_path):
    with pytest.warns(FileWarning, match=words) as caught:
        P.save(tmp_path / name)
    assert [warning.filename for warning in caught] == [__file__]
    assert load(tmp_path / name) == P


def test_a_stream_warns_too(tmp_path):
    with pytest.warns(FileWarning, match="1,201 characters"):
        write_stream(segment(1201), str(tmp_path / "p.ine"))


@needs("lrs")
def test_lrs_reads_the_longest_number_that_gets_no_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        segment(999).save(tmp_path / "p.ext")
    assert str(10**998) in output_of("lrs", tmp_path / "p.ext")
