"""Which picture an object gets, and which writer a file gets. Arguments are checked before any work."""

import math
import os
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from polyshell.errors import InputError, PolyshellError, UndefinedError, excerpt, suggestion
from polyshell.formats import atomic
from polyshell.objects.face_lattice import FaceLattice, FacePoset
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.plot import KINDS, exports, layouts
from polyshell.plot.camera import View, best_view
from polyshell.plot.scene import Scene
from polyshell.plot.schlegel import schlegel
from polyshell.plot.shapes import shape
from polyshell.progress import activity, library

_LIBRARIES = {".png": "matplotlib", ".svg": "matplotlib", ".pdf": "matplotlib", ".html": "plotly"}
_EXPORTS = {".tex": exports.latex_document, ".tikz": exports.tikz, ".off": exports.off}


class MissingExtraError(PolyshellError, ImportError):
    """A library of an optional extra is not installed."""


def picture_suffix(path: Any) -> str:
    """The suffix that names the format."""
    name = atomic.path_text(path)
    suffix = os.path.splitext(name.lower())[1]
    if suffix not in _LIBRARIES | _EXPORTS:
        raise InputError(
            f"cannot tell a format from the name {name}; end it in {', '.join(_LIBRARIES | _EXPORTS)}"
        )
    return suffix


def _require(name: str) -> None:
    if find_spec(name) is None:
        root = Path(__file__).parents[2]
        wanted = f'"{root}[plot]"' if (root / "pyproject.toml").exists() else "matplotlib plotly"
        raise MissingExtraError(f"this picture needs {name}, from the extra `plot`: pip install {wanted}")


def _checked_view(view: Any) -> View:
    try:
        azimuth, elevation = map(float, () if isinstance(view, str) else view)
        if math.isfinite(azimuth + elevation):
            return azimuth, elevation
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"view must be an azimuth and an elevation in degrees, not {excerpt(view)}")


def _natural_kind(subject: Any, facet: int | None) -> str:
    if isinstance(subject, FacePoset):
        return "hasse" if isinstance(subject, FaceLattice) or subject._frame.vertices is None else "shape"
    if not has_coordinates(subject._store.values):
        return "hasse"
    return "schlegel" if subject.dim == 4 or facet is not None else "shape"


def scene_of(subject: Any, kind: str | None = None, facet: int | None = None) -> Scene:
    """The scene of a polyhedron, a face lattice or a complex."""
    is_polyhedron = isinstance(subject, Polyhedron)
    kind = kind or _natural_kind(subject, facet)
    if facet is not None and kind != "schlegel":
        raise InputError("facet belongs to Schlegel diagrams only")
    if kind == "hasse":
        if is_polyhedron:
            layouts.require_few(sum(subject.f_vector) + 2, "faces")
        return layouts.hasse(subject.face_lattice if is_polyhedron else subject)
    if isinstance(subject, FaceLattice):
        raise UndefinedError("a face lattice has only its Hasse diagram; plot the polyhedron instead")
    if subject.dim < 0:
        return Scene(np.zeros((0, 2)), title="the empty set")
    if kind == "graph":
        return layouts.graph(subject)
    if kind == "schlegel":
        if not is_polyhedron:
            raise UndefinedError("only a polyhedron has a Schlegel diagram")
        return schlegel(subject, facet)
    if is_polyhedron and subject.dim > 3:
        raise UndefinedError(f"dimension {subject.dim} is too high to draw; try the kind 'graph' or 'hasse'")
    return shape(subject) if is_polyhedron else layouts.cells(subject)


def _one_line(text: Any) -> str:
    return "".join(character if character.isprintable() else " " for character in str(text))


def _chosen_labels(scene: Scene, labels: Any) -> Mapping[int, Any]:
    count = len(scene.dots)
    if labels is None or labels is False:
        return scene.labels if labels is None else {}
    if labels is True:
        return scene.notes if scene.boxed else {i: i for i in range(count)}
    if isinstance(labels, Mapping):
        for index in labels.keys() - range(count):
            raise InputError(f"labels names the vertex {excerpt(index)}, but the picture has {count}")
        return {int(index): text for index, text in labels.items()}
    if not isinstance(labels, Iterable):
        raise InputError(f"labels must be True, False or a text for each vertex, not {excerpt(labels)}")
    texts = dict(enumerate(labels))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} labels for {count} vertices")
    return texts


def draw(subject: Any, path: Any, kind: Any, labels: Any, title: Any, view: Any, facet: Any) -> Any:
    """Write the picture, or without a path return its figure."""
    suffix = ".png" if path is None else picture_suffix(path)
    if kind is not None and kind not in KINDS:
        hint = suggestion(str(kind), KINDS) or f"; it may be {', '.join(KINDS)}"
        raise InputError(f"kind cannot be {excerpt(kind)}{hint}")
    view = None if view is None else _checked_view(view)
    if suffix in _LIBRARIES:
        _require(_LIBRARIES[suffix])
    with activity("drawing"):
        scene = scene_of(subject, kind, facet)
        scene.labels = {i: _one_line(text) for i, text in _chosen_labels(scene, labels).items()}
        scene.title = _one_line(scene.title if title is None else title)
        view = view or (best_view(scene) if scene.dim == 3 else (0, 0))
        if suffix in _EXPORTS:
            content = _EXPORTS[suffix](scene, view).encode()
        elif suffix == ".html":
            library("plotly.io")
            from polyshell.plot.page import page

            content = page(scene, view).encode()
        else:
            library("matplotlib.figure")
            from polyshell.plot.figure import encoded, figure

            if path is None:
                return figure(scene, view)
            content = encoded(figure(scene, view), suffix[1:])
    return atomic.write(path, [content])
