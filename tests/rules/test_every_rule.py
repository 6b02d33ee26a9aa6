"""Each rule is run directly, so that those which the planner seldom or never chooses are tested too."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from polyshell import Decline, Polyhedron, polytopes
from polyshell.engine.declarations import ASK
from polyshell.engine.lazy import store_of
from polyshell.errors import PolyshellError
from polyshell.objects.rows import Rows, Sets

BOOK = Polyhedron._book
BOOK.load()
TRIANGLE = [[-1, -1], [2, -1], [-1, 1]]
BOX = [[1, 1, 0], [2, -1, 0], [1, 0, 1], [1, 0, -1], [9, 1, 1]]
OCTAHEDRON = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
SHEAR = np.array([[1, 2], [0, 1]])


def V(points, **others):
    return Polyhedron(vertices=points, **others)


def H(rows):
    return Polyhedron(inequalities=rows)


SAMPLES = {
    "octahedron": lambda: V(OCTAHEDRON),
    "prism": lambda: V([[*corner, end] for corner in TRIANGLE for end in (0, 1)]),
    "box": lambda: H(BOX),
    "unbounded": lambda: H([[0, 1, 0], [0, 0, 1], [-1, 2, 1]]),
    "embedding": lambda: np.array([[1, 2], [0, 1], [1, 1]]) @ V(TRIANGLE),
    "preimage": lambda: H(BOX).affine_preimage(SHEAR[:, :1]),
    "chart": lambda: V(np.insert(TRIANGLE, 0, 1, axis=1)).affine_hull_projection(),
    "polar": lambda: V(TRIANGLE).polar(),
    "intersection": lambda: V(TRIANGLE) & polytopes.cube(2),
}
PLAIN = (int, float, Fraction, Rows, Sets)
ANSWERS = ("membership", "maxima", "has_lattice_point", "shadow_volume")


def plain(value):
    """The value in a form that compares, or None if it is no canonical value of a plain kind."""
    if isinstance(value, np.ndarray | list | tuple):
        parts = [plain(part) for part in value]
        return None if None in parts else parts
    if hasattr(value, "f_vector") and not isinstance(value, Polyhedron):
        return value.f_vector
    return value if isinstance(value, (*PLAIN, np.generic)) else None


def arguments(P):
    rows = np.random.default_rng(0).integers(-2, 3, (6, P.ambient_dim))
    return {"generators": np.insert(rows, 0, 1, axis=1), "forms": np.insert(rows, 0, 0, axis=1)}


@cache
def truth(sample, name):
    """The planner's value for the same point set, given anew by its vertices and rays."""
    P = SAMPLES[sample]()
    P = V(P.vertices, rays=P.rays)
    own = {key: arguments(P)[key] for key in BOOK.properties[name].arguments}
    return plain(P._ask(name, **own) if own else P._get(name))


def results_of(rule, P):
    store, asked = store_of(P), arguments(P) | {"this": P}
    try:
        for name in rule.inputs:
            if name not in store.view(asked) and name != ASK:
                P._get(name)
            if rule.is_ruled_out(store.view(asked)):
                return {}
        known = store.view(asked) | {ASK: store.ask}
        returned = rule.function(*(known[name] for name in rule.needs))
    except (Decline, PolyshellError):
        return {}
    return dict(zip(rule.gives, [returned] if len(rule.gives) == 1 else returned, strict=True))


def is_canonical(name):
    return name in ANSWERS or (BOOK.properties[name].public and name != "redundant_rows")


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_rule_that_applies_gives_the_canonical_value(sample):
    P, checked = SAMPLES[sample](), set()
    is_result = sample not in ("octahedron", "prism", "box", "unbounded")
    for rule in list(BOOK.rules.values()):
        is_general = rule.function.__module__.startswith("polyshell.rules") and "nesting" not in rule.tests
        if any(map(is_canonical, rule.gives)) and not (is_result and is_general):
            for name, value in results_of(rule, P).items():
                if is_canonical(name) and plain(value) is not None:
                    assert plain(value) == truth(sample, name), (rule.name, name)
                    checked.add(rule.name)
    assert len(checked) >= (3 if is_result else 50)


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_extension_projects_onto_the_polyhedron(sample):
    P = SAMPLES[sample]()
    found = [results_of(rule, P).get("extension") for rule in BOOK.givers("extension")]
    assert sum(each is not None for each in found) >= 2
    for rows, linear in filter(None, found):
        lifted = Polyhedron(inequalities=rows, equations=linear, ambient_dim=rows.shape[1] - 1)
        assert lifted.projection(range(P.ambient_dim)) == V(P.vertices, rays=P.rays)


@pytest.mark.parametrize("name", ["affine_among_generator_incidences", "affine_among_facet_incidences"])
def test_affine_symmetries_among_the_combinatorial_ones(name):
    for corner, order in [([1, 1], 2), ([1, Fraction(1, 2)], 1)]:
        P = V([[0, 3], corner, [3, 0]], rays=[[1, 0], [0, 1]])
        (symmetry,) = results_of(BOOK.rules[name], P).values()
        assert symmetry.group.order == order


@pytest.mark.parametrize("name", ["dim", "is_bounded", "n_vertices", "n_facets", "extent"])
def test_an_invariant_settles_equality_only_if_it_differs(name):
    attempt = BOOK.rules[f"equality_fails_by_{name}"].function
    P, ray = V(TRIANGLE), V([[5, 5]], rays=[[1, 0]])
    assert attempt(P, ray) is False
    assert ray != P and "known_values_differ" in repr(P.history) + repr(ray.history)
    with pytest.raises(Decline):
        attempt(V(TRIANGLE), V([*TRIANGLE, [0, 0]]))


def test_known_values_settle_containment():
    large, small = 2 * polytopes.cube(2), V(TRIANGLE)
    assert large.volume > small.volume and not large <= small
    assert "known_values_are_too_large" in repr(large.history)
