"""Exact polyhedral computation. The names in `__all__` are public; every submodule is private.

>>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).n_vertices
3
"""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from polyshell import old_names as _old_names
from polyshell import rules as _rules  # noqa: F401 (it lists the files that hold the rules)
from polyshell.errors import (
    Decline,
    FileError,
    InputError,
    OutOfMemoryError,
    PolyshellError,
    UndefinedError,
    UnknownKeywordError,
    UnknownPropertyError,
)
from polyshell.methods.user_rules import prefer, rule
from polyshell.objects.polyhedron import Polyhedron
from polyshell.runtime import fingerprint as _fingerprint  # noqa: F401 (it notes the time of this import)
from polyshell.runtime.parallel import set_jobs

if _TYPE_CHECKING:
    from polyshell import polytopes
    from polyshell.catalogue.hypersurfaces import TropicalHypersurface, tropical_hypersurface
    from polyshell.catalogue.metrics import DistanceMatrix, tight_span
    from polyshell.catalogue.triangulations import random_triangulation, secondary_polytope, triangulations
    from polyshell.catalogue.tropical import tropical_polytope
    from polyshell.catalogue.voronoi import delaunay, regular_subdivision, voronoi_diagram, voronoi_vertices
    from polyshell.formats.files import load
    from polyshell.formats.lists import load_all
    from polyshell.methods.integrals import mixed_volume
    from polyshell.methods.latex import latex
    from polyshell.objects.arrangement import Arrangement
    from polyshell.objects.arrays import Arrays
    from polyshell.objects.complex import LabelledComplex, PolyhedralComplex
    from polyshell.objects.ellipsoid import Ellipsoid
    from polyshell.objects.estimates import Sample, VolumeEstimate
    from polyshell.objects.face import Face, FaceByFacets
    from polyshell.objects.face_lattice import FaceLattice, FlagVector
    from polyshell.objects.face_stream import FaceStream
    from polyshell.objects.in_lattice import AffineLattice, InLattice
    from polyshell.objects.integer_result import IntegerResult
    from polyshell.objects.objective import Objective
    from polyshell.objects.optimization_result import LPResult
    from polyshell.objects.orbits import Orbit, Orbits
    from polyshell.objects.parametric import (
        AffineFunction,
        ParametricPiece,
        ParametricSolution,
        QuadraticFunction,
    )
    from polyshell.objects.polyhedral_set import PolyhedralSet, Supremum
    from polyshell.objects.projective_map import ProjectiveMap
    from polyshell.objects.quasipolynomial import QuasiPolynomial
    from polyshell.objects.rows import Rows, Sets
    from polyshell.objects.shapes import Ball, Box
    from polyshell.objects.subdivision import Subdivision, VoronoiDiagram
    from polyshell.objects.tiling import Fan, Tiling
    from polyshell.plot.together import plot_together
    from polyshell.runtime.cluster import use_cluster
    from polyshell.storage.cache import use_cache
    from polyshell.text.source import FileWarning

_old_names.install()

__version__ = "0.1.0"

__all__ = [
    "AffineFunction",
    "AffineLattice",
    "Arrangement",
    "Arrays",
    "Ball",
    "Box",
    "Decline",
    "DistanceMatrix",
    "Ellipsoid",
    "Face",
    "FaceByFacets",
    "FaceLattice",
    "FaceStream",
    "Fan",
    "FileError",
    "FileWarning",
    "FlagVector",
    "InLattice",
    "InputError",
    "IntegerResult",
    "LPResult",
    "LabelledComplex",
    "Objective",
    "Orbit",
    "Orbits",
    "OutOfMemoryError",
    "ParametricPiece",
    "ParametricSolution",
    "PolyhedralComplex",
    "PolyhedralSet",
    "Polyhedron",
    "PolyshellError",
    "ProjectiveMap",
    "QuadraticFunction",
    "QuasiPolynomial",
    "Rows",
    "Sample",
    "Sets",
    "Subdivision",
    "Supremum",
    "Tiling",
    "TropicalHypersurface",
    "UndefinedError",
    "UnknownKeywordError",
    "UnknownPropertyError",
    "VolumeEstimate",
    "VoronoiDiagram",
    "delaunay",
    "latex",
    "load",
    "load_all",
    "mixed_volume",
    "plot_together",
    "polytopes",
    "prefer",
    "random_triangulation",
    "regular_subdivision",
    "rule",
    "secondary_polytope",
    "set_jobs",
    "tight_span",
    "triangulations",
    "tropical_hypersurface",
    "tropical_polytope",
    "use_cache",
    "use_cluster",
    "voronoi_diagram",
    "voronoi_vertices",
]

