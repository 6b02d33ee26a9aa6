"""Fans, subdivisions, Voronoi diagrams, regions and tropical hulls, against brute force and formulas."""

import math
import pickle
from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
import pytest
import sympy

from polyshell import Arrangement, InputError, Polyhedron, UndefinedError, load, polytopes, tropical_polytope
from polyshell.algorithms.faces.descent import ranks
from polyshell.catalogue.voronoi import delaunay, regular_subdivision, voronoi_diagram
from polyshell.engine.forcing import force
from polyshell.engine.lazy import store_of
from polyshell.exact.family import Family
from polyshell.objects import subdivision
from polyshell.objects.polyhedron import from_generators
from polyshell.storage.consistency import is_sound_poset

INF = math.inf
ROOT = sympy.sqrt(2)
SITES = {
    "one point": [[3, 4]],
    "one point twice": [[3, 4], [3, 4]],
    "on a line": [[5], [0], [2], [5]],
    "collinear": [[0, 1], [3, 7], [1, 3], [1, 3]],
    "cocircular": [[5, 0], [3, 4], [-4, 3], [0, -5], [-3, -4]],
    "grid with a repeat": [*product(range(3), range(3)), (1, 1)],
    "coplanar": [[x, y, x + 2 * y + 1] for x, y in [(0, 0), (2, 0), (0, 3), (4, 4), (1, 1)]],
    "cube and more": [*product((0, 2), repeat=3), (1, 1, 5)],
    "floats far out": (np.random.default_rng(1).random((7, 2)) / 100 + 47).tolist(),
    "huge": [[0, 0], [10**400, 1], [3, 10**400], [-1, -1]],
    "number field": [[0, 0], [ROOT, 0], [0, 1], [ROOT, 1], [3, 3]],
}


def distance(p, q):
    return sum((a - b) ** 2 for a, b in zip(p, q, strict=True))


def least(values):
    """The indices of the least values. SymPy's numbers are equal only in the same form."""
    values = [Polyhedron(vertices=[[value]]).vertices[0][0] for value in values]
    return [i for i, value in enumerate(values) if value == min(values)]


