"""Every route to a query or to minimal rows gives what plain enumeration gives, and the planner finds it."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import Decline, Polyhedron, UndefinedError, polytopes
from polyshell.exact.matrix import from_fractions
from polyshell.objects.polyhedron import from_generators

ENTRIES = st.integers(-2, 2)
VECTORS = st.lists(ENTRIES, min_size=2, max_size=2)


@st.composite
def planar(draw):
    """Empty, flat, unbounded or plain, and given by either side."""
    if draw(st.booleans()):
        row = st.lists(ENTRIES, min_size=3, max_size=3)
        sizes = {"inequalities": 5, "equations": draw(st.sampled_from([0, 0, 1]))}
    else:
        row = VECTORS
        sizes = {"vertices": 4} | {name: draw(st.sampled_from([0, 0, 1])) for name in ("rays", "lines")}
    return Polyhedron(**{k: draw(st.lists(row, max_size=n)) for k, n in sizes.items()}, ambient_dim=2)


OPERATIONS = {
    "sum": lambda P, Q: P + Q,
    "hull": lambda P, Q: P.convex_hull(Q),
    "intersection": lambda P, Q: P & Q,
    "product": lambda P, Q: P * Q,
    "join": lambda P, Q: P.join(Q),
    "pyramid": lambda P, Q: P.pyramid(),
    "direct_sum": lambda P, Q: P.direct_sum(Q),
    "image": lambda P, Q: P.affine_image([[1, "1/2"], [2, 1]], [1, 0]),
    "embedding": lambda P, Q: P.affine_image([[1, 2], [0, "-1/3"], [1, 1]], [0, 1, "1/2"]),
    "preimage": lambda P, Q: P.affine_preimage([[1, 0, 1], [0, 2, 1]], ["1/2", 0]),
    "chart": lambda P, Q: P.affine_hull_projection(),
    "polar": lambda P, Q: P.polar(),
    "zonotope": lambda P, Q: polytopes.zonotope([*P.vertices, *Q.rays, ("1/2", 0)]),
    "nested": lambda P, Q: ((P + Q) * Q).projection([0, 3]).convex_hull(P) & Q,
}
PROPERTIES = "is_empty is_bounded equations facets vertices incidences interior_point"


def answers_of_each_rule(P, name, **arguments):
    """What each rule that applies says, with its inputs derived beforehand."""
    store = P._store
    for rule in store.book.givers(name):
        needed = [n for n in rule.inputs if n in store.book.properties]
        if rule.algorithm is None and store.price(*needed) < float("inf"):
            try:
                for other in needed:
                    if not rule.is_ruled_out(store.view(arguments)):
                        store.get(other)
            except UndefinedError:
                continue
            if not rule.is_ruled_out(store.view(arguments)):
                try:
                    value = rule.function(*store.inputs(rule, rule.needs, arguments))
                except Decline:
                    continue
                yield rule.name, value if len(rule.gives) == 1 else value[rule.gives.index(name)]


@pytest.mark.parametrize("operation", OPERATIONS)
@settings(max_examples=25)
@given(planar(), planar(), st.data())
def test_all_routes_agree_with_the_generators(operation, P, Q, data):
    made = OPERATIONS[operation](P, Q)
    # The truth comes from one description, as if a user had given it.
    side = (
        "v_description"
        if operation in ("sum", "hull", "image", "embedding", "direct_sum")
        else "h_description"
    )
    plain = Polyhedron._from(**{n: made._get(n) for n in (side, "ambient_dim", "variables")})
    plain.compute("vertices" if side[0] == "h" else "facets", "double_description")
    width = made.ambient_dim + 1
    rows = data.draw(st.lists(st.lists(ENTRIES, min_size=width, max_size=width), min_size=3, max_size=3))
    points = [*plain.vertices[:2], *(tuple(Fraction(x, 2) for x in row[1:]) for row in rows)]

    def value(row, point):
        return row[0] + sum(a * x for a, x in zip(row[1:], point, strict=True))

    inside = [
        all(value(f, x) >= 0 for f in plain.facets) and all(value(e, x) == 0 for e in plain.equations)
        for x in points
    ]
    generators = from_fractions([[1, *x] for x in points], width)
    for rule, found in answers_of_each_rule(made, "membership", generators=generators):
        assert list(found) == inside, rule
    directions = [*plain.rays, *plain.lines, *([-x for x in line] for line in plain.lines)]
    greatest = [
        None
        if any(value(row, r) > row[0] for r in directions)
        else max(value(row, x) for x in plain.vertices)
        for row in (rows if plain.vertices else ())
    ]
    for rule, found in answers_of_each_rule(made, "maxima", forms=np.array(rows)):
        assert found == (greatest or None), rule
    for name in PROPERTIES.split()[: -1 if plain.is_empty else None]:
        for rule, found in answers_of_each_rule(made, name):
            assert found == getattr(plain, name), rule


@given(planar(), planar(), st.sampled_from(["", "dim", "volume", "n_lattice_points"]), st.booleans())
def test_all_routes_to_a_comparison_agree_with_the_generators(P, Q, known, is_nested):
    def lies_in(A, B):
        rows = [(1, *x) for x in A.vertices] + [(0, *r) for r in (*A.rays, *A.lines)]
        rows += [(0, *(-x for x in line)) for line in A.lines]
        return all(np.dot(f, g) >= 0 for f in B.facets for g in rows) and not any(
            np.dot(e, g) for e in B.equations for g in rows
        )

    P = P.translation([0, 0]) if is_nested else P
    _ = known and (getattr(P, known), getattr(Q, known))
    answers = {
        query: list(answers_of_each_rule(P, query, this=P, other=Q)) for query in ("containment", "equality")
    }
    below, above = lies_in(P, Q), lies_in(Q, P)
    assert answers["containment"] and all(found == below for _, found in answers["containment"])
    assert answers["equality"] and all(found == (below and above) for _, found in answers["equality"])
    assert (P < Q, P <= Q, P == Q) == (below and not above, below, below and above)
    assert not (below and above) or hash(P) == hash(Q)


def tangents(count, dim):
    normals = np.random.default_rng(0).normal(size=(count, dim))
    normals = np.rint(100 * normals / np.linalg.norm(normals, axis=1)[:, None]).astype(int)
    return np.insert(normals, 0, 1000, axis=1)


def listed(*polyhedra):
    return {name for P in polyhedra for name in ("vertices", "facets") if name in P.known}


def test_a_large_sum_and_a_large_hull_list_nothing():
    cube, cross, c = polytopes.cube(20), polytopes.cross_polytope(20), list(range(20))
    total, hull = cube + cross, cube.convex_hull(3 * cross)
    best = total.maximize(c)
    assert best.value == sum(c) + 19 and best.point == (-1, *[1] * 18, 2)
    assert hull.minimize([1] + [0] * 19).value == -3
    assert [1] * 19 + [2] in total and [1] * 18 + [2, 2] not in total and [2] + [0] * 19 in hull
    assert (total.dim, total.is_bounded, total.is_empty, hull.dim) == (20, True, False, 20)
    assert not (total & hull).is_empty and cross <= hull and total != hull
    assert not listed(total, hull) and "vertices" not in cube.known


def test_a_projection_and_a_zonotope_list_nothing():
    shadow = Polyhedron(inequalities=tangents(60, 16)).projection(range(8))
    zonotope = polytopes.zonotope(np.random.default_rng(0).integers(-5, 6, (40, 12)))
    assert [0] * 8 in shadow and [10**4] * 8 not in shadow and shadow.dim == 8 and shadow.is_bounded
    assert [0] * 12 in zonotope and [200] * 12 not in zonotope and not listed(shadow, zonotope)


@pytest.mark.parametrize("operation", [lambda P: (2 * P).translation([1, 2, 3, 4, 5]), lambda P: P.polar()])
def test_known_rows_and_incidences_are_handed_on(operation):
    P = Polyhedron(vertices=tangents(200, 5)[:, 1:])
    counts = sorted([len(P.vertices), len(P.facets), sum(map(len, P.incidences))])
    Q = operation(P)
    assert sorted([sum(map(len, Q.incidences)), len(Q.vertices), len(Q.facets)]) == counts
    assert not any(step.algorithm or "sift" in step.rule for step in Q.history)


@pytest.mark.parametrize("side", ["h_description", "v_description"])
def test_a_loop_does_not_double_its_rows(side):
    turn, P = [["3/5", "4/5"], ["-4/5", "3/5"]], polytopes.cube(2)
    for _ in range(14):
        P = P & P.affine_preimage(turn) if side == "h_description" else P.convex_hull(P.affine_image(turn))
    assert len(P._get(side).rows) <= 4 * 60 and P.n_facets == 60


def test_comparisons_stop_at_the_first_difference():
    cube, cross = polytopes.cube(24), polytopes.cross_polytope(24)
    assert cube != cross and cross < cube and not cube <= cross
    box, diamond = Polyhedron(inequalities=cube.facets), Polyhedron(vertices=cross.vertices)
    assert box != diamond and not box <= diamond
    assert "vertices" not in cube.known | box.known and "facets" not in cross.known | diamond.known


def test_simpliciality_needs_no_vertices():
    P = Polyhedron(inequalities=tangents(60, 14))
    assert not P.is_simplicial and "vertices" not in P.known


@pytest.mark.parametrize("make", [polytopes.cross_polytope, polytopes.cube, polytopes.simplex])
def test_the_walk_for_simpliciality_takes_flat_and_redundant_rows(make):
    P = make(4).affine_image(np.eye(5, 4, dtype=int), [5, -7, 0, 1, 2])
    rows = [*P.facets, *P.equations, *([-x for x in e] for e in P.equations), [99, 1, 0, 0, 0, 0]]
    assert Polyhedron(inequalities=rows).compute("is_simplicial", "primal_dual") == (
        make is not polytopes.cube
    )


@pytest.mark.parametrize(
    "ask",
    [
        lambda: polytopes.cube(40).vertices,
        lambda: polytopes.cube(40).triangulation,
        lambda: polytopes.cube(30).lattice_points,
        lambda: polytopes.cube(26).face_lattice,
        lambda: polytopes.cross_polytope(40).facets,
        lambda: (polytopes.cube(20) * polytopes.cube(21)).vertices,
        lambda: (2 * polytopes.cube(40)).vertices,
        lambda: polytopes.cube(40).polar().facets,
    ],
)
def test_a_size_known_by_formula_is_refused_before_any_work(ask, monkeypatch):
    monkeypatch.setattr("polyshell.algorithms.hull.cone.PointedCone.__init__", None)
    with pytest.raises(MemoryError, match=r"[0-9,]{13,} \w+.* would take"):
        ask()


def test_many_tests_find_the_facets_and_one_test_does_not():
    points = np.random.default_rng(0).integers(-100, 101, (60, 9))
    once, often = Polyhedron(vertices=points), Polyhedron(vertices=points[:30, :3])
    assert points[0] in once and "facets" not in once.known
    assert all(points[i % 30, :3] in often for i in range(500)) and "facets" in often.known
    assert len(often.history) < 20 and "evaluate_at_points" in often.explain("in")


def test_a_flat_cloud_is_priced_in_its_own_dimension():
    rng = np.random.default_rng(0)
    P = from_generators(
        np.insert(rng.integers(-99, 100, (3000, 3)) @ rng.integers(-3, 4, (3, 30)), 0, 1, axis=1),
        np.zeros((0, 31), np.int64),
    )
    assert P.n_vertices > 3 and [step.gives for step in P.history][:2] == [("equations",), ("dim",)]


def test_explain_shows_the_likely_plan_and_what_it_depends_on():
    P = Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [2, 2]])
    text = P.explain("volume")
    assert text.startswith("volume: divide_by_factorial") and "is_full_dimensional = True" in text
    assert Polyhedron(vertices=[[0, 0], [1, 1]]).explain("volume").startswith("volume: flat_has_no_volume")
    assert "uses maxima of" in (polytopes.cube(20) + polytopes.cross_polytope(20)).explain("maximize")
    assert P.explain("<=", polytopes.cube(2)).startswith("containment:") and not P.history


def test_a_loop_through_a_difference_does_not_double_its_rows():
    P, noise = polytopes.cube(2), polytopes.cube(2) / 100
    for _ in range(12):
        P &= (P - noise).affine_preimage([["3/5", "4/5"], ["-4/5", "3/5"]])
    assert len(P._get("h_description").rows) <= 4 * 52