# The types of results. Their names serve `isinstance` and annotations; their constructors are private.
_RESULT_TYPES = {
    "AffineLattice": "objects.in_lattice",
    "InLattice": "objects.in_lattice",
    "Arrays": "objects.arrays",
    "Ball": "objects.shapes",
    "Box": "objects.shapes",
    "DistanceMatrix": "catalogue.metrics",
    "Sample": "objects.estimates",
    "VolumeEstimate": "objects.estimates",
    "Ellipsoid": "objects.ellipsoid",
    "FaceByFacets": "objects.face",
    "FaceLattice": "objects.face_lattice",
    "FaceStream": "objects.face_stream",
    "FlagVector": "objects.face_lattice",
    "IntegerResult": "objects.integer_result",
    "LPResult": "objects.optimization_result",
    "LabelledComplex": "objects.complex",
    "Objective": "objects.objective",
    "Orbit": "objects.orbits",
    "Orbits": "objects.orbits",
    "AffineFunction": "objects.parametric",
    "ParametricSolution": "objects.parametric",
    "ParametricPiece": "objects.parametric",
    "QuadraticFunction": "objects.parametric",
    "ProjectiveMap": "objects.projective_map",
    "QuasiPolynomial": "objects.quasipolynomial",
    "Rows": "objects.rows",
    "Sets": "objects.rows",
    "Supremum": "objects.polyhedral_set",
    "Tiling": "objects.tiling",
    "TropicalHypersurface": "catalogue.hypersurfaces",
    "VoronoiDiagram": "objects.subdivision",
}

# The modules of the names that load at first use.
_HOMES = _RESULT_TYPES | {
    "_restore": "storage.pickles",  # Every pickle names it.
    "Arrangement": "objects.arrangement",
    "Face": "objects.face",
    "Fan": "objects.tiling",
    "FileWarning": "text.source",
    "PolyhedralComplex": "objects.complex",
    "PolyhedralSet": "objects.polyhedral_set",
    "Subdivision": "objects.subdivision",
    "delaunay": "catalogue.voronoi",
    "latex": "methods.latex",
    "mixed_volume": "methods.integrals",
    "load": "formats.files",
    "load_all": "formats.lists",
    "plot_together": "plot.together",
    "random_triangulation": "catalogue.triangulations",
    "regular_subdivision": "catalogue.voronoi",
    "secondary_polytope": "catalogue.triangulations",
    "tight_span": "catalogue.metrics",
    "triangulations": "catalogue.triangulations",
    "tropical_hypersurface": "catalogue.hypersurfaces",
    "tropical_polytope": "catalogue.tropical",
    "use_cache": "storage.cache",
    "use_cluster": "runtime.cluster",
    "voronoi_diagram": "catalogue.voronoi",
    "voronoi_vertices": "catalogue.voronoi",
}


def _import(name: str) -> _Any:
    if name == "polytopes":
        return _import_module(f"{__name__}.polytopes")
    if name in _HOMES:
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not _TYPE_CHECKING:
    __getattr__ = _import


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if "IPython" in _sys.modules:
    _import_module(f"{__name__}.shell.notebook").install()
