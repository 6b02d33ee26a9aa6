"""Set-up shared by the tests and the examples in docstrings and docs."""

import os
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, settings

os.environ["POLYSHELL_CACHE"] = "off"

import polyshell
from polyshell.runtime import compiled

pytest_plugins = ["tests.runtime.recording"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolation(request, doctest_namespace):
    """Examples see the public names and run in a scratch folder; no test leaves a rule behind."""
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(
            {name: getattr(polyshell, name) for name in polyshell.__all__}, Fraction=Fraction
        )
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    book = polyshell.Polyhedron._book
    book.load()
    properties, rules = dict(book.properties), dict(book.rules)
    yield
    book.properties, book.rules, book._index = properties, rules, []


@pytest.fixture(params=["never", "always"], ids=["plain", "compiled"])
def both_modes(request, monkeypatch):
    """Run the test with every kernel as plain Python, and again with every kernel compiled."""
    monkeypatch.setattr(compiled, "mode", request.param)