def check_complex(C, folder):
    """The faces are those of the cells as polyhedra, and every view of the complex agrees with them."""
    cells = [C.cell(i) for i in range(len(C.cells))]
    faces = list(C)[1:]
    shapes = [face.as_polyhedron() for face in faces]
    expected = {face.as_polyhedron() for cell in cells for face in cell.face_lattice[1:]}
    assert len(shapes) == len(expected) and set(shapes) == expected
    assert [face.dim for face in faces] == [shape.dim for shape in shapes]
    assert C.f_vector == tuple(sum(face.dim == k for face in faces) for k in range(C.dim + 1))
    keys = [(face.dim, face._members.tolist()) for face in faces]
    assert keys == sorted(keys)
    lowest = faces[0].dim
    covers = [(0, i) for i, face in enumerate(faces, 1) if face.dim == lowest]
    pairs = combinations(enumerate(faces, 1), 2)
    covers += [(i, j) for (i, a), (j, b) in pairs if a.dim + 1 == b.dim and a <= b]
    assert list(C.hasse_diagram.edges) == covers
    assert {face.as_polyhedron() for face in C.maximal_faces} == set(cells)
    pairs = combinations(enumerate(cells), 2)
    touching = {(i, j) for (i, a), (j, b) in pairs if a.dim == b.dim == (a & b).dim + 1 > 0}
    assert {tuple(sorted(edge)) for edge in C.dual_graph.edges} == touching
    for face, shape in list(zip(faces, shapes, strict=True))[:: 1 + len(faces) // 4]:
        x = shape.interior_point
        assert C.locate(x) == face
        assert C.cells_containing(x) == tuple(i for i, cell in enumerate(cells) if x in cell)
    C.save(folder / "complex.json")
    for copy in (load(folder / "complex.json"), pickle.loads(pickle.dumps(C))):
        assert type(copy) is type(C) and copy == C and copy.cells == C.cells


def test_ranks_sort_sets_of_any_length():
    random = np.random.default_rng(0)
    base = np.arange(40) * 2**20
    sets = [base[: random.integers(41)][i % 3 :].tolist() for i in range(200)]
    assert ranks(Family.from_sets(sets, 2**26)).tolist() == [sorted(sets).index(own) for own in sets]


@pytest.mark.parametrize(
    "P",
    [
        polytopes.cube(2).pyramid(),
        polytopes.regular_polygon(5),
        polytopes.hypersimplex(3, 1),
        Polyhedron(vertices=[[1, 2]]),
        Polyhedron("x >= 0", "y >= 0", "x + y >= 1"),
        Polyhedron("0 <= x <= 1", variables="x y"),
        Polyhedron(rays=[[1, 1, 1], [1, -1, 1], [-1, 1, 1], [-1, -1, 1]]),
        polytopes.cross_polytope(2) * Polyhedron(rays=[[1]]),
    ],
)
def test_the_normal_fan_has_the_normal_cone_of_each_face(P, tmp_path):
    fan = P.normal_fan
    check_complex(fan, tmp_path)
    faces = P.face_lattice[1:]
    assert {face.normal_cone for face in faces} == {cone.as_polyhedron() for cone in fan[1:]}
    for face in faces:
        c = face.normal_cone.interior_point
        values = [sum(a * x for a, x in zip(c, vertex, strict=True)) for vertex in P.vertices]
        best = tuple(least([-value for value in values]))
        assert best == face.vertex_indices == fan.cells_containing(c)
        assert face.normal_cone.dim + face.dim == P.ambient_dim


def test_the_face_fan_is_the_normal_fan_of_the_polar(tmp_path):
    P = polytopes.cube(3)
    check_complex(P.face_fan, tmp_path)
    assert (P.normal_fan.f_vector, P.face_fan.f_vector) == ((1, 6, 12, 8), (1, 8, 12, 6))
    assert set(P.face_fan.cells) == set(P.polar().normal_fan.cells)
    assert P.face_fan.cell(0) == Polyhedron(rays=P.vertices[sorted(P.incidences[0])][:, :])
    assert Polyhedron(vertices=[[-1, -1], [2, 2]]).face_fan.f_vector == (1, 2)
    assert Polyhedron(vertices=[[0, 0]]).face_fan.f_vector == (1,)
    assert polytopes.permutahedron(5).normal_fan.f_vector == (0, 1, 30, 150, 240, 120)


def test_what_has_no_fan():
    empty = Polyhedron(vertices=[], ambient_dim=2)
    for P in (empty, polytopes.simplex(2), Polyhedron("x >= -1"), Polyhedron(vertices=[[-1, 1], [1, 1]])):
        with pytest.raises(UndefinedError, match=r"face.fan"):
            _ = P.face_fan
    with pytest.raises(UndefinedError, match="empty"):
        _ = empty.normal_fan
    with pytest.raises(UndefinedError, match="empty"):
        _ = polytopes.cube(2).face_lattice[0].normal_cone
    with pytest.raises(UndefinedError, match="tropical"):
        _ = tropical_polytope([[0, 0], [0, 1]])[1].normal_cone


def test_faces_of_a_complex_meet_and_join():
    S = delaunay([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    corners, (square, triangle) = list(S.faces(0)), S.faces(2)
    assert corners[0] | corners[3] == square and (square & triangle) == corners[1] | corners[3]
    assert (corners[0] & triangle).dim == -1 and (square & triangle).dim == 1
    with pytest.raises(UndefinedError, match="no face of the complex"):
        corners[0] | corners[4]
    with pytest.raises(UndefinedError, match="belongs to a complex"):
        _ = square.facets
    with pytest.raises(InputError, match="no index 2 among 2 cells"):
        S.cell(2)
    assert S.locate([5, 2]) is None and S.cells_containing([5, 2]) == ()


def test_a_bounded_subcomplex_is_a_complex_like_the_others(tmp_path):
    check_complex(polytopes.metric_polyhedron(polytopes.thrackle_metric(4)).bounded_subcomplex, tmp_path)
    empty = Polyhedron("0 <= x <= 1", variables="x y").bounded_subcomplex
    assert (len(empty.cells), len(empty.dual_graph), len(empty.lines), empty.locate([0, 0])) == (
        0,
        0,
        0,
        None,
    )


@pytest.mark.parametrize("name", SITES)
def test_delaunay_and_voronoi_follow_their_definitions(name, tmp_path):
    V = voronoi_diagram(SITES[name])
    D, sites = V.delaunay, V.points
    for i, p in enumerate(sites):
        rows = [
            [
                distance(q, [0] * len(q)) - distance(p, [0] * len(p)),
                *(2 * (a - b) for a, b in zip(p, q, strict=True)),
            ]
            for q in sites
        ]
        assert V.cell(i) == Polyhedron(inequalities=rows)
    nearest = [[distance(centre, p) for p in sites] for centre in V.vertices]
    spheres = list(map(least, nearest))
    assert list(map(sorted, D.cells)) == sorted(spheres)
    assert [D.vertices[D.vertex_of[i]] for i in range(len(sites))] == list(sites)
    assert V.f_vector[len(V.lines) :] == D.f_vector[::-1]
    if len(sites) < 7:
        check_complex(D, tmp_path)
        check_complex(V, tmp_path)


@pytest.mark.parametrize("dim", [2, 3])
def test_delaunay_agrees_with_qhull(dim):
    spatial = pytest.importorskip("scipy.spatial")
    points = np.random.default_rng(dim).normal(size=(60, dim))
    assert set(delaunay(points).cells) == set(map(frozenset, spatial.Delaunay(points).simplices.tolist()))
    expected = sorted(spatial.Voronoi(points).vertices.tolist())
    assert np.allclose(np.asarray(voronoi_diagram(points).vertices, float), expected)


@pytest.mark.slow
def test_many_long_voronoi_vertices_are_canonical():
    spatial = pytest.importorskip("scipy.spatial")
    points = np.random.default_rng(0).random((20_000, 2))
    V = voronoi_diagram(points)
    assert np.allclose(np.asarray(V.vertices, float), sorted(spatial.Voronoi(points).vertices.tolist()))
    flat = voronoi_diagram(np.insert(points, 1, 0.5, axis=1))
    assert list(flat.vertices) == [(x, 0, y) for x, y in V.vertices] and flat.cells == V.cells
    assert all(math.gcd(*row) == 1 for row in V.vertices._matrix.tolist())
    assert V.cells_containing([0.5, 0.5]) == (spatial.KDTree(points).query([0.5, 0.5])[1],)


def test_a_grid_is_cut_into_cubes():
    V = voronoi_diagram(list(product(range(4), repeat=3)))
    assert V.delaunay.f_vector == (64, 144, 108, 27) == V.f_vector[::-1]
    assert np.bincount([face.dim for face in V[1:]]).tolist() == list(V.f_vector)
    assert (len(V.vertices), len(V.rays), V.dual_graph.number_of_edges()) == (27, 6, 144)


@pytest.mark.parametrize("seed", range(4))
def test_regular_subdivisions_have_the_lower_facets(seed, tmp_path):
    random = np.random.default_rng(seed)
    points = [[0, 0], [2, 0], [0, 2], *random.integers(0, 3, (6, 2)).tolist()]
    heights = [Fraction(int(x), 3) for x in random.integers(-1, 2, len(points))]
    rows = [[1, *p, h] for p, h in zip(points, heights, strict=True)]
    above = Polyhedron(vertices=[row[1:] for row in rows], rays=[[0, 0, 1]])
    lower = [[i for i, row in enumerate(rows) if not np.dot(row, f)] for f in above.facets if f[-1] > 0]
    S = regular_subdivision(points, heights)
    assert list(map(sorted, S.cells)) == sorted(lower)
    assert all(S.cell(i) == Polyhedron(vertices=[points[j] for j in cell]) for i, cell in enumerate(S.cells))
    assert sorted(S.vertices) == [vertex[:2] for vertex in above.vertices]
    assert S.tight_span.f_vector[0] == len(S.cells)
    assert S.tight_span.graph.number_of_edges() == S.dual_graph.number_of_edges()
    check_complex(S, tmp_path)


@pytest.mark.parametrize("algorithm", ["double_description", "incremental", "reverse_search"])
@pytest.mark.parametrize("minimal_first", [False, True])
def test_a_subdivision_does_not_depend_on_the_plan(algorithm, minimal_first, monkeypatch):
    def planned(rows, lines):
        hull = from_generators(rows, lines)
        if minimal_first:
            hull._learn(
                **{
                    name: getattr(from_generators(rows, lines), name)
                    for name in ("vertices", "rays", "lines")
                }
            )
        force(store_of(hull), "v_enumeration", algorithm, {})
        return hull

    monkeypatch.setattr(subdivision, "from_generators", planned)
    S = regular_subdivision([[2, 2], [1, 1], [0, 2], [1, 0], [0, 0], [2, 0], [0, 1]], [1, 0, 0, 0, 0, 0, 5])
    assert list(map(sorted, S.cells)) == [[0, 1, 2, 5], [1, 2, 3, 4, 5]] and S.f_vector == (4, 5, 2)


def test_cells_have_the_many_points_that_are_no_vertices():
    points = list(product(range(-8, 9), repeat=2))
    S = regular_subdivision(points, [abs(x) + abs(y) + (x == 3) for x, y in points])
    quadrants = [
        {i for i, (x, y) in enumerate(points) if a * x >= 0 and b * y >= 0 and x != 3}
        for a, b in product((-1, 1), repeat=2)
    ]
    assert list(S.cells) == quadrants and S.f_vector == (9, 12, 4)


def test_the_tight_span_of_a_metric_is_that_of_its_subdivision():
    M = polytopes.thrackle_metric(5)
    pairs = [(i, j) for i in range(5) for j in range(i + 1)]
    points = [[(k == i) + (k == j) for k in range(5)] for i, j in pairs]
    S = regular_subdivision(points, [-M[i][j] for i, j in pairs])
    assert S.tight_span.f_vector == polytopes.metric_polyhedron(M).bounded_f_vector == (16, 20, 5)
    assert delaunay(list(product(range(3), repeat=2))).tight_span.f_vector == (4, 4, 1)


def test_bad_points_and_heights():
    with pytest.raises(InputError, match="2 heights for 3 points"):
        regular_subdivision([[0], [1], [2]], [0, 1])
    with pytest.raises(InputError, match="points is empty"):
        delaunay([])
    with pytest.raises(InputError, match=r"points\[1\]\[0\]"):
        voronoi_diagram([[0.0], [math.nan]])


def test_a_damaged_complex_is_unsound():
    fan, S = polytopes.cube(2).normal_fan, regular_subdivision([[0], [1]], [0, 0])
    assert is_sound_poset(fan) and is_sound_poset(S)
    assert not is_sound_poset(fan._from_parts(fan._frame, Family.from_sets([[7]], 8)))
    assert not is_sound_poset(type(S)._from_parts(S.points, S.points[:1]))


def differences(n, constants):
    return [
        [c, *((k == i) - (k == j) for k in range(n))] for i, j in combinations(range(n), 2) for c in constants
    ]


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        (np.zeros((0, 3), int), 1),
        ([[0, 1, 0], [-1, 1, 0], [0, 2, 0]], 3),
        ([[t * t, t, 1] for t in range(5)], 16),
        ([[0, 1, 0], [0, 0, 1], [-1, -ROOT, 1], [0, ROOT, -1]], 9),
        ([[0.1, 1, 0], [0.2, 0, 1], [0.3, 1, 1]], 6),
        (differences(4, [0]), 24),
        (differences(3, [0, 1]), 16),
    ],
)
def test_regions_are_counted_by_the_formulas(rows, count, tmp_path):
    A = Arrangement(rows)
    assert A.n_regions == count and "regions" not in A.known
    assert len(A.regions) == count and set(A.iter_regions()) == set(A.regions)
    points = [(1, *region.interior_point) for region in A.regions]
    signs = [[i for i, row in enumerate(A.hyperplanes) if np.dot(row, x) < 0] for x in points]
    assert all(a < b for a, b in pairwise(signs))
    assert [A.cell_complex.cell(i) for i in range(count)] == list(A.regions)
    assert sum((-1) ** (A.ambient_dim - k) * f for k, f in enumerate(A.cell_complex.f_vector)) == 1
    if count < 10:
        check_complex(A.cell_complex, tmp_path)
    A.save(tmp_path / "arrangement.json")
    assert load(tmp_path / "arrangement.json").regions == A.regions


def test_many_regions_are_counted_without_listing():
    assert Arrangement(differences(5, [0, 1])).n_regions == 6**4
    assert Arrangement([[t**3, t * t, t, 1] for t in range(20)]).n_regions == sum(
        math.comb(20, k) for k in range(4)
    )


def in_min_plus_hull(V, x):
    factors = [max(a - b for a, b in zip(x, row, strict=True)) for row in V]
    return all(x[k] == min(c + row[k] for c, row in zip(factors, V, strict=True)) for k in range(len(x)))


@pytest.mark.parametrize(
    "V",
    [
        [[0, 0, 0], [0, 1, 3], [0, 3, 1]],
        [[0, 1, INF], [0, INF, 2], [INF, 0, 0], [0, 0, 0]],
        [[0, INF, INF], [INF, 0, INF], [INF, INF, 0]],
        [[0, 1, INF], [0, 3, INF], [INF, INF, 0]],
        [[0, 2, 1], [1, INF, 0]],
        [[0], [1]],
    ],
)
def test_tropical_hulls_hold_exactly_the_tropical_combinations(V, tmp_path):
    low, high = tropical_polytope(V), tropical_polytope(-np.array(V), "max")
    for x in product([0], *[[-9, 0, 1, 2, 9]] * (len(V[0]) - 1)):
        inside = in_min_plus_hull(V, x)
        assert bool(low.cells_containing(x)) == inside == bool(high.cells_containing([-a for a in x]))
    finite = {i: tuple(x - row[0] for x in row) for i, row in enumerate(V) if INF not in row}
    assert {i: low.vertices[v] for i, v in low.vertex_of.items()} == finite
    assert {i: tuple(-x for x in high.vertices[v]) for i, v in high.vertex_of.items()} == finite
    assert low.f_vector == high.f_vector and low.labels == tuple(range(len(V)))
    check_complex(high, tmp_path)


def test_infinite_entries_are_checked():
    assert tropical_polytope([[0, sympy.oo], [0, "1"]]) == tropical_polytope([[0, "inf"], [0, 1]])
    for V, convention, message in [
        ([[0, -INF]], "min", r"V\[0\]\[1\] is -inf"),
        ([[0, 0], [INF, INF]], "min", "no tropical point"),
        ([[0, -INF]], "max", "column 1"),
        ([[0, 0]], "plus", "convention"),
    ]:
        with pytest.raises(InputError, match=message):
            tropical_polytope(V, convention)


@pytest.mark.parametrize(
    "P", [polytopes.simplex(3), polytopes.hypersimplex(3, 1), Polyhedron("x >= 0", "y >= 0", "x + 2y >= 2")]
)
def test_the_inner_normal_fan_has_the_objectives_that_are_least_at_each_vertex(P):
    fan = P.inner_normal_fan
    assert fan == (-P).normal_fan != P.normal_fan
    assert [P.minimize(fan.cell(i).interior_point).point for i in range(P.n_vertices)] == P.vertices


@pytest.mark.parametrize(
    ("read", "advice"),
    [
        (lambda P: P.faces(1)[0].vertex_indicse, "did you mean vertex_indices"),
        (lambda P: P.faces(1)[0].volume, r"write as_polyhedron\(\).volume"),
        (lambda P: P.faces(1)[0].ambient_H_indices, "here it is facet_indices"),
        (lambda P: P.normal_fan.MAXIMAL_CONES, "here it is cells"),
        (lambda P: P.normal_fan.F_VECTOR, "here it is f_vector"),
        (lambda P: P.normal_fan.nrays, r"len\(...\) of rays"),
        (lambda P: P.vertex_orbits.size, "did you mean sizes"),
        (lambda P: P.vertex_orbits[0].cardinality, "here it is size"),
    ],
)
def test_faces_fans_and_orbits_give_hints(read, advice):
    with pytest.raises(AttributeError, match=advice):
        read(polytopes.cube(2))
