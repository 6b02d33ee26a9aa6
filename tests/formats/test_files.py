"""`load` as a whole: its arguments, its warnings, and what it imports."""

import subprocess
import sys
from pathlib import Path

import pytest

from polyshell import InputError, load
from polyshell.text.source import FileWarning
from tests.files import made, python
from tests.reference import ROOT

NUMBERED = "0,1,2\n1,0.5,0.5\n2,4.5,0.5\n3,4.5,3.5\n4,0.5,3.5\n"


def test_a_warning_names_the_file_and_points_to_the_caller(tmp_path):
    (tmp_path / "p.csv").write_text("0,1\n3,3\n5,4\n")
    with pytest.warns(FileWarning, match=r"p\.csv, line 1: the first row") as caught:
        load(tmp_path / "p.csv")
    assert Path(caught[0].filename).name == "test_files.py"


@pytest.mark.parametrize(
    "options, message",
    [
        ({"format": "late"}, "did you mean latte"),
        ({"header": 0}, "True or False"),
        ({"columns": []}, "list of names or indices"),
        ({"columns": [1.5]}, "list of names or indices"),
        ({"sheet": 0}, "must be a name"),
        ({"sheet": "Data"}, "has no sheet to choose"),
        ({"format": "cdd"}, "no `begin`"),
    ],
)
def test_wrong_arguments(tmp_path, options, message):
    (tmp_path / "p.csv").write_text("5,1\n3,3\n")
    with pytest.raises(InputError, match=message):
        load(tmp_path / "p.csv", **options)


def query(*arguments):
    command = [
        sys.executable,
        "-m",
        "polyshell",
        "--no-cache",
        "query",
        "-p",
        "ambient_dim",
        "--format",
        "csv",
    ]
    done = subprocess.run([*command, *arguments], cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    return [line.rpartition(",")[2] for line in done.stdout.splitlines()[1:]], done.stderr.splitlines()


def test_the_commands_warn_in_one_line_and_take_flags(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path in paths:
        path.write_text(NUMBERED)
    dimensions, errors = query(*paths, "--header", "--jobs", "2", "--timeout", "100")
    assert dimensions == ["3", "3"]
    assert [line.partition(": column 1")[0] for line in sorted(errors)] == [f"warning: {p}" for p in paths]
    assert query(paths[0], "--from", "table", "--header", "--columns", "2,3") == (["2"], [])


def test_a_cdd_file_imports_no_other_reader(tmp_path):
    made("triangle").save(tmp_path / "p.ine")
    code = "import sys, polyshell; polyshell.load(sys.argv[1]); print(*sys.modules)"
    modules = python(code, tmp_path / "p.ine").communicate()[0].split()
    readers = {name.split(".")[2] for name in modules if name.startswith("polyshell.formats.")}
    assert readers == {"files", "registry", "cdd", "sized", "lrs_output"}
