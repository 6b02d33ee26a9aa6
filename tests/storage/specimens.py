"""One of each kind of object that a user can hold, and the script that makes fixtures of them.

It uses only what the imported release has, so any release can write its pickles and its files:

    python -m tests.storage.specimens pickles tests/data/pickles/NAME.xz
    python -m tests.storage.specimens files tests/data/files/NAME.xz
"""

import lzma
import pickle
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import networkx
import sympy

import polyshell
from polyshell import Arrangement, Polyhedron, PolyshellError, polytopes

PROTOCOLS = range(6)
METRIC = [[0, 2, 3], [2, 0, 4], [3, 4, 0]]
LATER = ("vertices", "rays", "facets", "f_vector", "is_bounded", "volume", "n_vertices")
"""What is asked of a lazy object after it was pickled, to see that it goes on computing."""

TAGS_OF_7D1FE87 = """arrays ball bounded_subcomplex box cell_frame contacts description distance_matrix face
face_by_facets face_lattice fan flag_vector frame generator_frame history integer_result known
labelled_complex lp_result objective orbit orbits projective_map quasipolynomial rows sets step subdivision
text tiling voronoi_diagram""".split()  # noqa: SIM905

ARGUMENTS = {
    "cyclic": (3, 5),
    "hypersimplex": (4, 2),
    "metric_polyhedron": (METRIC,),
    "newton_polytope": (sympy.sympify("1 + x**2*y + y**3"),),
    "order_polytope": ([(0, 1), (0, 2)],),
    "random_01": (3, 5, 1),
    "random_box": (2, 5, 1),
    "random_metric": (3, 1),
    "random_sphere": (2, 4, 1),
    "regular_polygon": (5,),
    "tropical_cyclic": (2, 3),
    "zonotope": ([[1, 0], [0, 1], [1, "1/2"]],),
} | dict.fromkeys(["dodecahedron", "icosahedron", "twenty_four_cell"], ())
OF_THREE = """Birkhoff_polytope associahedron cross_polytope cube cut_polytope dwarfed_cube klee_minty_cube
metric_polytope permutahedron simplex thrackle_metric tropical_permutohedron"""

_ATTRIBUTES = {
    "Face": "dim vertex_indices ray_indices facet_indices vertices rays lines facets is_bounded",
    "FaceByFacets": "dim facet_indices is_bounded",
    "FaceLattice": "hasse_diagram",
    "BoundedSubcomplex": "f_vector vertices graph maximal_faces",
    "PolyhedralComplex": "f_vector vertices graph maximal_faces",
    "LabelledComplex": "f_vector vertices labels vertex_of",
    "LPResult": "status value point certificate constraints",
    "ProjectiveMap": "matrix",
    "DistanceMatrix": "labels",
    "Step": "rule algorithm gives seconds note",
    "IntegerResult": "status value point",
    "Orbit": "representative size",
    "Orbits": "sizes",
} | dict.fromkeys(["Fan", "Subdivision", "Tiling", "VoronoiDiagram"], "f_vector vertices maximal_faces")


def _kite():
    return Polyhedron(vertices=[[-1, 0], [0, -1], [2, 0], [0, "3/2"], [0, 0]])


def _square():
    return Polyhedron("-1 <= u <= 1", "-1 <= v <= 1", "u + v <= 5")


def _wedge():
    return Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])


SHAPES = {
    "kite": _kite,
    "square": _square,
    "wedge": _wedge,
    "pyramid": lambda: Polyhedron(vertices=[[0, 0, 0], [2, 0, 0], [0, 2, 0], [2, 2, 0], [1, 1, 1]]),
    "slab": lambda: Polyhedron(inequalities=[[0, 1, 0], [3, -2, 0]]),
    "empty": lambda: Polyhedron(vertices=[], ambient_dim=2),
    "wide": lambda: Polyhedron(vertices=[[10**30], [10**30 + 2]]),
    "number field": lambda: Polyhedron(vertices=[[0, 0], [sympy.sqrt(2), 0], [0, 1]]),
    "combinatorial": lambda: Polyhedron(incidences=[[0, 1], [1, 2], [0, 2]]),
    "with far face": lambda: Polyhedron(incidences=[[0, 2], [0, 1], [1, 3]], far_face=[2, 3]),
    "arrangement": lambda: Arrangement([[0, 1, 0], [0, 0, 1], [-1, 2, 2]]),
    "product": lambda: _kite() * polytopes.simplex(1),
}

