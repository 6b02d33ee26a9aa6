"""The catalogue of named polytopes. Each function's help gives its coordinates."""

from polyshell.constructions.dwarfed import dwarfed_cube
from polyshell.constructions.metrics import metric_polyhedron, random_metric, thrackle_metric
from polyshell.constructions.regular import (
    dodecahedron,
    icosahedron,
    one_hundred_twenty_cell,
    regular_polygon,
    six_hundred_cell,
)
from polyshell.constructions.standard import cross_polytope, cube, cyclic, simplex
from polyshell.constructions.tropical import tropical_cyclic, tropical_permutohedron

__all__ = [
    "cross_polytope",
    "cube",
    "cyclic",
    "dodecahedron",
    "dwarfed_cube",
    "icosahedron",
    "metric_polyhedron",
    "one_hundred_twenty_cell",
    "random_metric",
    "regular_polygon",
    "simplex",
    "six_hundred_cell",
    "thrackle_metric",
    "tropical_cyclic",
    "tropical_permutohedron",
]
