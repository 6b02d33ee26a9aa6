"""Small files as people in the field have them. Each gives the right values, or a message with the cause."""

import json
import warnings

import pytest

from polyshell import InputError, load
from tests.reference import ROOT

FOLDER = ROOT / "tests" / "data" / "inputs"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())

# The files that get a warning: a part of it, and the arguments that then give the right values.
WARNINGS = {
    "pandas_0_1_header_2d.csv": ("may be a header", {"header": True}),
    "pandas_0_1_2_header_ints.csv": ("may be a header", {"header": True}),
    "size_line_2d.txt": ("may be the size", {"header": True}),
    "palp_rows": ("may be the size", {"format": "palp"}),
    "palp_columns": ("looks like PALP, whose columns are the points", {"format": "palp"}),
    "R_reread_X.csv": ("counts the rows", {"columns": ["x", "y"]}),
    "hull_after_end.ext": ("cdd and lrs read it differently", None),
    "rbox_h.txt": ("cdd and lrs read it differently", None),
    "nonnegative_after_end.ine": ("cdd and lrs skip it there", None),
}
REFUSALS = {
    "lrs_countonly.out": "the rows were not printed",
    "lrs_maxdepth.out": "cut short by `maxdepth`",
    "lrs_maxoutput.out": "cut short by `maxoutput`",
    "lrs_voronoi.out": "it is a Voronoi diagram",
    "palp_summary": "it is a summary of PALP",
    "palp_two_polygons": "holds several polytopes",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_input(name):
    expected, path = EXPECTED[name], FOLDER / name
    assert expected.keys() <= {"read", "labels", "refuse", "or_message"}
    if "refuse" in expected:
        with pytest.raises(InputError, match=REFUSALS[name]):
            load(path)
        return
    message, remedy = WARNINGS.get(name, (None, {}))
    if message:
        assert "or_message" in expected
        with pytest.warns(UserWarning, match=message):
            loaded = load(path)
    if remedy is not None:
        with warnings.catch_warnings(action="error"):
            loaded = load(path, **remedy)
    if "labels" in expected:
        assert list(loaded.labels) == expected["labels"]
    for key, value in expected.get("read", {}).items():
        assert str(getattr(loaded, key)) == str(value)
