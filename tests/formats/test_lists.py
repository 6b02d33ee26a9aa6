"""Lists of polytopes are streamed, and a bad record costs only itself."""

import bz2
import gzip
import json
import lzma
import subprocess
import sys

import pytest

from polyshell import InputError, load_all, polytopes


def triangle(k, remark=""):
    return f"2 3{remark}\n0 {k} 0\n0 0 2\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("remark", ["", "  M:4 3 N:10 3"])
def test_a_long_list_is_read_in_order(tmp_path, pack, remark):
    (path := tmp_path / "list").write_bytes(
        pack("".join(triangle(k, remark) for k in range(1, 7000)).encode())
    )
    assert [P.volume for P, _ in zip(load_all(path), range(3), strict=False)] == [1, 2, 3]


@pytest.mark.parametrize(
    "bad", ["2 3\n0 1 0\n", "2 3\n0 1\n0 0 1\n", "2 3\n0 x 0\n0 0 1\n", "2 3\n", "2 3\n0 1 0\n0 0 1 5\n"]
)
def test_a_bad_record_is_named_and_passed_over(tmp_path, bad):
    (path := tmp_path / "list").write_text(triangle(1) + bad + triangle(2) + triangle(3))
    errors = []
    assert [P.volume for P in load_all(path, on_error=errors.append)] == [1, 2, 3]
    assert len(errors) == 1
    with pytest.raises(InputError, match=r"list, line [456]:"):
        list(load_all(path))


def test_a_packed_list_that_is_cut_off_gives_its_start(tmp_path):
    (path := tmp_path / "list.gz").write_bytes(
        gzip.compress("".join(map(triangle, range(1, 900))).encode())[:-99]
    )
    errors = []
    assert next(iter(found := list(load_all(path, on_error=errors.append)))).volume == 1
    assert len(found) > 400 and "cut off" in str(errors[-1])


def test_other_files_give_one_polyhedron(tmp_path):
    polytopes.cube(2).save(tmp_path / "square.ine")
    (tmp_path / "table").write_text("3 2\n0 0\n1 0\n0 1\n5 5\n7 1\n")
    assert list(load_all(tmp_path / "square.ine")) == [polytopes.cube(2)]
    assert [P.ambient_dim for P in load_all(tmp_path / "table")] == [2]


@pytest.mark.parametrize(
    ("count", "flags"), [(3, []), pytest.param(1200, ["-j", "2"], marks=pytest.mark.slow)]
)
def test_query_gives_a_row_for_each_record(count, flags):
    text = triangle(1) + "2 3\n0 1\n0 0 1\n" + "".join(map(triangle, range(2, count + 1)))
    command = [
        sys.executable,
        "-m",
        "polyshell",
        "query",
        "-",
        "-p",
        "n_vertices",
        "--format",
        "json",
        *flags,
    ]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    lines = [1, *range(7, 3 * count + 2, 3)]
    assert list(map(json.loads, done.stdout.splitlines())) == [
        {"file": f"-:{n}", "n_vertices": 3} for n in lines
    ]
    assert done.returncode == 1 and "line 5" in done.stderr
