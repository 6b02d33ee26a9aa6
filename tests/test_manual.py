"""The transcripts in the docs, the example scripts, and the generated reference."""

import doctest
import glob
import os
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from polyshell.shell.language import PROMPT, cleaned
from polyshell.shell.session import Session
from tests.commands import command
from tests.reference import ROOT

STEP = re.compile(rf"^({PROMPT}.*\n(?: +\.\.\. .*\n)*|\$ .*\n)((?:(?!{PROMPT}|\$ |```).*\n)*)", re.MULTILINE)


@pytest.fixture(autouse=True)
def _clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scripts" / "examples", tmp_path / "scripts" / "examples")
    monkeypatch.chdir(tmp_path)


def in_console(line):
    program, *words = (name for word in shlex.split(line) for name in sorted(glob.glob(word)) or [word])
    if program == "cd":
        return os.chdir(*words) or ""
    status, out, err = command(*words)
    assert (program, status) == ("polyshell", 0), err
    return out + err


@pytest.mark.parametrize(
    "page",
    [
        "README",
        "docs/guide/tutorial",
        "docs/reference/shell",
        "docs/reference/commands",
        "docs/guide/pictures",
    ],
)
def test_the_transcripts_are_real(page, capsys):
    pytest.importorskip("matplotlib")
    session = Session(interactive=True)
    steps = STEP.findall((ROOT / f"{page}.md").read_text(encoding="utf-8"))
    assert steps
    for typed, expected in steps:
        if typed.startswith("$"):
            printed = in_console(typed[2:])
        else:
            try:
                session.run(cleaned(typed))
            except Exception as error:
                session.report(error)
            printed = "".join(capsys.readouterr())
        assert "error: " in expected or "error: " not in printed, typed
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), typed + printed


def test_the_property_reference_has_each_name_once():
    polyhedron = (
        (ROOT / "docs" / "reference" / "properties.md")
        .read_text(encoding="utf-8")
        .partition("## PolyhedralSet")[0]
    )
    names = re.findall(r"^### `(\w+)", polyhedron, re.MULTILINE)
    assert len(names) == len(set(names)) and "redundant_rows" in names


def test_the_property_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "property_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run scripts/property_reference.py"


def example(name, *arguments):
    return command("run", f"scripts/examples/{name}.py", *arguments)


def test_f_vectors_goes_on_after_a_bad_file():
    Path("scripts/examples/data/bad.ine").write_text("begin\n3 3 integer\n1")
    status, out, err = example("f_vectors")
    assert status == 0 and "bad.ine" in err and "(8, 12, 6)" in out and "(6, 12, 8)" in out


def test_tree_likeness_recovers_a_tree():
    assert "a tree: False" in example("tree_likeness").out
    Path("tree.csv").write_text(",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n")
    lines = example("tree_likeness", "tree.csv", "tree.off").out.splitlines()
    assert lines[1:] == [
        "a tree: True",
        *(f"{x} ends a branch of length {n}" for n, x in enumerate("abc", 1)),
    ]
    assert Path("tree.off").exists()


def test_hirsch_slack_is_never_negative_for_01_polytopes():
    status, out, _ = example("hirsch_slack", 5)
    assert status == 0 and out.startswith("cube: 0\n") and out.count("#") == 5 and "slack -" not in out


def test_best_plan():
    lines = example("best_plan").out.splitlines()
    # The weights 51/7 on wood and 15/7 on hours bound the profit by the same number.
    assert lines[0] == f"best profit: {51 * 60 + 15 * 45}/7, at 0 75/7 15/7"
    assert len(lines) == 5 and lines[-1] == "never matters: storage"