OPERATIONS = {
    "affine_image": lambda P: P.affine_image([[1, 2]], [3]),
    "affine_preimage": lambda P: P.affine_preimage([[1, 2], [0, 1]], [0, "1/2"]),
    "affine_hull_projection": lambda P: P.affine_image([[1, 0], [0, 1], [1, 1]]).affine_hull_projection(),
    "bipyramid": lambda P: P.bipyramid(),
    "chain": lambda P: ((P + P).polar() & P).prism(),
    "convex_hull": lambda P: P.convex_hull(_square(), P),
    "dilation": lambda P: sympy.sqrt(2) * P,
    "direct_sum": lambda P: P.direct_sum(polytopes.cross_polytope(1)),
    "face_truncation": lambda P: P.face_truncation(next(P.faces(0))),
    "intersection": lambda P: P.intersection(_square(), _wedge()),
    "join": lambda P: P.join(polytopes.simplex(1)),
    "minkowski_difference": lambda P: P - _square() / 8,
    "minkowski_sum": lambda P: P + _wedge(),
    "polar": lambda P: P.polar(),
    "prism": lambda P: P.prism(),
    "projection": lambda P: P.projection([1]),
    "pyramid": lambda P: P.pyramid(),
    "translation": lambda P: P.translation([1, "1/3"]),
    "truncation": lambda P: P.truncation(),
    "vertex_figure": lambda P: P.vertex_figure(0),
    "wedge": lambda P: P.wedge(next(P.faces(1))),
}


def _is_lazy(value):
    return isinstance(value, Polyhedron | Arrangement)


def _computed(lazy, but=()):
    """The object after every property was asked for, also by each algorithm that leaves work behind."""
    for name in dir(lazy):
        with suppress(PolyshellError):
            name.startswith("_") or name in but or getattr(lazy, name)
    for name in ("volume", "n_lattice_points", "f_vector"):
        for algorithm in sorted(lazy._book.algorithms):
            with suppress(PolyshellError):
                lazy.compute(name, algorithm=algorithm)
    with suppress(PolyshellError):
        _ = lazy == _kite(), hash(lazy)
    return lazy


def _error(action):
    try:
        action()
    except PolyshellError as error:
        return error
    raise AssertionError("there was no error")


def _with_own_value():
    @polyshell.rule("souvenir")
    def souvenir(vertices):
        return {"first": vertices[:1], "half": Fraction(1, 2), "others": range(3)}

    P = _kite()
    assert P.souvenir
    return P


def _values():
    P, W = _computed(_square()), _wedge()
    yield from ((f"value {name}", getattr(P, name)) for name in sorted(P.known))
    yield from {
        "known": P.known,
        "history": W.n_vertices and W.history,
        "step": W.history[0],
        "explanation": W.explain("f_vector"),
        "face": next(W.faces(1)),
        "combinatorial face": next(SHAPES["combinatorial"]().faces(1)),
        "face by facets": next(W.iter_faces()),
        "skeleton": W.bounded_skeleton(0),
        "map": W.projective_map,
        "optimal": P.maximize([1, 2]),
        "unbounded": W.maximize([1, 1]),
        "infeasible": SHAPES["empty"]().minimize([1, 1]),
        "irrational optimum": SHAPES["number field"]().maximize([1, 0]),
        "tight span": polyshell.tight_span(METRIC, labels="abc"),
        "tropical polytope": polyshell.tropical_polytope([[0, 0, 0], [0, 1, 3]]),
        "voronoi vertices": polyshell.voronoi_vertices([[0, 0], [2, 0], [0, 2]]),
        "input error": _error(lambda: Polyhedron(vertices=[[0], [1, 2]])),
        "file error": _error(lambda: polyshell.load("absent.ine")),
        "undefined": _error(lambda: SHAPES["combinatorial"]().vertices),
        "unknown property": _error(lambda: P.n_facet),
        "out of memory": _error(lambda: polytopes.simplex(70).face_lattice),
        "any error": PolyshellError("a reason"),
        "decline": polyshell.Decline("a reason"),
    }.items()


