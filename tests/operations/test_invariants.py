"""One set of invariants over every construction, and over every operation on every kind of operand."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load, polytopes

x, y, z = sympy.symbols("x y z")
ROOT = sympy.sqrt(2)

CALLS = {
    "Bell_polytope": [(1,)],
    "Gelfand_Tsetlin_polytope": [([2, 1, 0],)],
    "flow_polytope": [([[0, 1], [1, 2], [0, 2]], [1, 0, -1])],
    "matroid_polytope": [([[0, 1], [0, 2], [1, 2]],)],
    "no_signalling_polytope": [(1,)],
    "orbit_polytope": [([1, 2, 3], [[1, 2, 0]])],
    "transportation_polytope": [([1, 2], [1, 1, 1])],
    "wythoff": [("A2", [0, 1])],
    "Birkhoff_polytope": [(1,), (2,), (3,)],
    "associahedron": [(0,), (1,), (2,), (4,)],
    "cross_polytope": [(0,), (1,), (4,)],
    "cube": [(0,), (1,), (4,)],
    "cut_polytope": [(1,), (2,), (4,)],
    "cyclic": [(2, 3), (3, 6), (4, 7), (5, 8)],
    "dodecahedron": [()],
    "dwarfed_cube": [(3,)],
    "hypersimplex": [(2, 1), (4, 1), (4, 3), (5, 2), (6, 3)],
    "icosahedron": [()],
    "klee_minty_cube": [(1,), (3,), (2, 0), (2, ROOT / 4)],
    "metric_polyhedron": [(polytopes.thrackle_metric(4),), (polytopes.random_metric(4),)],
    "metric_polytope": [(3,), (4,)],
    "newton_polytope": [((x + y + z) ** 2 + 1 / x,), (sympy.S.Zero, "x"), (sympy.S.One, "x")],
    "order_polytope": [([(0, 1), (0, 2), (1, 3), (0, 3)],), ([], [])],
    "permutahedron": [(1,), (2,), (4,)],
    "random_01": [(4, 9), (1, 1)],
    "random_box": [(3, 12)],
    "random_sphere": [(2, 9), (3, 9), (4, 2)],
    "regular_polygon": [(5,)],
    "simplex": [(0,), (1,), (4,)],
    "tropical_cyclic": [(2, 3)],
    "tropical_permutohedron": [(2,)],
    "twenty_four_cell": [()],
    "zero_one_cube": [(0,), (3,)],
    **{name: [()] for name in ("tetrahedron", "octahedron", "cuboctahedron", "icosidodecahedron")},
    **{f"truncated_{name}": [()] for name in ("tetrahedron", "cube", "octahedron")},
    "zonotope": [
        ([[1, 0, 0], [0, 1, 0], [1, 1, 0], [-2, 0, 0], ["1/2", 1, 3], [0, 0, 0]],),
        ([[1, 1, 0], [0, 1, 1], [1, 2, 1]],),
        ([[1, ROOT], [0, 1], [1, 0]],),
        ([[0, 0]],),
        ([[]],),
    ],
}
LARGE = {
    *("six_hundred_cell", "one_hundred_twenty_cell", "buckyball", "rhombicosidodecahedron"),
    *("small_rhombicuboctahedron", "great_rhombicuboctahedron", "snub_cube", "snub_dodecahedron"),
    *("truncated_dodecahedron", "truncated_icosidodecahedron"),
}

OPERANDS = {
    "polygon": lambda: Polyhedron(vertices=[[-1, -1], [2, "-1/2"], [1, 1], [-1, 2], [0, 0]]),
    "off centre": lambda: Polyhedron(inequalities=[[-1, 1, 0], [-1, 0, 1], [9, -2, -3], [9, -1, 0]]),
    "unbounded": lambda: Polyhedron(inequalities=[[1, 1, 0], [1, 0, 1], [1, 1, 1]]),
    "strip": lambda: Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[1, 2]]),
    "segment": lambda: Polyhedron(inequalities=[[0, 1, 0], [2, -1, 0], [1, -1, -1], [-1, 1, 1]]),
    "ray": lambda: Polyhedron(vertices=[[1, 2]], rays=[[1, -1]]),
    "point": lambda: Polyhedron(vertices=[["1/2", 3]]),
    "empty": lambda: Polyhedron(inequalities=[[-1, 1, 0], [0, -1, 0]]),
    "plane": lambda: Polyhedron(inequalities=[], ambient_dim=2),
    "irrational": lambda: Polyhedron(vertices=[[-1, -1], [ROOT, 0], [0, 1]]),
    "huge": lambda: Polyhedron(vertices=[[-(2**61), -1], [2**61, 0], [Fraction(1, 2**61), 2**61]]),
}
UNARY = {
    "translation": lambda P: P + ["1/3", -2],  # noqa: RUF005
    "dilation": lambda P: Fraction(-3, 2) * P,
    "irrational dilation": lambda P: P * sympy.sqrt(3),
    "collapse": lambda P: 0 * P,
    "shear": lambda P: P.affine_image([[0, 2], [1, "1/2"]], [1, 0]),
    "embedding": lambda P: P.affine_image([[1, 1], [2, 2], [0, -1]], [1, 0, "1/2"]),
    "flattening": lambda P: P.affine_image([[1, 2], [2, 4]], ["1/2", 0]),
    "regular preimage": lambda P: P.affine_preimage([[0, 2], [1, "1/2"]], [1, 0]),
    "preimage": lambda P: P.affine_preimage([[1, 0, 1], [0, 1, 1]], [1, 0]),
    "projection": lambda P: P.projection([1]),
    "projection to a point": lambda P: P.projection([]),
    "chart": lambda P: P.affine_hull_projection(),
    "polar": lambda P: P.polar(),
    "prism": lambda P: P.prism(),
    "pyramid": lambda P: P.pyramid(),
    "bipyramid": lambda P: P.bipyramid(),
    "truncation": lambda P: P.truncation(),
    "stack": lambda P: P.stack(0) if P.is_bounded and P.dim > 1 else P,
    "wedge": lambda P: P.wedge(0) if P.n_facets else P,
    "vertex figure": lambda P: P.vertex_figure(-1) if P.n_vertices else P,
    "face truncation": lambda P: P.face_truncation(next(P.faces(P.n_lines))) if P.n_vertices else P,
}
BINARY = [
    "intersection",
    "convex_hull",
    "minkowski_sum",
    "minkowski_difference",
    "product",
    "join",
    "direct_sum",
]
PAIRS = [
    ("polygon", "off centre"),
    ("polygon", "segment"),
    ("unbounded", "polygon"),
    ("unbounded", "ray"),
    ("strip", "unbounded"),
    ("segment", "point"),
    ("point", "strip"),
    ("empty", "unbounded"),
    ("polygon", "empty"),
    ("empty", "empty"),
    ("plane", "ray"),
    ("irrational", "polygon"),
    ("huge", "polygon"),
]
PROPERTIES = [
    *["vertices", "rays", "lines", "facets", "equations", "dim", "f_vector", "volume"],
    *["n_vertices", "n_rays", "n_lines", "n_facets", "is_empty", "is_bounded", "is_simple", "is_simplicial"],
]


def answer(P, name):
    try:
        value = P._get(name)
        return value.tolist() if isinstance(value, np.ndarray) else value
    except UndefinedError:
        return "undefined"


def formulas_of(P):
    """The rules that take the arguments of the operation that made it."""
    rules = [rule for name in P._given if name.endswith("_arguments") for rule in P._book.users(name)]
    # test_routes.py has the queries, and the extensions that serve them.
    return [
        rule
        for rule in rules
        if not P._book.is_query(rule.gives[0]) and rule.gives[0] not in ("extension", "polygon")
    ]


def check(make, folder):
    P = make()
    space = {"ambient_dim": P.ambient_dim}
    bare = Polyhedron(vertices=list(P.vertices), rays=list(P.rays), lines=list(P.lines), **space)
    back = Polyhedron(inequalities=list(bare.facets), equations=list(bare.equations), **space)
    assert (back.vertices, back.rays, back.lines) == (P.vertices, P.rays, P.lines)

    def agrees(name, value):
        expected = answer(bare, name)
        value = value.tolist() if isinstance(value, np.ndarray) else value
        assert value == expected, name
        assert type(value) is type(expected), name

    for name in {*PROPERTIES, *make().known} - {"variables"}:
        agrees(name, answer(P, name))

    # Each formula runs on its own, whether or not the planner would have picked it.
    for rule in formulas_of(P):
        fresh = make()
        others = [other for other in fresh._book.givers(rule.gives[0]) if other is not rule]
        if rule.is_ruled_out(fresh._known) or (rule.when and not fresh.is_bounded):
            continue
        try:
            value = fresh._store.get(rule.gives[0], others)
        except UndefinedError:
            assert any(step.note for step in fresh.history) or answer(bare, rule.gives[0]) == "undefined"
            continue
        if rule.gives[0].endswith("description"):
            described = Polyhedron._from(**{rule.gives[0]: value}, variables=None, **space)
            assert (described.facets, described.equations) == (bare.facets, bare.equations), rule
        else:
            for name in set(rule.gives) - {"neighbours", "h_contacts"}:
                agrees(name, fresh._store.values[name])

    if P.is_pointed and not P.is_empty:
        assert sum((-1) ** k * count for k, count in enumerate((*P.f_vector, 1))) == P.is_bounded
    polar = Polyhedron(inequalities=list(P.polar().facets), equations=list(P.polar().equations), **space)
    assert polar.polar() == bare.convex_hull(Polyhedron(vertices=[[0] * P.ambient_dim]))

    assert pickle.loads(pickle.dumps(make())) == bare
    make().save(folder / "saved.json")
    assert load(folder / "saved.json") == bare


def test_every_construction_is_listed():
    assert {*CALLS, *LARGE, "random_metric", "thrackle_metric"} == set(polytopes.__all__)


@pytest.mark.parametrize("name", CALLS)
def test_construction(name, tmp_path):
    for arguments in CALLS[name]:
        check(lambda arguments=arguments: getattr(polytopes, name)(*arguments), tmp_path)


def marked(*operands):
    """One operand of each kind is quick; the further ones are for the slow run."""
    further = {"off centre", "ray", "point", "plane", "huge"}.intersection(operands)
    return pytest.param(*operands, marks=[pytest.mark.slow] if further else [])


@pytest.mark.parametrize("operand", list(map(marked, OPERANDS)))
@pytest.mark.parametrize("name", UNARY)
def test_unary_operation(name, operand, tmp_path):
    check(lambda: UNARY[name](OPERANDS[operand]()), tmp_path)


@pytest.mark.parametrize(("left", "right"), [marked(*pair) for pair in PAIRS])
@pytest.mark.parametrize("name", BINARY)
def test_binary_operation(name, left, right, tmp_path):
    check(lambda: getattr(OPERANDS[left](), name)(OPERANDS[right]()), tmp_path)
