"""The shell without a terminal: its language, help, commands, hints and completion."""

from fractions import Fraction
from pathlib import Path

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from polyshell import InputError, Polyhedron, load
from polyshell.runtime import progress
from polyshell.shell.completion import ShellCompleter
from polyshell.shell.language import is_complete
from polyshell.shell.session import Session
from polyshell.shell.terminal import status
from tests.commands import command


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = Session(interactive=True)
    made.run("P = Polyhedron('0 <= x <= 1', '0 <= y <= 1')")
    return made


@pytest.fixture
def say(session, capsys):
    def run(source):
        try:
            session.run(source)
        except Exception as error:
            session.report(error)
        return "".join(reversed(capsys.readouterr()))

    return run


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        ("1/3 + 1/6", "1/2"),
        ("type(6/3).__name__", "'int'"),
        ("2**-2, 2**70 / 2**69", "(1/4, 2)"),
        ("1.0/4, 7//2, 7%2", "(0.25, 3, 1)"),
        ("x = [1]; i = iter([0]); x[next(i)] /= 3; x", "[1/3]"),
        ("class C: n = 1\nC.n /= 4\nC.n", "1/4"),
        ("print((-1/3, 1), [{1/2}], f'{(1/4,)}')", "(-1/3, 1) [{1/2}] (1/4,)"),
        ("from collections import namedtuple; namedtuple('Ball', 'radius')(1/3)", "Ball(radius=1/3)"),
        ("import numpy; numpy.array([1/3])", "array([1/3], dtype=object)"),
        ("[k/2 for k in range(3)]", "[0, 1/2, 1]"),
        ("f'{1/3:.3f} {1/3:>4} {1/3}'", "'0.333  1/3 1/3'"),
        ("'1/3 %who P?'", "'1/3 %who P?'"),
        ("(7\n%4)", "3"),
        ("from pathlib import PurePosixPath as Path; str(Path('a')/'b')", "'a/b'"),
        ("import numpy; numpy.int64(1)/numpy.int64(3)", "1/3"),
        ("2/3\n_ * 3", "2/3\n2"),
        ("def f(): return polytopes.cube(2).dim\nf()", "2"),
        ("eval('polytopes').cube(2).dim", "2"),
        ("load = 3\nload", "3"),
        (">>> 1/4\n1/4\n>>> 2", "1/4\n2"),
    ],
)
def test_the_language(source, printed):
    assert command("-c", source) == (0, printed + "\n", "")


@pytest.mark.parametrize(
    ("source", "complete"),
    [
        ("1 + 1", True), ("P?", True), ("%who", True), ("1 +* 2", True), ("f(1,", False), ("s = '''a", False),
        ("for i in x:", False), ("for i in x:\n    i", False), ("for i in x:\n    i\n    ", True),
    ],
)  # fmt: skip
def test_when_enter_runs_the_input(source, complete):
    assert is_complete(source) == complete


@pytest.mark.parametrize(
    ("habit", "hint"),
    [
        ("P.f_vector()", "without parentheses"),
        ("P.vertices()", "without parentheses"),
        ("P.volume(measure='induced_lattice')", "normalized_volume"),
        ("P.ehrhart_polynomial(2)", '.subs("t", ...)'),
        ("len(P.iter_vertices())", "list(...)"),
        ("P.center()", "centre of mass"),
        ("Polyhedron(verticies=[[0]])", "did you mean vertices?"),
        ("Polyhedron(POINTS=[[0]])", "write vertices="),
        ("P & Polyhedron('z <= 0')", 'variables="x y z"'),
        ("P.graph()", "without parentheses"),
        ("P.F_VECTOR", "here it is f_vector"),
        ("P.is_compact", "here it is is_bounded"),
        ("P.n_vertics", "did you mean n_vertices?"),
        ("(1/2)^3", "**"),
        ("cube(3)", "polytopes.cube"),
        ("polyhedron", "did you mean Polyhedron?"),
        ("Polyhedron(vertices=[[0]], base_ring=1)", "exact already"),
        ("print $p->F_VECTOR;", "the language is Python"),
        ("who", "%who"),
        ("%knwon P", "did you mean known?"),
        ("%known", "%known P"),
        ("%open absent.json", "absent.json"),
        ("Polyhedron(vertices=[[0], [1, 2]])", "vertices[1]"),
    ],
)
def test_an_error_is_one_line_with_a_hint(say, habit, hint):
    lines = say(habit).splitlines()
    assert hint in lines[-1] and lines[-1].startswith("error: ")
    assert all(line.startswith("hint: ") for line in lines[:-1])


def test_fractions_print_as_usual_outside_the_shell(say):
    assert say("print([1/3]); 1/0").endswith("[1/3]\n")
    assert repr(Fraction(1, 3)) == "Fraction(1, 3)"


def test_a_caret_gets_a_hint_and_keeps_its_meaning(say):
    assert say("2^3") == "hint: ^ is Python's exclusive or; for a power write **\n1\n"
    assert say("{1} ^ {2}") == "{1, 2}\n"


def test_a_root_of_a_number_says_that_it_rounds(say):
    assert (
        say("4**(1/2)")
        == "hint: a fractional power is a rounded float; SymPy's sqrt and root are exact\n2.0\n"
    )
    assert say("'4**(1/2)', 4**(-1)") == "('4**(1/2)', 1/4)\n"


