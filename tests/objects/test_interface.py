"""What readers, editors and type checkers see of the classes."""

import ast
import inspect
import re
import shutil
import subprocess
import sys
from collections import defaultdict

import grimp
import networkx
import pytest

from polyshell import Polyhedron
from polyshell.engine.lazy import Lazy
from polyshell.engine.storable import STORABLE
from polyshell.storage.classes import descendants, import_classes
from tests.reference import ROOT

SCRIPT = """\
from collections.abc import Iterator
from typing import assert_type

from polyshell import Face, Polyhedron, load, polytopes

P = polytopes.cube(3)
assert_type(P, Polyhedron)
assert_type(P.f_vector, tuple[int, ...])
assert_type(P.polar(), Polyhedron)
assert_type((P & P) + 2 * P, Polyhedron)
assert_type(P <= P and [0, 0, 0] in P, bool)
assert_type(P.face_lattice[0], Face)
faces: Iterator[Face] = P.bounded_subcomplex.faces(0)
assert_type(load("cube.ine"), Polyhedron)
reveal_type(P.maximize([1, 1, 1]))
P.n_facet
P.dim = 2
polytopes.cub(3)
"""


def classes_of_objects():
    import_classes()
    kinds = {*descendants(Lazy), *STORABLE.values()}
    return sorted((kind for kind in kinds if ".objects." in kind.__module__), key=lambda kind: kind.__name__)


@pytest.mark.parametrize("kind", classes_of_objects(), ids=lambda kind: kind.__name__)
def test_each_public_attribute_is_declared_in_objects_with_a_type_and_help(kind):
    for name, member in inspect.getmembers(kind):
        function = member.fget if isinstance(member, property) else member
        if not name.startswith("_") and inspect.isfunction(function) and "polyshell" in function.__module__:
            assert function.__module__.split(".")[1] in ("objects", "engine"), name
            assert inspect.getdoc(function) and "return" in function.__annotations__, name
    assert kind.__doc__


def test_every_property_of_the_rulebook_is_on_the_class():
    assert all(isinstance(getattr(Polyhedron, name), property) for name in Polyhedron._book.public_names)


def test_only_the_engine_reaches_into_a_store():
    files = [path for path in (ROOT / "polyshell").rglob("*.py") if path.parent.name != "engine"]
    assert [path.name for path in files if re.search(r"\._store\b", path.read_text())] == []


def test_other_folders_use_only_the_declared_internal_names():
    """An underscore name that one folder defines is used by another only if the page on that lists it."""
    homes, uses = defaultdict(set), set()
    for path in (ROOT / "polyshell").rglob("*.py"):
        folder = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for member in node.body if isinstance(node, ast.ClassDef) else ():
                for target in [member, getattr(member, "target", None), *getattr(member, "targets", ())]:
                    homes[getattr(target, "name", None) or getattr(target, "id", None)].add(folder)
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                if getattr(node.value, "id", None) not in ("self", "cls"):
                    uses.add((node.attr, folder))
                elif isinstance(node.ctx, ast.Store):
                    homes[node.attr].add(folder)
    page = (ROOT / "docs" / "internals" / "internal-interface.md").read_text(encoding="utf-8")
    declared = {*re.findall(r"`(_\w+)", page), "_asdict", "_fields", "_make", "_replace", "_lock", "_order"}
    assert {name for name, folder in uses if homes[name] and folder not in homes[name]} - declared == set()


def test_imports_run_in_no_circle():
    """The exception is a method's import of the function that it forwards to."""
    imports = grimp.build_graph("polyshell", exclude_type_checking_imports=True, cache_dir=None)
    graph = networkx.DiGraph(
        (source, target)
        for source in imports.modules
        for target in imports.find_modules_directly_imported_by(source)
        if ".objects." not in source
        or target.split(".")[1] not in ("methods", "operations", "sets", "formats", "plot")
    )
    assert [circle for circle in networkx.strongly_connected_components(graph) if len(circle) > 1] == []


@pytest.mark.slow
def test_mypy_sees_the_types_of_the_installed_wheel(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "*.egg-info"))
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, source]
    subprocess.run(install, check=True, capture_output=True)
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env={"PYTHONPATH": str(site)}, capture_output=True, text=True
    )
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert re.search(r"Revealed type is .*LPResult", done.stdout)
    assert [line.split(":")[1] for line in errors] == ["16", "17", "18"] and 'maybe "n_facets"' in errors[0]
