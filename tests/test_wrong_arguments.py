"""Ordinary wrong values, passed to every public parameter, raise only polyshell's own errors.

Nothing here lists the interface. Functions and classes come from `__all__`, and the objects whose methods
are tried come from the results of other calls, so a new name is tested as soon as it exists.
"""

import inspect
import itertools
import math
import random
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import sympy

import polyshell
from polyshell import Polyhedron, PolyshellError, polytopes
from polyshell.runtime import cluster

TRIANGLE = [[0, 0], [1, 0], [0, 1]]

WRONG = [
    *(None, True, -1, 0, 4, 1.5, math.nan, math.inf, 1j, Fraction(1, 2), np.float32(2), sympy.Symbol("q")),
    *("nonsense", "", b"bytes", object(), len, range(2), {"a": 1}, {1, 2}, polytopes.cube(1)),
    *([], [None], [1.5, "a"], ["volume", "dim"], [[1], [1, 2]], [[]], [np.array([0, 1])], (1, 2, 3, 4, 5)),
    *map(np.array, ([0, 1], [1], [], 1.5, [[0, 1], [1, 0]], [True, False], ["a", "b"], [[[0.5]]])),
]

# A call needs right values for its other parameters. They are looked up by name, or else searched for.
RIGHT = {
    "path": ["square.ine", "picture.tikz"],
    "name": ["n_facets"],
    "gives": ["brand_new"],
    "objects": [[polytopes.cube(2)]],
    "permutation": [[0, 1, 2, 3]],
    "polynomial": [sympy.Symbol("x") + 1],
    "group": [[]],
}
LIKELY = [2, 3, 0, [0, 1], [0, 1, 2], TRIANGLE, [[0, 1], [1, 0]], polytopes.cube(2), [[0, 1, 0]], 0.5, "x"]

# Optional parameters that others depend on.
SETTINGS = {
    "Polyhedron": [
        {"vertices": TRIANGLE},
        {"A": [[1, 0]], "b": [1], "A_eq": [[0, 1]], "b_eq": [0]},
        {"incidences": [[0, 1], [1, 2], [0, 2]]},
    ],
    "load": [{"path": "square.ine"}, {"path": "square.csv"}],
    "maximize": [{}, {"integer": True}],
    "plot": [{"path": "picture.tikz"}],
    "plot_together": [{"path": "picture.tikz"}],
    "use_cache": [{"folder": "cache"}],
}
OPERATORS = "call contains add radd sub rsub mul rmul truediv and rand or rmatmul eq le lt"


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("polyshell")


def call(function, arguments):
    """Make the call, and read enough of a lazy result to reach a late error."""
    named = {name: value for name, value in arguments.items() if name != "*"}
    result = function(*[arguments["*"]] if "*" in arguments else [], **named)
    if isinstance(result, Polyhedron) and result._known.get("ambient_dim", 0) <= 4:
        _ = result.n_vertices
    elif isinstance(result, Iterator):
        next(result, None)
    repr(result)
    return result


