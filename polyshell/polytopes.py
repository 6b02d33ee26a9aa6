"""The catalogue of named polytopes. Each function's help gives its coordinates."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from polyshell.catalogue.archimedean import (
    buckyball,
    cuboctahedron,
    great_rhombicuboctahedron,
    icosidodecahedron,
    rhombicosidodecahedron,
    small_rhombicuboctahedron,
    snub_cube,
    snub_dodecahedron,
    truncated_cube,
    truncated_dodecahedron,
    truncated_icosidodecahedron,
    truncated_octahedron,
    truncated_tetrahedron,
)
from polyshell.catalogue.combinatorial import (
    Bell_polytope,
    Birkhoff_polytope,
    associahedron,
    cut_polytope,
    metric_polytope,
    newton_polytope,
    no_signalling_polytope,
    order_polytope,
    permutahedron,
)
from polyshell.catalogue.dwarfed import dwarfed_cube
from polyshell.catalogue.metrics import metric_polyhedron, random_metric, thrackle_metric
from polyshell.catalogue.networks import (
    Gelfand_Tsetlin_polytope,
    flow_polytope,
    matroid_polytope,
    transportation_polytope,
)
from polyshell.catalogue.orbits import orbit_polytope, wythoff
from polyshell.catalogue.random_points import random_01, random_box, random_sphere
from polyshell.catalogue.regular import (
    dodecahedron,
    icosahedron,
    one_hundred_twenty_cell,
    regular_polygon,
    six_hundred_cell,
)
from polyshell.catalogue.standard import (
    cross_polytope,
    cube,
    cyclic,
    hypersimplex,
    klee_minty_cube,
    octahedron,
    simplex,
    tetrahedron,
    twenty_four_cell,
    zero_one_cube,
)
from polyshell.catalogue.tropical import tropical_cyclic, tropical_permutohedron
from polyshell.catalogue.zonotope import zonotope
from polyshell.errors import UnknownPropertyError as _Unknown
from polyshell.errors import suggestion as _suggestion

__all__ = [
    "Bell_polytope",
    "Birkhoff_polytope",
    "Gelfand_Tsetlin_polytope",
    "associahedron",
    "buckyball",
    "cross_polytope",
    "cube",
    "cuboctahedron",
    "cut_polytope",
    "cyclic",
    "dodecahedron",
    "dwarfed_cube",
    "flow_polytope",
    "great_rhombicuboctahedron",
    "hypersimplex",
    "icosahedron",
    "icosidodecahedron",
    "klee_minty_cube",
    "matroid_polytope",
    "metric_polyhedron",
    "metric_polytope",
    "newton_polytope",
    "no_signalling_polytope",
    "octahedron",
    "one_hundred_twenty_cell",
    "orbit_polytope",
    "order_polytope",
    "permutahedron",
    "random_01",
    "random_box",
    "random_metric",
    "random_sphere",
    "regular_polygon",
    "rhombicosidodecahedron",
    "simplex",
    "six_hundred_cell",
    "small_rhombicuboctahedron",
    "snub_cube",
    "snub_dodecahedron",
    "tetrahedron",
    "thrackle_metric",
    "transportation_polytope",
    "tropical_cyclic",
    "tropical_permutohedron",
    "truncated_cube",
    "truncated_dodecahedron",
    "truncated_icosidodecahedron",
    "truncated_octahedron",
    "truncated_tetrahedron",
    "twenty_four_cell",
    "wythoff",
    "zero_one_cube",
    "zonotope",
]

_ELSEWHERE = {
    "bell": "Bell_polytope",
    "birkhoff": "Birkhoff_polytope",
    "cross": "cross_polytope",
    "cyclic_polytope": "cyclic",
    "hypercube": "cube",
    "n_gon": "regular_polygon",
    "rand01": "random_01",
    "rhombicuboctahedron": "small_rhombicuboctahedron",
    "truncated_cuboctahedron": "great_rhombicuboctahedron",
    "truncated_icosahedron": "buckyball",
    "unit_cube": "zero_one_cube",
}


def _refuse(name: str) -> object:
    hint = f"; did you mean {_ELSEWHERE[name]}?" if name in _ELSEWHERE else _suggestion(name, __all__)
    raise _Unknown(f"polytopes has no {name!r}{hint}")


if not _TYPE_CHECKING:
    __getattr__ = _refuse
