"""query, convert, cache, plot, run and -c."""

import csv
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from polyshell import Polyhedron, UndefinedError, load, polytopes
from polyshell.storage.checkpoint import Checkpoint
from tests.commands import (
    COMMAND,
    PATIENCE,
    SQUARE,
    TRIANGLE,
    WEDGE,
    child,
    command,
    environment,
    write_endless,
)
from tests.reference import ROOT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"square.ine": SQUARE, "triangle.ext": TRIANGLE, "wedge.ine": WEDGE}.items():
        Path(name).write_text(text)
    Path("cut.ine").write_text(SQUARE[:-12])
    return tmp_path


def query(*arguments, run=command, **options):
    status, out, err = run("query", *arguments, "--format", "json", **options)
    return status, list(map(json.loads, out.splitlines())), err.splitlines()


def test_query_prints_an_aligned_table():
    assert command("query", "square.ine", "triangle.ext", "-p", "n_vertices,f_vector", "-p", "is_simple") == (
        0,
        "file          n_vertices  f_vector  is_simple\n"
        "square.ine             4  (4, 4)    True\n"
        "triangle.ext           3  (3, 3)    True\n",
        "",
    )


def test_query_in_json_rounds_nothing():
    assert query("triangle.ext", "wedge.ine", "-p", "vertices,volume")[1] == [
        {"file": "triangle.ext", "vertices": [[0, 0], [0, 1], ["1/2", 0]], "volume": "1/4"},
        {"file": "wedge.ine", "vertices": [[0, 1], [1, 0]], "volume": "inf"},
    ]


@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_every_property_prints_in_every_format(form):
    square = load("square.ine")
    for name in Polyhedron._book.public_names:
        status, out, err = command("query", "square.ine", "-p", name, "--format", form)
        try:
            getattr(square, name)
        except UndefinedError as error:
            assert status == 1 and str(error) in err, name
        else:
            assert (status, err) == (0, "") and name in out and " at 0x" not in out, name


def test_csv_cells_are_never_formulas():
    Path("=1+1.ine").write_text(SQUARE)
    out = command("query", "=1+1.ine", "-p", "f_vector,dim", "--format", "csv").out
    assert list(csv.reader(out.splitlines())) == [["file", "f_vector", "dim"], ["'=1+1.ine", "[4, 4]", "2"]]


def test_query_takes_polymakes_names_and_paths_of_names():
    names = "N_FACETS,SIMPLE,BOUNDED,bounded_subcomplex.f_vector,projective_closure.N_VERTICES"
    assert list(query("wedge.ine", "-p", names)[1][0].values()) == ["wedge.ine", 3, True, False, [2, 1], 4]


def test_query_says_where_polymake_would_answer_otherwise():
    polytopes.cube(3).translation([5, 5, 5]).save("cube.ext")
    status, answers, notes = query("cube.ext", "cube.ext", "-p", "H_VECTOR,REFLEXIVE,NEIGHBORLINESS,F_VECTOR")
    assert (status, list(answers[1].values())[1:]) == (0, [[1, 3, 3, 1], False, 1, [8, 12, 6]])
    assert [note.split()[:2] for note in notes] == [["note:", name] for name in list(answers[0])[1:4]]
    assert query("cube.ext", "-p", "h_vector,is_reflexive,neighborliness")[2] == []
    assert query("wedge.ine", "square.ine", "-p", "F_VECTOR,DIM")[2] == [
        "note: wedge.ine: it is unbounded, and polymake would give F_VECTOR of projective_closure"
    ]


@pytest.mark.parametrize("flags", [(), ("--timeout", PATIENCE)])
def test_a_warning_of_a_reader_is_one_plain_line(flags):
    Path("doubt.txt").write_text("INEQUALITIES\n0 1\n1 -1\n")
    status, answers, lines = query("doubt.txt", "-p", "volume", *map(str, flags), run=child)
    assert (status, answers[0]["volume"], len(lines)) == (0, 1, 1)
    assert lines[0].startswith("warning: doubt.txt: it is read as polymake's text")


