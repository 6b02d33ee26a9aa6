"""Exact polyhedral computation. The names in `__all__` are public; every submodule is private.

>>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).n_vertices
3
"""

from importlib import import_module as _import_module
from typing import Any as _Any

# These attach their properties and methods to Polyhedron.
from polyshell import constructions, formats, plot  # noqa: F401
from polyshell.errors import Decline, InputError, PolyshellError, UndefinedError
from polyshell.exact.parallel import set_jobs
from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.rules.extension import prefer, rule

__version__ = "0.1.0"

__all__ = [
    "Arrangement",
    "Decline",
    "Face",
    "InputError",
    "Polyhedron",
    "PolyshellError",
    "UndefinedError",
    "load",
    "polytopes",
    "prefer",
    "rule",
    "set_jobs",
    "tight_span",
    "tropical_polytope",
    "use_cache",
    "use_cluster",
    "voronoi_vertices",
]

# The modules of the names that load at first use.
_HOMES = {
    "Arrangement": "objects.arrangement",
    "load": "formats.files",
    "tight_span": "constructions.metrics",
    "tropical_polytope": "constructions.tropical",
    "use_cache": "formats.cache",
    "use_cluster": "cluster",
    "voronoi_vertices": "constructions.voronoi",
}


def __getattr__(name: str) -> _Any:
    if name == "polytopes":
        return _import_module(f"{__name__}.polytopes")
    if name in _HOMES:
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
