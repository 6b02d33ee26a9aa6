"""Linear programs with their certificates, and the rules that rest on them."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, UndefinedError
from polyshell.algorithms import maxima
from polyshell.algorithms.linear_programs.implication import implies
from polyshell.algorithms.membership import Halfspaces
from polyshell.algorithms.pivoting.simplex import PIVOT_RULES
from polyshell.rules import linear_programs
from polyshell.rules.conversion import constraint_cone
from tests.reference import CASES, degenerate_rows


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def enumerated(**given):
    P = Polyhedron(**given)
    for name in ("vertices", "facets"):
        P.compute(name, algorithm="double_description")
    return P


def check_certificate(P, c, sign, result):
    rows, weights = list(result.constraints), result.certificate
    if result.status == "unbounded":
        assert result.value == sign * math.inf and sign * dot(c, weights) > 0 and result.point in P
        assert all(dot(row[1:], weights) >= 0 for row in P.facets)
        assert all(dot(row[1:], weights) == 0 for row in P.equations)
        return
    total = [dot(weights, column) for column in zip(*rows, strict=True)] or [0] * (len(c) + 1)
    if result.status == "infeasible":
        assert P.is_empty and total == [-1] + [0] * len(c) and result.value is result.point is None
    else:
        assert total == [sign * result.value, *(-sign * x for x in c)]
        assert result.point in P and dot(c, result.point) == result.value
    for weight, row in zip(weights, rows, strict=True):
        assert all(weight * dot(row, (1, *vertex)) >= 0 for vertex in P.vertices)
        assert all(weight * dot(row[1:], ray) >= 0 for ray in P.rays)
        assert all(weight * dot(row[1:], line) == 0 for line in P.lines)


def test_certificates_hold_and_no_pivot_rule_or_query_changes_them():
    for number, case in list(enumerate(CASES))[::3]:
        P, fresh = enumerated(**case["input"]), Polyhedron(**case["input"])
        generator = random.Random(number)
        c = [Fraction(generator.choice([-3, 0, 0, 1]), generator.randint(1, 3)) for _ in range(P.ambient_dim)]
        sign, name = [(1, "maximize"), (-1, "minimize")][number % 2]
        result = getattr(P, name)(c)
        check_certificate(P, c, sign, result)
        assert all(getattr(fresh, name)(c, pivot_rule=rule) == result for rule in PIVOT_RULES)
        if result.status == "optimal" and P.is_bounded:
            assert result.point == next(v for v in P.vertices if dot(c, v) == result.value)


@given(degenerate_rows(max_rows=9), st.integers(0, 2), st.sampled_from(PIVOT_RULES))
def test_certificates_on_degenerate_systems(rows, equations, rule):
    (_, *c), *rows = rows
    P = enumerated(inequalities=rows[equations:], equations=rows[:equations], ambient_dim=len(c))
    result = P.maximize(c, pivot_rule=rule)
    check_certificate(P, c, 1, result)
    assert result.constraints == rows[equations:] + rows[:equations]
    assert result.status == "unbounded" or all(y >= 0 for y in result.certificate[: len(rows[equations:])])
    assert result.status != "optimal" or result.point in P.vertices


def test_bad_arguments():
    P = Polyhedron(vertices=[[0, 0]])
    with pytest.raises(InputError, match="the objective has 1 entries, but needs 2"):
        P.maximize([1])
    with pytest.raises(InputError, match="pivot_rule must be one of"):
        P.maximize([1, 1], pivot_rule="dantzig")


def check_rules(P):
    h, v = P._get("h_description"), P._get("v_description")
    programs = linear_programs.Programs()
    assert linear_programs.empty_by_lp(h, programs) == P.is_empty
    assert linear_programs.bounded_by_lp(h, programs) == P.is_bounded
    assert linear_programs.equations_by_lp(h, None) == P.equations
    assert linear_programs.facets_by_lp(h, None) == (P.facets, P.equations)
    assert linear_programs.vertices_by_lp(v) == (P.vertices, P.rays, P.lines)
    forms = np.array([[1, *range(2, P.ambient_dim + 2)]]) * [[1], [-1]]
    assert maxima.over_constraints(programs.over(h), forms) == maxima.over_generators(v, forms)
    if P.is_empty:
        with pytest.raises(UndefinedError, match="empty"):
            _ = P.interior_point
        return
    point = linear_programs.interior_point_of_constraints(h, programs, P.ambient_dim)
    assert repr(point) == repr(linear_programs.interior_point_of_generators(v))
    assert point in P and all(dot(row, (1, *point)) > 0 for row in P.facets)


def test_the_rules_agree_with_enumeration_on_the_small_cases():
    for case in CASES[1::3]:
        check_rules(enumerated(**case["input"]))


@given(degenerate_rows(), st.integers(0, 1), st.sampled_from([1, 10**20]))
def test_the_rules_agree_with_enumeration_on_degenerate_rows(both_modes, rows, linear, scale):
    rows = [[*row[:-1], scale * row[-1]] for row in rows]
    check_rules(enumerated(inequalities=rows[linear:], equations=rows[:linear]))
    check_rules(enumerated(vertices=rows[2:], rays=rows[linear:2], lines=rows[:linear]))


@given(degenerate_rows(max_width=4), st.integers(0, 8))
def test_containment_by_lp_agrees_with_substitution(rows, split):
    P, Q = (enumerated(inequalities=part, ambient_dim=len(rows[0]) - 1) for part in (rows[:split], rows[-2:]))
    (hp, vp), (hq, vq) = ([X._get(f"{side}_description") for side in "hv"] for X in (P, Q))
    truth = Halfspaces(hq).hold(np.vstack([vp.rows, vp.linear, -vp.linear])).all()
    assert implies(vq, vp) == truth == (P.is_empty or implies(constraint_cone(hp), hq))


@given(degenerate_rows(max_width=4), st.sampled_from(["inequalities", "vertices", "rays"]))
def test_redundant_rows_can_go_and_no_others(rows, kind):
    def made(indices):
        return Polyhedron(**{kind: [rows[i] for i in indices]}, ambient_dim=P.ambient_dim)

    P = enumerated(**{kind: rows})
    kept = [i for i in range(len(rows)) if i not in P.redundant_rows]
    assert made(kept) == P or (kind == "rays" and not kept and P.dim == 0)
    assert all(made([i for i in kept if i != index]) != P for index in kept)
    assert Polyhedron(**{kind: rows}).redundant_rows == P.redundant_rows


def test_large_objects_need_no_enumeration():
    units = np.vstack([np.eye(60, dtype=int), -np.eye(60, dtype=int)])
    extra = np.random.default_rng(0).integers(-2, 3, (30, 60))
    rows = np.vstack([np.insert(units, 0, 1, axis=1), np.insert(extra, 0, abs(extra).sum(axis=1), axis=1)])
    cube, cross = Polyhedron(inequalities=rows), Polyhedron(vertices=np.vstack([units, 0 * units[:1]]))
    assert cube.is_bounded and not cube.is_empty and cube.dim == 60 and cube.n_facets == 120
    assert cube.redundant_rows == tuple(range(120, 150)) and cube.interior_point == (0,) * 60
    assert cube.maximize(range(60)).value == 1770
    same = Polyhedron(inequalities=rows[:120])
    assert cube == same and hash(cube) == hash(same) and cube <= same and not cube < same
    assert cross.n_vertices == 120 and cross <= cube and cross < Polyhedron(vertices=2 * units)
    assert [Fraction(1, 60)] * 60 in cross and [Fraction(1, 59)] * 60 not in cross
    assert "vertices" not in cube.known and "facets" not in cross.known


def test_the_point_and_the_certificate_wait_until_they_are_read():
    P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [4, -1, -1]])
    best = P.maximize([1, 1])
    assert best[:2] == ("optimal", 4) and all("optimum" not in step.gives for step in P.history)
    status, _, point, certificate, constraints = best
    assert (status, point, certificate) == ("optimal", (0, 4), (0, 0, 1)) and constraints == best[-1]


def test_a_result_behaves_as_a_named_tuple():
    best = Polyhedron(vertices=[[0, 0], [2, 0], [0, 2]]).maximize([1, 1])
    plain = ("optimal", 2, (0, 2), (1,), best.constraints)
    assert isinstance(best, tuple) and best == plain == tuple(best) and not plain < best and len(best) == 5
    assert (0, *best) == (0,) + best and best.index(2) == 1 and (0, 2) in best  # noqa: RUF005
    assert best._asdict()["point"] == (0, 2) and best._replace(value=3)[:3] == ("optimal", 3, (0, 2))
    again = pickle.loads(pickle.dumps(best))
    assert again == best and again.face == best.face and hash(again) == hash(plain)
    with pytest.raises(UndefinedError, match="no face"):
        _ = best._replace(value=3).face


@given(degenerate_rows(max_width=4), st.sampled_from(["inequalities", "vertices", "moved"]))
def test_the_optimal_face_holds_the_optimal_vertices(rows, kind):
    c, *rows = rows
    P = Polyhedron(inequalities=rows, ambient_dim=len(c) - 1)
    if kind != "inequalities":
        P = (
            P + c[1:]
            if kind == "moved"
            else Polyhedron(vertices=P.vertices, rays=P.rays, lines=P.lines, ambient_dim=P.ambient_dim)
        )
    best = P.minimize(c[1:])
    assert list(best.face.vertices) == [vertex for vertex in P.vertices if dot(c[1:], vertex) == best.value]
    assert best.face.is_empty or list(best.face.rays) == [ray for ray in P.rays if dot(c[1:], ray) == 0]


def test_floats_in_many_dimensions_need_no_enumeration():
    chance = np.random.default_rng(0)
    A, b, c = chance.normal(size=(60, 12)), chance.uniform(1, 2, 60), chance.normal(size=12)
    P, empty = Polyhedron(A=np.vstack([A, A[:5]]), b=[*b, *b[:5] + 1]), Polyhedron(A=A, b=b - 3)
    assert not P.is_empty and P.is_bounded and P.dim == 12 and set(range(60, 65)) <= set(P.redundant_rows)
    assert empty.is_empty and Polyhedron(A=A, b=b / 2) < P and "vertices" not in P.known
    best, exact_c = P.maximize(c), [Fraction(repr(x)) for x in c.tolist()]
    for result, total in [(best, [best.value, *(-x for x in exact_c)]), (empty.maximize(c), [-1] + [0] * 12)]:
        assert min(result.certificate) >= 0
        assert [dot(result.certificate, column) for column in zip(*result.constraints, strict=True)] == total
    assert best.point in P and dot(exact_c, best.point) == best.value