def test_models_that_differ_only_in_their_objective():
    for name, sense in (("a.lp", "max"), ("b.lp", "min")):
        Path(name).write_text(f"{sense}\n 0.5 x + 1\nst\n x <= 2\nend\n")
    answers = query("a.lp", "b.lp", "-p", "volume,objective")[1]
    assert [answer["objective"] for answer in answers] == [
        {"sense": sense, "coefficients": ["1/2"], "constant": 1} for sense in ("maximize", "minimize")
    ]


def test_an_undefined_property_costs_only_its_cell():
    status, answers, errors = query("wedge.ine", "-p", "h_vector,dim")
    assert (status, answers) == (1, [{"file": "wedge.ine", "h_vector": None, "dim": 2}])
    assert len(errors) == 1 and "wedge.ine" in errors[0] and "h_vector" in errors[0]


@pytest.mark.parametrize(("run", "options"), [(command, []), (child, ["--jobs", 2])], ids=["alone", "jobs"])
def test_a_batch_goes_on_after_bad_files_and_keeps_its_order(run, options):
    names = [f"{n}.ine" for n in range(200)]
    for n, name in enumerate(names):
        Path(name).write_text(f"H-representation\nbegin\n2 2 integer\n0 1\n{n + 1} -1\nend\n")
    files = [*names[:7], "cut.ine", "absent.ine", ".", *names[7:], "-"]
    status, answers, errors = query(*files, "-p", "vertices", *options, run=run, stdin=TRIANGLE)
    assert status == 1
    assert answers[:-1] == [{"file": name, "vertices": [[0], [n + 1]]} for n, name in enumerate(names)]
    assert answers[-1]["file"] == "-" and len(answers[-1]["vertices"]) == 3
    assert len(errors) == 3 and "cut.ine" in errors[0] and "absent.ine" in errors[1]


def test_a_timeout_ends_only_its_file(folder):
    write_endless(folder / "endless.ext")
    status, answers, errors = query("endless.ext", "square.ine", "-p", "facets", "--timeout", 3, run=child)
    assert (status, [answer["file"] for answer in answers]) == (1, ["square.ine"])
    assert errors == ["error: endless.ext: timed out after 3 s"]


