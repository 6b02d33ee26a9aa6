"""The catalogue of named polytopes. Each function's help gives its coordinates."""

from polyshell.constructions.combinatorial import (
    Birkhoff_polytope,
    associahedron,
    cut_polytope,
    metric_polytope,
    newton_polytope,
    order_polytope,
    permutahedron,
)
from polyshell.constructions.dwarfed import dwarfed_cube
from polyshell.constructions.metrics import metric_polyhedron, random_metric, thrackle_metric
from polyshell.constructions.random_points import random_01, random_box, random_sphere
from polyshell.constructions.regular import (
    dodecahedron,
    icosahedron,
    one_hundred_twenty_cell,
    regular_polygon,
    six_hundred_cell,
)
from polyshell.constructions.standard import (
    cross_polytope,
    cube,
    cyclic,
    hypersimplex,
    klee_minty_cube,
    simplex,
    twenty_four_cell,
)
from polyshell.constructions.tropical import tropical_cyclic, tropical_permutohedron
from polyshell.constructions.zonotope import zonotope
from polyshell.errors import UnknownPropertyError as _Unknown
from polyshell.errors import suggestion as _suggestion

__all__ = [
    "Birkhoff_polytope",
    "associahedron",
    "cross_polytope",
    "cube",
    "cut_polytope",
    "cyclic",
    "dodecahedron",
    "dwarfed_cube",
    "hypersimplex",
    "icosahedron",
    "klee_minty_cube",
    "metric_polyhedron",
    "metric_polytope",
    "newton_polytope",
    "one_hundred_twenty_cell",
    "order_polytope",
    "permutahedron",
    "random_01",
    "random_box",
    "random_metric",
    "random_sphere",
    "regular_polygon",
    "simplex",
    "six_hundred_cell",
    "thrackle_metric",
    "tropical_cyclic",
    "tropical_permutohedron",
    "twenty_four_cell",
    "zonotope",
]

_ELSEWHERE = {
    "birkhoff": "Birkhoff_polytope",
    "cross": "cross_polytope",
    "cyclic_polytope": "cyclic",
    "hypercube": "cube",
    "n_gon": "regular_polygon",
    "octahedron": "cross_polytope(3)",
    "rand01": "random_01",
    "tetrahedron": "simplex(3)",
}


def __getattr__(name: str) -> object:
    hint = f"; did you mean {_ELSEWHERE[name]}?" if name in _ELSEWHERE else _suggestion(name, __all__)
    raise _Unknown(f"polytopes has no {name!r}{hint}")
