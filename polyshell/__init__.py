"""Exact polyhedral computation. The names in `__all__` are public; every submodule is private.

>>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).n_vertices
3
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import Any as _Any

from polyshell.errors import Decline, InputError, PolyshellError, UndefinedError
from polyshell.exact.parallel import set_jobs
from polyshell.objects.polyhedron import Polyhedron
from polyshell.rules.extension import prefer, rule

__version__ = "0.1.0"

# Importing these attaches their methods to Polyhedron.
for _package in ("constructions", "formats", "plot"):
    if _find_spec(f"{__name__}.{_package}"):
        _import_module(f"{__name__}.{_package}")

_HOMES = {
    "Arrangement": "objects.arrangement",
    "Face": "objects.face",
    "load": "formats.files",
    "tight_span": "constructions.metrics",
    "tropical_polytope": "constructions.tropical",
    "use_cache": "formats.cache",
    "use_cluster": "cluster",
    "voronoi_vertices": "constructions.voronoi",
}

__all__ = [
    "Decline",
    "InputError",
    "Polyhedron",
    "PolyshellError",
    "UndefinedError",
    "prefer",
    "rule",
    "set_jobs",
]


def __getattr__(name: str) -> _Any:
    if name == "polytopes":
        return _import_module(f"{__name__}.polytopes")
    if name in _HOMES:
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
