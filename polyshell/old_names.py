"""The private names in the pickles of the first release, and what each of them means today.

`pickle.load` imports a module and takes a name from it. If a module of this table is gone, a finder at
the end of `sys.meta_path` supplies one that has the old names. A module that still exists is left alone.
If it loses a name of the table, it must call `keep_old_names`. A named tuple of the table that changes its
fields must change its name or its module too. A test checks both.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ERRORS = "Decline InputError OutOfMemoryError PolyshellError UndefinedError UnknownPropertyError"
_CONSTRUCTIONS = """combinatorial cuts dwarfed maps metrics polarity products random_points regular standard
sums tropical voronoi zonotope"""

# The name * stands for all others. The meaning of a name is one of these:
# - a tag, or for a named tuple a pair of its tag and the fields that it had;
# - "public": the function or class of the same name in `polyshell`, `polytopes` or `Polyhedron`;
# - "error": the error class of the same name;
# - "scratch": a named tuple of work in progress, which is dropped and computed again if needed.
OLD_NAMES: dict[str, dict[str, str | tuple[str, str]]] = {
    **{f"constructions.{name}": {"*": "public"} for name in _CONSTRUCTIONS.split()},
    "algorithms.faces.combinatorics": {"Combinatorics": "scratch"},
    "algorithms.hull.cone": {"Description": ("description", "rows linear")},
    "algorithms.measures.pulling": {"Level": "scratch"},
    "algorithms.measures.tower": {"Tower": "scratch"},
    "cluster": {"use_cluster": "public"},
    "constructions.metrics": {"DistanceMatrix": "distance_matrix", "*": "public"},
    "engine.reports": {"History": "history", "Known": "known", "Text": "text"},
    "engine.store": {"Step": ("step", "rule algorithm gives seconds note")},
    "errors": dict.fromkeys(_ERRORS.split(), "error"),
    "exact.family": {"Family": "family"},
    "exact.field_element": {"from_data": "algebraic"},
    "exact.parallel": {"set_jobs": "public"},
    "formats.atomic": {"FileError": "error"},
    "formats.cache": {"use_cache": "public"},
    "formats.files": {"load": "public"},
    "formats.source": {"LineError": "error"},
    "formats.stores": {"UnknownFormError": "error", "UnsavableError": "error"},
    "objects.arrangement": {"Arrangement": "public"},
    "objects.complex": {"BoundedSubcomplex": "bounded_subcomplex", "LabelledComplex": "labelled_complex"},
    "objects.face": {
        "Face": "public",
        "Frame": ("frame", "incidences n_vertices vertices rays lines facets"),
    },
    "objects.face_lattice": {"FaceLattice": "face_lattice", "FlagVector": "flag_vector"},
    "objects.lp_result": {"LPResult": ("lp_result", "status value point certificate constraints")},
    "objects.polyhedron": {"Polyhedron": "public"},
    "objects.projective_map": {"ProjectiveMap": "projective_map"},
    "objects.rows": {"Rows": "rows", "Sets": "sets"},
    "plot.figure": {"Picture": "picture"},
    "plot.pictures": {"MissingExtraError": "error"},
    "rules.backtracking": {"FaceByFacets": ("face_by_facets", "dim facet_indices is_bounded")},
    "rules.conversion": {"Contacts": ("contacts", "rows tight order")},
}
_MODULES = {f"polyshell.{name}": names for name, names in OLD_NAMES.items()}
_PACKAGES = {name.rpartition(".")[0] for name in _MODULES} - {"polyshell"}


def _attribute(module: str, name: str) -> Any:
    meaning = _MODULES[module].get(name) or _MODULES[module].get("*")
    if meaning is None or name.startswith("_"):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return import_module("polyshell.storage.old_objects").stand_in(name, meaning)


def keep_old_names(module: str) -> None:
    """Let a module answer for those of its names in the table that it no longer has."""
    vars(sys.modules[module])["__getattr__"] = partial(_attribute, module)


class _GoneModules:
    """The finder and loader of the table's modules. Python asks it only after all others have failed."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name in _MODULES or name in _PACKAGES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in _MODULES:
            keep_old_names(module.__name__)


def install() -> None:
    """Make the modules that are gone importable. Python imports `polyshell` before any of them."""
    if not any(type(finder).__module__ == __name__ for finder in sys.meta_path):
        sys.meta_path.append(_GoneModules())