def test_the_traceback_shows_the_source(say):
    say("def f():\n    return 1/0\n")
    assert say("f()") == "error: ZeroDivisionError: division by zero\n"
    assert "return 1/0" in say("%traceback")


@pytest.mark.parametrize(
    "question", ["P.f_vector?", "?P.f_vector", "help(P.f_vector)", "f_vector?", "help('f_vector')"]
)
def test_help_comes_from_the_declaration_and_computes_nothing(say, session, question):
    assert Polyhedron._book.properties["f_vector"].doc in say(question)
    assert not session.namespace["P"].history


def test_help_lists_commands_properties_and_the_catalogue(say):
    assert "%explain" in say("help")
    assert all(name in say("P?") for name in ["n_facets", "is_simple", "maximize", "plot"])
    assert "cross_polytope" in say("polytopes?")
    assert say("polytopes.cube?").startswith("cube(")


def test_commands_show_the_workspace_and_compute_nothing(say, session):
    say("third = 1/3; import os; polytopes")
    assert [line.split()[:2] for line in say("%who").splitlines()] == [
        ["P", "Polyhedron"],
        ["third", "Fraction"],
    ]
    assert "f_vector" not in say("%known P")
    assert "└─" in say("%explain P.f_vector")
    assert not session.namespace["P"].history
    timing, value = say("%time P.f_vector").splitlines()
    assert timing.startswith("time: ") and value == "(4, 4)"
    assert ["f_vector", "(4,", "4)"] in map(str.split, say("%known P").splitlines())


def test_long_results_are_shortened_until_all_is_asked_for(say):
    assert "x + y <= 1" in say("Polyhedron('x + y <= 1').facets")
    short = say("polytopes.cube(6).vertices")
    assert len(short.splitlines()) < 25 and "%all" in short
    assert len(say("%all").splitlines()) == 64
    assert "%all" in say("list(range(500))")
    assert say("%all") == f"{list(range(500))}\n"


def test_a_workspace_reopens_with_all_that_was_known(say, session):
    say("P.f_vector; table = {'a': [1/3, P.vertices]}; f = lambda: 0")
    assert "not saved, because files hold only data: f" in say("%save my work.json")
    other = Session()
    other.run("%open 'my work.json'")
    assert other.workspace() == {name: session.namespace[name] for name in ("P", "table")}
    assert "f_vector" in other.namespace["P"].known
    with pytest.raises(InputError, match="workspace"):
        load("my work.json")
    Path("altered.json").write_text(Path("my work.json").read_text().replace("1/3", "1/4"))
    assert "checksum" in say("%open altered.json")
    assert "no workspace" in say("P.save('p.json')\n%open p.json")


def test_a_script_runs_in_the_workspace(say):
    Path("s.py").write_text("import sys\nn = P.n_facets / int(sys.argv[1])\nP.nothing\n")
    assert say("%run s.py 3").startswith("s.py, line 3: error: ")
    assert say("n") == "4/3\n"


def completions(session, text):
    found = ShellCompleter(session.namespace).get_completions(Document(text), CompleteEvent())
    return {text[: len(text) + c.start_position] + c.text: c.display_meta_text for c in found}


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("Poly", "Polyhedron"),
        ("whi", "while"),
        ("P.f_v", "P.f_vector"),
        ("len(P.vert", "len(P.vertices"),
        ("polytopes.cro", "polytopes.cross_polytope"),
        ("polytopes.cube(30).n_fa", "polytopes.cube(30).n_facets"),
        ("P.face_lattice.has", "P.face_lattice.hasse_diagram"),
        ("P.bounded_subcomplex.max", "P.bounded_subcomplex.maximal_faces"),
        ("Polyhedron(ineq", "Polyhedron(inequalities="),
        ("P.explain('n_fa", "P.explain('n_facets"),
        ("prefer('doub", "prefer('double_description"),
        ("%exp", "%explain"),
        ("%explain P.gr", "%explain P.graph"),
        ("load('som", "load('some.ine"),
        ("%open som", "%open some.ine"),
    ],
)
def test_completion_computes_nothing(session, typed, offered):
    Path("some.ine").touch()
    assert offered in completions(session, typed)
    assert not session.namespace["P"].history


def test_completion_describes_and_tells_what_is_known(session):
    summary = Polyhedron._book.properties["n_facets"].summary
    assert completions(session, "P.n_fa")["P.n_facets"] == summary
    session.evaluate("P.n_facets")
    assert completions(session, "P.n_fa")["P.n_facets"] == f"[known] {summary}"


def test_completion_runs_none_of_the_users_code(session):
    session.run("calls = []\nclass C:\n    p = property(calls.append)\nc = C()")
    for typed in ["c.", "c.p.", "calls.append(1).", "c.p["]:
        completions(session, typed)
    assert session.namespace["calls"] == []


def test_a_users_property_has_help_and_completion(say, session):
    say("@rule('excess')\ndef excess(n_vertices):\n    'One too many.'\n    return n_vertices + 1\n")
    assert completions(session, "P.exc") == {"P.excess": "One too many."}
    assert "One too many." in say("P.excess?")


def test_the_progress_line_has_the_rule_how_far_and_how_many():
    with progress.activity("double_description"):
        progress.report(30, 120, 45_000)
        line = status(progress.running, 100)
        assert len(status(progress.running, 30)) == 30
    assert line.startswith("double_description") and "30/120" in line and "45,000 found" in line
