"""Distance matrices in NEXUS files."""

import pytest

from tests.files import quietly, refusal

MATRIX = [(0, 1, 2), (1, 0, 3), (2, 3, 0)]
TAXA = "#nexus\n[it's [nested];]\nBEGIN Taxa;\nDIMENSIONS ntax=3;\nTAXLABELS a [2] 'b''s c' d;\nEND;\n"


def nexus(settings, rows, taxa=TAXA):
    return f"{taxa}begin distances;\nformat {settings};\nmatrix\n{rows}\n;\nend;\n"


@pytest.mark.parametrize(
    "settings, rows",
    [
        ("", "a 0 @ 1 0 d 2 3 0"),
        ("nodiagonal", "a\n@ 1\nd 2\n3"),
        ("labels=left diagonal triangle=both", "[1] 'a' 0 1 2\n[2] @ 1 0 3\n[3] 'd' 2 3 0"),
        ("Triangle = Upper NoLabels", "0 1 2\n0 3\n0"),
        ("triangle=upper diagonal=no labels=no", "1 2 3"),
        ("triangle=both missing=x", "1 0 x 2\n2 1 x 3\n3 2 3 0"),
        ("interleave", "a 0\n@ 1 0\nd 2 3\n\nd 0"),
        ("interleave triangle=upper nodiagonal", "a 1\n@\n\na 2\n@ 3\nd"),
    ],
)
def test_layouts(settings, rows):
    matrix = quietly(nexus(settings, rows.replace("@", "'b''s c'")))
    assert (list(matrix), matrix.labels) == (MATRIX, ("a", "b's c", "d"))


def test_without_a_block_of_taxa():
    matrix = quietly(nexus("", "x 0\ny 1 0\nz 2 3 0", "#NEXUS\n"))
    assert (list(matrix), matrix.labels) == (MATRIX, ("x", "y", "z"))


@pytest.mark.parametrize(
    "text, message",
    [
        (nexus("", "a 0\nb 1 0\nd 2 3"), "ends in row 3 of 3"),
        (nexus("", "a 0 1 2\nb 1 0 3\nd 2 3 0"), "follows the last of 3 rows"),
        (nexus("", "a 0\nb ? 0\nd 2 3 0"), "line 11: the distance of rows 1 and 2 is missing"),
        (nexus("", "a 0\nb 1 0\nd 2 3 0").partition("\n;")[0], "cut off"),
        (nexus("transpose", "a 0"), "'transpose=yes' is not read"),
        (TAXA + "begin trees; tree t = (a,d); end;", "its blocks are 'taxa, trees'"),
        (TAXA + "[begin", "line 7: the comment is never closed"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)