def _values_since_7d1fe87():
    sites = [[0, 0], [2, 0], [0, 2], [3, 3]]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.lp")).write_text("max\n x + 2 y\nst\n x + y <= 3\nend\n")
        model = polyshell.load(path)
    return {
        "model": model,
        "arrays": _kite().as_arrays(),
        "objective": model.objective,
        "integer optimum": _kite().maximize([1, 2], integer=True),
        "orbit": _square().facet_orbits[0],
        "orbits by a group": polytopes.cube(3).compute("facet_orbits", algorithm="adjacency_decomposition"),
        "delaunay": polyshell.delaunay(sites),
        "subdivision": polyshell.regular_subdivision(sites, [0, 1, 1, 0]),
        "voronoi diagram": polyshell.voronoi_diagram(sites),
        "quasipolynomial": _kite().ehrhart_quasipolynomial,
        "complex without facets": _wedge().compute("bounded_subcomplex", algorithm="lp_backtracking"),
    }


def specimens():
    """Pairs of a name and an object. No two share a lazy object."""
    for name, make in SHAPES.items():
        yield f"fresh {name}", make()
        yield f"computed {name}", _computed(make())
    yield "computed without SymPy", _computed(_square(), but=["ehrhart_polynomial", "h_star_vector"])
    for name, operation in OPERATIONS.items():
        yield f"operation {name}", operation(_kite())
    for name, arguments in (ARGUMENTS | dict.fromkeys(OF_THREE.split(), (3,))).items():
        yield f"catalogue {name}", getattr(polytopes, name)(*arguments)
    yield from _values()
    if hasattr(polyshell, "delaunay"):
        yield from _values_since_7d1fe87().items()
    yield "own value", _with_own_value()


def _attribute(value, name):
    try:
        return plain(getattr(value, name))
    except (polyshell.UndefinedError, AttributeError):
        return "undefined"


def plain(value):
    """What a user sees of a value, as builtin data. For a lazy object, that is what it knows."""
    kind = value.__class__.__name__
    if _is_lazy(value):
        return {name: _attribute(value, name) for name in value.known}
    if isinstance(value, Exception):
        return kind, str(value), isinstance(value, ValueError), isinstance(value, OSError)
    if isinstance(value, networkx.Graph):
        return kind, list(value.nodes(data=True)), sorted(value.edges), networkx.is_frozen(value)
    seen = [_attribute(value, name) for name in _ATTRIBUTES.get(kind, "").split()]
    if isinstance(value, Mapping):
        return seen, [(key, plain(item)) for key, item in value.items()]
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, Sequence | Iterator) and not isinstance(value, str) and kind not in _TUPLES:
        return seen, list(map(plain, value))
    return seen or repr(value)


_TUPLES = ("FaceByFacets", "IntegerResult", "LPResult", "Step")


def later(value):
    return [_attribute(value, name) for name in LATER] if _is_lazy(value) else None


def pickles(value):
    """The pickle at each protocol. Below 2, SymPy refuses, and the first release refused faces."""
    found = {}
    for protocol in PROTOCOLS:
        with suppress(*(NotImplementedError, TypeError) * (protocol < 2)):
            found[protocol] = pickle.dumps(value, protocol)
    return found


def _files(folder):
    """Each specimen's file. A value that has no `save` goes into one as a user's property, `keepsake`."""
    path, kept = Path(folder, "saved.json"), []
    for name, value in list(specimens()):
        if hasattr(type(value), "save") and name != "own value":
            value.save(path)
            yield name, (path.read_bytes(), plain(polyshell.load(path)), later(value))
        elif type(value).__module__.startswith("polyshell") and not _is_lazy(value):
            kept.append((name, value))
    polyshell.rule("keepsake")(lambda dim: keepsake)
    for name, keepsake in kept:
        (holder := _kite()).compute("keepsake")
        with suppress(PolyshellError):
            holder.save(path)
            if "keepsake" in polyshell.load(path).known:
                yield f"keepsake {name}", (path.read_bytes(), plain(keepsake), None)


def read_fixture(path):
    """For each name: its file or its pickle at each protocol, what it holds, and what it computes later."""
    with lzma.open(path) as file:
        return pickle.load(file)


if __name__ == "__main__":
    if sys.argv[1] == "pickles":
        fixture = {name: (pickles(value), plain(value), later(value)) for name, value in specimens()}
    else:
        with tempfile.TemporaryDirectory() as scratch:
            fixture = dict(_files(scratch))
    with lzma.open(sys.argv[2], "xb") as file:
        pickle.dump(fixture, file, 4)