@pytest.mark.parametrize(
    "arguments", [["query", "square.ine", "-p", "dim"], ["convert", "square.ine"], ["-c", "1"]], ids=str
)
def test_a_closed_pipe_is_no_error(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, env=environment(), timeout=PATIENCE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_small_query_imports_no_slow_library(folder):
    result = child(
        *("query", "square.ine", "-p", "f_vector,is_simple"),
        PYTHONPROFILEIMPORTTIME="1",
        POLYSHELL_COMPILE="auto",
        POLYSHELL_CACHE=str(folder / "cache"),
    )
    imported = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert "(4, 4)" in result.out and "numpy" in imported
    assert not imported & {"numba", "sympy", "networkx", "prompt_toolkit", "matplotlib", "tqdm"}


def test_the_installed_entry_point_runs_with_the_collector_on():
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["polyshell"]
    start = "from {} import {} as main; raise SystemExit(main())".format(*entry.split(":"))
    line = [sys.executable, "-c", start, "-c", "import gc; gc.isenabled(); 1/0"]
    done = subprocess.run(line, capture_output=True, text=True, env=environment(), timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (1, "True\n")


def test_rows_says_what_a_table_holds():
    Path("table.csv").write_text("0,1,1\n1,0,1\n1,1,0\n")
    answers = [
        query("table.csv", "-p", "ambient_dim,n_vertices,is_bounded", *flag)[1][0]
        for flag in ([], ["--rows", "inequalities"], ["--rows", "distances"])
    ]
    assert [list(answer.values())[1:] for answer in answers] == [[3, 3, True], [2, 2, False], [3, 4, False]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("query square.ine -p f_vectr", "did you mean f_vector?"),
        ("query square.ine -p is_compact", "is_bounded"),
        ("query square.ine", "-p"),
        ("query square.ine -p dim --jobs 0", "positive"),
        ("query square.ine -p dim --timeout nan", "seconds"),
        ("qeury square.ine", "did you mean query?"),
        ("square.ine", "polyshell query square.ine"),
        ("convert square.ine -o out.txt", ".ext"),
        ("convert square.ine --algorithm reverse_serch", "reverse_search"),
        ("convert square.ine --stream --algorithm double_description", "reverse_search"),
        ("plot square.ine -o out.jpg", ".png"),
        ("cache empty", "clear"),
        ("-c 1 cache info", "not both"),
    ],
)
def test_wrong_usage_exits_with_2_and_one_line(line, words):
    status, out, err = command(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err


@pytest.mark.parametrize(
    "line",
    [
        "convert cut.ine -o square.ine",
        "convert square.ine -o no/out.ext",
        "plot cut.ine -o out.off",
        "run no.py",
    ],
)
def test_bad_input_exits_with_1_and_writes_nothing(folder, line):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, out, err = command(*line.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_convert_prints_the_other_representation():
    vertices = command("convert", "wedge.ine").out
    assert "V-representation" in vertices
    Path("back.ine").write_text(command("convert", "-", stdin=vertices).out)
    assert "H-representation" in Path("back.ine").read_text() and load("back.ine") == load("wedge.ine")


@pytest.mark.parametrize("name", ["out.ext", "out.ine", "out.json", "out.poly", "out.csv", "out.ext.gz"])
def test_convert_writes_the_format_of_the_suffix(name):
    assert command("convert", "square.ine", "-o", name) == (0, "", "")
    assert load(name) == load("square.ine")


@pytest.mark.parametrize("algorithm", ["double_description", "reverse_search", "primal_dual"])
def test_convert_runs_the_algorithm_and_prints_the_same(algorithm, monkeypatch):
    polytopes.cross_polytope(3).save("cross.ine")
    expected, ran, compute = command("convert", "cross.ine"), [], Polyhedron.compute

    def watched(self, *arguments):
        compute(self, *arguments)
        ran.extend(step.algorithm for step in self.history)

    monkeypatch.setattr(Polyhedron, "compute", watched)
    assert command("convert", "cross.ine", "--algorithm", algorithm, "--jobs", 1) == expected
    assert algorithm in ran


@pytest.mark.parametrize(
    "options", [["--stream"], ["--stream", "--checkpoint", "state"], ["--checkpoint", "state"]]
)
def test_convert_streams(options):
    assert command("convert", "wedge.ine", "-o", "out.ext", *options) == (0, "", "")
    assert load("out.ext") == load("wedge.ine")


def test_an_interrupted_stream_resumes(monkeypatch):
    polytopes.cube(8).save("cube.ine")
    line, note = ["convert", "cube.ine", "-o", "out.ext", "--checkpoint", "state"], Checkpoint.note

    def interrupted(self, file):
        note(self, file)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "note", interrupted)
        command(*line)
    assert json.loads(Path("state").read_text())["progress"]["tasks"] and not Path("out.ext").exists()
    assert command(*line) == (0, "", "")
    rows = Path("out.ext").read_text().splitlines()[3:-1]
    assert len(rows) == len(set(rows)) == 256 and not Path("state").exists()


def test_a_stream_goes_to_standard_output():
    Path("out.ine").write_text(child("convert", "triangle.ext", "--stream").out)
    assert "H-representation" in Path("out.ine").read_text() and load("out.ine") == load("triangle.ext")


@pytest.mark.slow
def test_convert_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    polytopes.cube(6).save("cube.ine")
    options = {"n_workers": 1, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(processes=False, **options) as cluster:
        line = ["convert", "cube.ine", "--stream", "-o", "out.ext", "--scheduler", cluster.scheduler_address]
        assert child(*line) == (0, "", "")
        assert cluster.scheduler.n_tasks > 0
    assert load("out.ext") == polytopes.cube(6)


def test_the_cache_is_on_unless_refused_and_clears_only_its_own(folder, monkeypatch):
    monkeypatch.setenv("POLYSHELL_CACHE", str(folder / "cache"))
    monkeypatch.setitem(sys.modules["polyshell"].use_cache.__kwdefaults__, "min_seconds", 0)
    program = "P = load('square.ine'); P.n_vertices; 'cache hit' in repr(P.history)"
    assert command("--no-cache", "-c", program).out == "4\nFalse\n"
    assert "entries: 0" in command("cache", "info").out
    assert command("query", "square.ine", "-p", "n_vertices").status == 0
    assert "entries: 0" not in command("cache", "info").out
    assert command("-c", program).out == "4\nTrue\n"
    assert command("--no-cache", "-c", program).out == "4\nFalse\n"
    Path("cache/notes.txt").write_text("mine")
    assert command("cache", "clear").out.startswith("removed")
    assert os.listdir("cache") == ["notes.txt"]


def test_plot_draws_several_files_with_their_names():
    flags = (
        "--color red --color #0000ff --opacity 0.3 --highlight 0,1 --lattice-points --aspect 1,2 --size 4 4"
    )
    assert command("plot", "square.ine", "square.ine", "-o", "a.tikz", *flags.split()) == (0, "", "")
    code = Path("a.tikz").read_text()
    assert code.count("{square.ine}") == 2 and "FF0000" in code and "0000FF" in code and "y by 2" in code
    assert command("plot", "square.ine", "-o", "a.tikz", *flags.split())[0] == 2


def test_plot_draws_a_polyhedron_or_the_tight_span_of_distances():
    assert command("plot", "square.ine", "-o", "square.tikz", "--labels", "--title", "A square") == (
        0,
        "",
        "",
    )
    assert "{A square}" in Path("square.tikz").read_text() and "{3}" in Path("square.tikz").read_text()
    Path("d.csv").write_text(",cat,dog,eel\ncat,0,2,3\ndog,2,0,4\neel,3,4,0\n")
    assert command("plot", "d.csv", "--rows", "distances", "-o", "span.tikz") == (0, "", "")
    assert "{dog}" in Path("span.tikz").read_text()


def test_a_saved_complex_is_queried_and_drawn():
    load("wedge.ine").bounded_subcomplex.save("complex.json")
    assert query("complex.json", "-p", "f_vector")[1] == [{"file": "complex.json", "f_vector": [2, 1]}]
    assert command("plot", "complex.json", "-o", "complex.off") == (0, "", "")
    assert Path("complex.off").read_text().split()[:4] == ["OFF", "2", "1", "1"]


def test_run_passes_arguments_and_prints_only_what_is_asked():
    Path("s.py").write_text("import sys\n5\nif __name__ == '__main__':\n    print(1/3, sys.argv[1:])\n")
    assert command("run", "s.py", "a", "--jobs", "-p") == (0, "1/3 ['a', '--jobs', '-p']\n", "")
    Path("s.py").write_text("raise SystemExit(7)")
    assert child("run", "s.py") == (7, "", "")


def test_piped_input_stops_at_the_first_error_and_names_its_line():
    status, out, err = child(stdin="1/3 + 1/6\npolytopes.cube(2).n_facetz\nprint('not reached')\n")
    assert (status, out) == (1, "1/2\n")
    assert err == "<stdin>, line 2: error: polyhedron has no property 'n_facetz'; did you mean n_facets?\n"


def test_the_traceback_comes_on_request():
    assert "Traceback" not in command("-c", "1/0").err
    assert "Traceback" in command("--traceback", "-c", "1/0").err
