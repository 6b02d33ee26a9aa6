"""Exact polyhedral computation. The names in `__all__` are public; every submodule is private.

>>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).n_vertices
3
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from polyshell import rules as _rules  # noqa: F401 (it lists the files that hold the rules)
from polyshell.errors import Decline, InputError, PolyshellError, UndefinedError
from polyshell.methods.user_rules import prefer, rule
from polyshell.objects.polyhedron import Polyhedron
from polyshell.runtime import fingerprint as _fingerprint  # noqa: F401 (it notes the time of this import)
from polyshell.runtime.parallel import set_jobs
from polyshell.storage import old_names as _old_names

if _TYPE_CHECKING:
    from polyshell import polytopes
    from polyshell.catalogue.metrics import tight_span
    from polyshell.catalogue.tropical import tropical_polytope
    from polyshell.catalogue.voronoi import delaunay, regular_subdivision, voronoi_diagram, voronoi_vertices
    from polyshell.formats.files import load
    from polyshell.objects.arrangement import Arrangement
    from polyshell.objects.face import Face
    from polyshell.plot.together import plot_together
    from polyshell.runtime.cluster import use_cluster
    from polyshell.storage.cache import use_cache
    from polyshell.text.source import FileWarning

_old_names.install()

__version__ = "0.1.0"

__all__ = [
    "Arrangement",
    "Decline",
    "Face",
    "FileWarning",
    "InputError",
    "Polyhedron",
    "PolyshellError",
    "UndefinedError",
    "delaunay",
    "load",
    "plot_together",
    "polytopes",
    "prefer",
    "regular_subdivision",
    "rule",
    "set_jobs",
    "tight_span",
    "tropical_polytope",
    "use_cache",
    "use_cluster",
    "voronoi_diagram",
    "voronoi_vertices",
]

# The modules of the names that load at first use.
_HOMES = {
    "_restore": "storage.pickles",  # Every pickle names it.
    "Arrangement": "objects.arrangement",
    "Face": "objects.face",
    "FileWarning": "text.source",
    "delaunay": "catalogue.voronoi",
    "load": "formats.files",
    "plot_together": "plot.together",
    "regular_subdivision": "catalogue.voronoi",
    "tight_span": "catalogue.metrics",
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