def parameters(function):
    """The names of all parameters, with "*" for further positional ones, and of those that are required."""
    found = [p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
    names = ["*" if p.kind == p.VAR_POSITIONAL else p.name for p in found]
    return names, [p.name for p in found if p.default is p.empty and p.kind != p.VAR_POSITIONAL]


def right_arguments(function, given):
    """Arguments with which the call succeeds, and its result; failing that, any arguments."""
    required = [name for name in parameters(function)[1] if name not in given]
    choices = itertools.product(*(RIGHT.get(name, LIKELY) for name in required))
    for values in itertools.islice(choices, 200):
        arguments = given | dict(zip(required, values, strict=True))
        with suppress(Exception):
            return arguments, call(function, arguments)
    return arguments, None


def methods(subject):
    kind = type(subject)
    for name in [*(n for n in dir(kind) if n[0] != "_"), *(f"__{name}__" for name in OPERATORS.split())]:
        if isinstance(subject, tuple) and (name.startswith("__") or hasattr(tuple, name)):
            continue  # A named tuple answers these as any tuple does.
        if inspect.isfunction(member := getattr(kind, name, None)) and is_ours(member):
            yield f"{kind.__name__}.{name}", getattr(subject, name)


def attributes(subject):
    for name in dir(subject):
        with suppress(PolyshellError):
            if name[0] != "_" and not callable(getattr(type(subject), name, None)):
                yield getattr(subject, name)


def public_functions():
    for module in (polyshell, polytopes):
        for name in sorted({*module.__all__} - {*polyshell._RESULT_TYPES}):
            value = getattr(module, name)
            is_error = inspect.isclass(value) and issubclass(value, BaseException)
            if callable(value) and not is_error and parameters(value)[0]:
                yield name, value


def options_of_algorithms():
    book = Polyhedron._book
    options = {(rule.algorithm, option): rule for rule in book.rules.values() for option in rule.options}
    for (algorithm, option), rule in options.items():
        name = next((name for name in rule.gives if name in book.public_names), "n_facets")
        P = Polyhedron("x >= 0", "y >= 0", "x + y <= 1") if "vert" in name else Polyhedron(vertices=TRIANGLE)
        yield f"compute({algorithm})", partial(P.compute, name, algorithm), {}, option


def all_parameters():
    """For each public parameter: a label, the function, right values for the others, and its name."""
    waiting, subjects = list(public_functions()), set()

    def meet(value):
        if is_ours(type(value)) and type(value) not in subjects:
            subjects.add(type(value))
            waiting.extend(methods(value))
            for part in (*attributes(value), *(value[-1:] if isinstance(value, Sequence) else ())):
                meet(part)

    meet(polytopes.cube(2))
    for label, function in waiting:
        for given in SETTINGS.get(label.rpartition(".")[2], [{}]):
            if label.startswith("PolyhedralSet.") and "integer" in given:
                continue
            arguments, result = right_arguments(function, given)
            meet(result)
            yield from ((label, function, arguments, name) for name in parameters(function)[0])
    yield from options_of_algorithms()


@pytest.fixture
def _sandbox(tmp_path, monkeypatch):
    """Files go to a scratch folder, no value is taken for an address, and global settings are put back."""

    def no_cluster(address):
        raise polyshell.InputError("this test has no cluster")

    monkeypatch.setattr(cluster, "_client", no_cluster)
    monkeypatch.chdir(tmp_path)
    for name in ("square.ine", "square.csv"):
        polytopes.cube(2).save(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
    polyshell.use_cache(False)
    polyshell.set_jobs(None)


@pytest.mark.usefixtures("_sandbox")
@pytest.mark.parametrize("count", [3, pytest.param(len(WRONG), marks=pytest.mark.slow)], ids=["some", "all"])
def test_wrong_values_raise_only_our_own_errors(count):
    raw, labels = {}, set()
    for label, function, arguments, name in all_parameters():
        labels.add(label)
        for value in random.Random(f"{label} {name}").sample(WRONG, count):
            try:
                call(function, arguments | {name: value})
            except PolyshellError:
                pass
            except Exception as error:
                raw.setdefault(f"{label}({name})", []).append(f"{value!r}: {error!r}")
        polyshell.use_cache(False)
    assert {"Polyhedron.faces", "Fan.cell", "Face.meet", "Orbits.table", "Rows.index", "cube"} <= labels
    assert not raw, "\n".join(f"{key}, {len(cases)} times: {cases[0]:.150}" for key, cases in raw.items())


@pytest.mark.parametrize("algorithm", ["nonsense", "moebius"])
def test_a_wrong_algorithm_is_answered_with_those_that_apply(algorithm):
    P = Polyhedron(vertices=polytopes.cube(3).vertices)
    with pytest.raises(PolyshellError, match="for volume there are") as caught:
        P.compute("volume", algorithm=algorithm)
    listed = str(caught.value).rpartition("there are ")[2].split(", ")
    assert "triangulation" in listed and "double_description" not in listed
    assert {P.compute("volume", algorithm=name) for name in listed} == {8}


def test_a_table_of_no_lines_still_tells_how_many_there_are():
    square = polytopes.cube(2)
    assert square.vertex_orbits.table(0).startswith("... 1 more of 1;")
    assert square.facets.table(0).startswith("... 4 more of 4;")
    assert square.ray_orbits.table(0) == "(none)"


@pytest.mark.parametrize(
    "wrong", [{"gives": None}, {"gives": [1]}, {"when": 3}, {"cost": "low"}, {"algorithm": ["mine"]}]
)
def test_a_wrong_rule_is_refused_before_it_is_declared(wrong):
    with pytest.raises(polyshell.InputError, match=next(iter(wrong))):
        polyshell.rule(**{"gives": "brand_new"} | wrong)(lambda dim: dim)
    assert "brand_new" not in dir(polytopes.cube(2))
