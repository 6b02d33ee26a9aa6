"""Whether the properties of a loaded object fit together in type and size.

Kernels trust shapes and indices, so these are checked even when the checksum is right. The
mathematics is not: that would be computing it again.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polyshell.engine.lazy import Lazy, store_of
from polyshell.exact.description import Description
from polyshell.exact.family import Family
from polyshell.exact.matrix import LIMIT, height
from polyshell.exact.numbers import Irrational
from polyshell.objects.arguments import MAX_DIMENSION
from polyshell.objects.face import Frame
from polyshell.objects.face_lattice import FacePoset
from polyshell.objects.generator_frame import CellFrame, GeneratorFrame
from polyshell.objects.piece import Cover, Piece
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.statement import Statement
from polyshell.objects.tiling import Tiling
from polyshell.rules.conversion import Contacts
from polyshell.storage.arrays import require

_ROW_KINDS = {"vertices": "points", "rays": "vectors", "lines": "vectors", "lattice_points": "points"}
_ROW_KINDS |= {"facets": "inequalities", "equations": "equations", "hyperplanes": "equations"}
_ROW_KINDS |= {"strict_inequalities": "strict_inequalities"}
_COUNTED = ("vertices", "rays", "lines", "facets", "equations")


def _is_matrix(value: Any, width: int) -> bool:
    if not isinstance(value, np.ndarray) or value.shape[1:] != (width,):
        return False
    if value.dtype == object:
        return all(kind is int or issubclass(kind, Irrational) for kind in set(map(type, value.flat)))
    return value.dtype == np.int64 and height(value) < LIMIT


def _are_names(value: Any, count: int) -> bool:
    return value is None or (type(value) is tuple and len(value) == count and set(map(type, value)) <= {str})


def _are_rows(value: Any, kind: str, width: int) -> bool:
    if not (isinstance(value, Rows) and value._kind == kind and _is_matrix(value._matrix, width)):
        return False
    lead = value._matrix[:, 0]
    right_lead = (lead > 0).all() if kind == "points" else kind != "vectors" or (lead == 0).all()
    return bool(right_lead) and _are_names(value._variables, width - 1)


def _is_description(value: Any, width: int, generators: bool) -> bool:
    if not (isinstance(value, Description) and all(_is_matrix(part, width) for part in value)):
        return False
    lead = value.rows[:, 0]
    has_point = (lead != 0).any() or not sum(map(len, value))
    return not generators or bool(has_point and (lead >= 0).all() and (value.linear[:, 0] == 0).all())


def _are_pairs(value: Any, count: int | None) -> bool:
    """Whether it is an array of pairs of indices below `count`."""
    if not _is_matrix(value, 2) or value.dtype != np.int64:
        return False
    return bool(value.min(initial=0) >= 0 and (count is None or value.max(initial=-1) < count))


def _width(rows: Any) -> int:
    return rows._matrix.shape[1] if isinstance(rows, Rows) and rows._matrix.ndim == 2 else 0


def _is_cell_frame(frame: Any) -> bool:
    if not (isinstance(frame, CellFrame) and isinstance(frame.cells, Family) and _width(frame.vertices)):
        return False
    names, cells = ("vertices", "rays", "lines"), frame.cells
    are_rows = all(_fits(name, getattr(frame, name), _width(frame.vertices)) for name in names)
    return bool(are_rows and cells.universe == frame.n_generators and len(cells) and cells.sizes.all())


def _is_sound_tiling(tiling: Tiling) -> bool:
    parts = tiling._parts()
    if "points" in parts:
        points, heights = parts["points"], parts.get("heights")
        fitting = heights is None or (_are_rows(heights, "points", 2) and len(heights) == len(points))
        if (cells := parts.get("cells")) is not None:
            fitting = bool(len(cells) and cells.sizes.all() and cells.members.max() < len(points))
        return bool(
            _width(points) and _are_rows(points, "points", _width(points)) and len(points) and fitting
        )
    frame, walls = parts["frame"], parts["walls"]
    return _is_cell_frame(frame) and isinstance(walls, Family) and walls.universe == frame.n_generators


def is_sound_poset(poset: FacePoset) -> bool:
    if isinstance(poset, Tiling):
        return _is_sound_tiling(poset)
    frame, members, dims = poset._frame, poset._members, poset._dims
    if isinstance(frame, CellFrame):
        is_frame = _is_cell_frame(frame)
    elif isinstance(frame, GeneratorFrame):
        is_frame = all(isinstance(rows, Rows) for rows in frame._parts().values())
    else:
        is_frame = isinstance(frame, Frame) and isinstance(frame.incidences, Family)
    if not (is_frame and isinstance(members, Family)):
        return False
    if not (isinstance(dims, np.ndarray) and dims.dtype.kind == "i" and dims.shape == (len(members),)):
        return False
    rising = len(dims) and dims[0] == -1 and (np.diff(dims) >= 0).all() and dims[-1] <= MAX_DIMENSION
    return bool(rising and members.universe == frame.n_generators and _are_pairs(poset._arcs, len(dims)))


def _is_piece(value: Any, width: int) -> bool:
    if not (isinstance(value, Piece) and _is_matrix(value.rows, width)):
        return False
    flags = value.is_strict
    return isinstance(flags, np.ndarray) and flags.dtype == bool and flags.shape == value.rows.shape[:1]


def _fits(name: str, value: Any, width: int) -> bool:
    """Whether a property has its type, and its width."""
    if name in _ROW_KINDS:
        return _are_rows(value, _ROW_KINDS[name], width)
    if name in ("h_description", "v_description"):
        return _is_description(value, width, name == "v_description")
    if name == "row_labels":
        return type(value) is tuple and len(value) == 2 and all(type(labels) is tuple for labels in value)
    if name == "statement":
        return isinstance(value, Statement) and all(
            _is_matrix(system.rows, width) and _is_matrix(system.linear, width)
            for system in filter(None, map(value.system, "HV"))
        )
    if name == "variables":
        return _are_names(value, width - 1)
    if name == "incidences":
        return isinstance(value, Sets) and isinstance(value._family, Family)
    if name in (
        "face_lattice",
        "bounded_subcomplex",
        "normal_fan",
        "inner_normal_fan",
        "face_fan",
        "cell_complex",
    ):
        return isinstance(value, FacePoset) and is_sound_poset(value)
    if name == "cover":
        return (
            isinstance(value, Cover)
            and type(value.is_disjoint) is bool
            and _fits("partition", value.pieces, width)
        )
    if name == "partition":
        return type(value) is tuple and all(_is_piece(piece, width) for piece in value)
    if name == "regions":
        return type(value) is tuple and all(isinstance(region, Polyhedron) for region in value)
    if name == "dim":
        return type(value) is int and -1 <= value < (width or MAX_DIMENSION)
    if name.removeprefix("n_") in (*_COUNTED, "regions"):
        return type(value) is int and value >= 0
    if name == "f_vector":
        return type(value) is tuple and set(map(type, value)) <= {int}
    return True


def _count(known: Mapping[str, Any], name: str) -> int | None:
    count = len(known[name]) if name in known else known.get(f"n_{name}")
    require(known.get(f"n_{name}", count) == count, f"n_{name} disagrees with {name}")
    return count


def _are_contacts(value: Any, results: int | None, width: int) -> bool:
    if not (isinstance(value, Contacts) and _is_matrix(value.rows, width)):
        return False
    rows, tight, order = value
    if tight is None or order is None:
        return True
    if not (isinstance(tight, Family) and isinstance(order, np.ndarray) and order.dtype.kind == "i"):
        return False
    in_range = order.ndim == 1 and ((order >= 0) & (order < len(tight))).all()
    return bool(in_range and results in (None, len(order)) and tight.universe == len(rows))


def _check_indices(known: Mapping[str, Any]) -> None:
    count = {name: _count(known, name) for name in _COUNTED}
    vertices, rays = count["vertices"], count["rays"]
    generators = None if vertices is None or rays is None else vertices + rays
    for name, results in (("h_contacts", generators), ("v_contacts", count["facets"])):
        width = known.get("ambient_dim", 0) + 1
        require(name not in known or _are_contacts(known[name], results, width), f"{name} is malformed")
    if "incidences" in known:
        family = known["incidences"]._family
        require(count["facets"] in (None, len(family)), "incidences disagree with the facets")
        least = (vertices or 0) + (rays or 0)
        fits = family.universe >= least if None in (vertices, rays) else family.universe == least
        require(fits, "incidences disagree with the vertices and rays")
        vertices = family.universe if vertices is None else vertices
    for name, ends in (("edges", vertices), ("ridges", count["facets"])):
        require(name not in known or _are_pairs(known[name], ends), f"{name} is malformed")


def check(loaded: Lazy) -> None:
    """Raise InputError unless the object is sound."""
    store = store_of(loaded)
    known, given = store.values, store.given
    require(given, f"nothing defines the {loaded._book.noun}")
    width = 0
    if "incidences" not in given or "ambient_dim" in known:
        dimension = known.get("ambient_dim")
        require(type(dimension) is int and 0 <= dimension <= MAX_DIMENSION, "ambient_dim is malformed")
        if isinstance(loaded, Polyhedron):
            sides = {"h_description", "v_description", "incidences"}
            defined = "variables" in known and not sides.isdisjoint(given)
        elif isinstance(loaded, PolyhedralSet):
            defined = "variables" in known and "cover" in given
        else:
            defined = "hyperplanes" in given
        require(defined, f"nothing defines the {loaded._book.noun}")
        width = known["ambient_dim"] + 1
    for name, value in known.items():
        require(_fits(name, value, width), f"{name} is malformed")
    _check_indices(known)
