"""Which picture an object gets, and which writer a file gets. Arguments are checked before any work."""

import math
import os
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from polyshell.errors import InputError, PolyshellError, UndefinedError, excerpt, suggestion
from polyshell.objects.arguments import truth_value
from polyshell.objects.face_lattice import FaceLattice, FacePoset
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.plot import KINDS, exports, layouts
from polyshell.plot.aspect import checked_aspect
from polyshell.plot.camera import best_view
from polyshell.plot.charts import Framing
from polyshell.plot.highlights import highlighted
from polyshell.plot.looks import PALETTE, Look, one_line
from polyshell.plot.scene import Distortion, Drawing, Roles, Scene, View, joined, unchanged
from polyshell.plot.schlegel import schlegel
from polyshell.plot.sets import shapes_with_sets
from polyshell.runtime.progress import activity, library
from polyshell.storage import atomic

_LIBRARIES = {".png": "matplotlib", ".svg": "matplotlib", ".pdf": "matplotlib", ".html": "plotly"}
_EXPORTS = {".tex": exports.latex_document, ".tikz": exports.tikz, ".off": exports.off}
_DPI = 150
_MOST_INCHES, _MOST_PIXELS = 200, 200_000_000


class Item(NamedTuple):
    """An object to draw, with the arguments that concern it alone."""

    subject: Any
    look: Look = Look()
    labels: Any = None
    lattice_points: Any = False


class _Earlier(NamedTuple):
    """How a user's axis was drawn into. Later objects follow it, so that they fit the earlier ones."""

    n_objects: int = 0
    view: View | None = None
    distortion: Distortion | None = None
    has_other_content: bool = False


_EARLIER: "WeakKeyDictionary[Any, _Earlier]" = WeakKeyDictionary()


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


def _positive(value: Any, name: str, wanted: str, lengths: tuple[int, ...], most: int) -> list[float]:
    try:
        numbers = list(map(float, value if np.ndim(value) else [value]))
        if len(numbers) in lengths and all(1 <= number <= most for number in numbers):
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be {wanted}, from 1 to {most:,}, not {excerpt(value)}")


def _checked_size(size: Any, dpi: Any, suffix: str) -> tuple[tuple[float, float] | None, float | None]:
    if dpi is not None:
        (dpi,) = _positive(dpi, "dpi", "a number", (1,), 10_000)
    if size is not None:
        sides = _positive(size, "size", "a width and a height in inches", (1, 2), _MOST_INCHES)
        size = sides[0], sides[-1]
    if suffix == ".png" and (pixels := math.prod(size or (6, 6)) * (dpi or _DPI) ** 2) > _MOST_PIXELS:
        raise InputError(f"size and dpi give {pixels:,.0f} pixels; the limit is {_MOST_PIXELS:,}")
    return size, dpi


def _earlier(ax: Any, size: Any, path: Any) -> _Earlier:
    """What was drawn into a user's axis, once that is seen to fit the other arguments."""
    if ax is None:
        return _Earlier()
    if "matplotlib.axes" not in sys.modules or not isinstance(ax, sys.modules["matplotlib.axes"].Axes):
        raise InputError(f"ax must be a Matplotlib axis, not {excerpt(ax)}")
    if size is not None:
        raise InputError("with ax, the size is that of its figure; set it there")
    if path is not None and _LIBRARIES.get(picture_suffix(path)) != "matplotlib":
        raise InputError("with ax, the file must be a .png, .svg or .pdf")
    return _EARLIER.get(ax, _Earlier(has_other_content=True)) if ax.has_data() else _Earlier()


def _natural_kind(subject: Any, facet: int | None) -> str:
    if isinstance(subject, list | PolyhedralSet):
        return "shape"
    if isinstance(subject, FacePoset):
        return "hasse" if isinstance(subject, FaceLattice) or subject._frame.vertices is None else "shape"
    if not has_coordinates(subject._known):
        return "hasse"
    return "schlegel" if subject.dim == 4 or facet is not None else "shape"


def _is_too_high(subject: Any) -> bool:
    """Whether the dimension is too high to draw.

    A bounded complex can still be laid out by its distances, and an unbounded one is drawn modulo its lines.
    """
    if isinstance(subject, list) or subject.dim <= 3:
        return False
    return isinstance(subject, Polyhedron) or (len(subject.rays) > 0 and subject.dim - len(subject.lines) > 3)


def scene_of(
    subject: Any,
    kind: str | None = None,
    facet: int | None = None,
    roles: Roles = unchanged,
    lattice_points: bool = False,
    framing: Framing = Framing(),  # noqa: B008 (it is immutable)
) -> Scene:
    """The scene of one polyhedron, face lattice, complex or list of points."""
    is_polyhedron = isinstance(subject, Polyhedron)
    kind = kind or _natural_kind(subject, facet)
    if facet is not None and kind != "schlegel":
        raise InputError("facet belongs to Schlegel diagrams only")
    if isinstance(subject, PolyhedralSet):
        if kind != "shape":
            raise UndefinedError(f"a polyhedral set has only the kind 'shape', not {kind!r}")
        if subject.dim > 3:
            raise UndefinedError(f"dimension {subject.dim} is too high to draw; draw a projection instead")
    if kind == "shape" and not isinstance(subject, FaceLattice):
        if _is_too_high(subject):
            raise UndefinedError(
                f"dimension {subject.dim} is too high to draw; try the kind 'graph' or 'hasse'"
            )
        return shapes_with_sets([(subject, roles, lattice_points)], framing)[0]
    if lattice_points:
        raise InputError(f"lattice_points belongs to the kind 'shape' only, and this picture is a {kind!r}")
    if kind == "hasse":
        if is_polyhedron:
            layouts.require_few(sum(subject.f_vector) + 2, "faces")
        return layouts.hasse(subject.face_lattice if is_polyhedron else subject, roles)
    if isinstance(subject, FaceLattice):
        raise UndefinedError("a face lattice has only its Hasse diagram; plot the polyhedron instead")
    if subject.dim < 0:
        return Scene(np.zeros((0, 2)), title="the empty set")
    if kind == "graph":
        return layouts.graph(subject, roles)
    if not is_polyhedron:
        raise UndefinedError("only a polyhedron has a Schlegel diagram")
    return schlegel(subject, facet, roles)


def _scenes(items: list[Item], kind: Any, facet: Any, highlight: Any, framing: Framing) -> list[Scene]:
    roles = highlighted(highlight, [item.subject for item in items])
    if len(items) == 1:
        return [scene_of(items[0].subject, kind, facet, roles[0], items[0].lattice_points, framing)]
    for index, item in enumerate(items):
        if _natural_kind(item.subject, None) == "hasse":
            raise UndefinedError(f"objects[{index}] has no shape to draw beside others, only a Hasse diagram")
        if (dim := getattr(item.subject, "dim", 0)) > 3:
            raise UndefinedError(f"objects[{index}] has dimension {dim}; draw a projection of it instead")
    bodies = [(item.subject, own, item.lattice_points) for item, own in zip(items, roles, strict=True)]
    return shapes_with_sets(bodies, framing)


def _completed(look: Look, scene: Scene, place: int, is_alone: bool) -> Look:
    """Each object among several gets a colour of its own, and a solid lets one see what it would hide."""
    is_lit = any(part.role == "highlight" for part in scene.dots + scene.arrows)
    if look.opacity is None and (not is_alone or (scene.solid and (scene.spots or is_lit))):
        look = look._replace(opacity=0.4 if scene.dim == 2 else 0.33 if scene.solid else 0.2)
    return look if look.colour or is_alone else look._replace(colour=PALETTE[place % len(PALETTE)])


def _chosen_labels(scene: Scene, labels: Any) -> Mapping[int, Any]:
    count = len(scene.dots if scene.sites is None else scene.sites)
    if labels is None or labels is False:
        return scene.labels if labels is None else {}
    if labels is True:
        return scene.notes if scene.boxed else {i: i for i in range(count)}
    if isinstance(labels, Mapping):
        for index in labels.keys() - range(count):
            raise InputError(f"labels names the vertex {excerpt(index)}, but the picture has {count}")
        return {int(index): text for index, text in labels.items()}
    if not np.iterable(labels):
        raise InputError(f"labels must be True, False or a text for each vertex, not {excerpt(labels)}")
    texts = dict(enumerate(labels))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} labels for {count} vertices")
    return texts


def _placed_labels(scene: Scene, labels: Any) -> dict[int, str]:
    """The labels of equal sites share their place."""
    texts: dict[int, list[str]] = {}
    for index, text in _chosen_labels(scene, labels).items():
        texts.setdefault(index if scene.sites is None else scene.sites[index], []).append(one_line(text))
    return {place: ", ".join(shared) for place, shared in texts.items()}


def _framing(aspect: Any, suffix: str, ax: Any, earlier: _Earlier) -> Framing:
    if ax is None:
        # Other programs compute with the coordinates of an OFF file.
        return Framing("equal" if aspect is None and suffix == ".off" else aspect)
    is_flat = ax.name != "3d"
    has_limits = is_flat and (np.isfinite(ax.dataLim.get_points()).all() or not ax.get_autoscale_on())
    box = np.sort([ax.get_xlim(), ax.get_ylim()]).T if has_limits else None
    fixed = earlier.distortion if aspect is None else None
    return Framing(aspect, is_shared=True, keeps_axes=not is_flat, fixed=fixed, box=box)


def _content(drawing: Drawing, suffix: str, picture: Any) -> bytes:
    if suffix in _EXPORTS:
        return _EXPORTS[suffix](drawing).encode()
    if suffix == ".html":
        library("plotly.io")
        from polyshell.plot.page import page

        return page(drawing).encode()
    from polyshell.plot.figure import encoded

    return encoded(picture, suffix[1:], drawing.dpi or _DPI)


def _figure(
    drawing: Drawing, ax: Any, earlier: _Earlier, has_view: bool, has_aspect: bool, has_path: bool
) -> Any:
    """A new Matplotlib figure, or that of the user's axis."""
    library("matplotlib.figure")
    from polyshell.plot.figure import check_formulas, draw_flat, figure, show_texts

    if drawing.math:
        check_formulas(drawing)
    if ax is None:
        return figure(drawing, is_for_screen=not has_path)
    if not len(drawing.points):
        show_texts(ax, drawing, has_ticks=True)
    elif ax.name == "3d":
        from polyshell.plot.spatial import draw_in_space

        draw_in_space(ax, drawing, turns=has_view)
    else:
        draw_flat(ax, drawing, has_aspect or not ax.has_data(), earlier.has_other_content)
    return ax.figure.figure


def draw(
    items: list[Item], path: Any, kind: Any, facet: Any, highlight: Any, title: Any,
    view: Any, aspect: Any, size: Any, dpi: Any, ax: Any, math: Any = False,
) -> Any:  # fmt: skip
    """Write the picture. Without a path, return its figure, or the axis that it was drawn into."""
    suffix = ".png" if path is None else picture_suffix(path)
    if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
        hint = suggestion(str(kind), KINDS) or f"; it may be {', '.join(KINDS)}"
        raise InputError(f"kind cannot be {excerpt(kind)}{hint}")
    for item in items:
        if not isinstance(item.lattice_points, bool | np.bool_):
            raise InputError(f"lattice_points must be True or False, not {excerpt(item.lattice_points)}")
    has_formulas = truth_value(math, "math")
    view, aspect = None if view is None else _checked_view(view), checked_aspect(aspect)
    (size, dpi), earlier = _checked_size(size, dpi, suffix), _earlier(ax, size, path)
    if suffix in _LIBRARIES:
        _require(_LIBRARIES[suffix])
    with activity("drawing"):
        scenes = _scenes(items, kind, facet, highlight, _framing(aspect, suffix, ax, earlier))
        for place, (item, scene) in enumerate(zip(items, scenes, strict=True), earlier.n_objects):
            scene.labels = _placed_labels(scene, item.labels)
            scene.look = _completed(item.look, scene, place, len(items) + earlier.n_objects == 1)
        first = scenes[0]
        seen_from = view or earlier.view or (best_view(joined(scenes)) if first.dim == 3 else None)
        if title is None:
            is_unwanted = ax is not None and (ax.get_title() or ax.has_data() or not len(first.points))
            title = "" if is_unwanted else first.title
        drawing = Drawing(scenes, seen_from or (0, 0), one_line(title), size, dpi, has_formulas)
        picture = None
        if _LIBRARIES.get(suffix) == "matplotlib":
            picture = _figure(drawing, ax, earlier, view is not None, aspect is not None, path is not None)
        if ax is not None:
            kept = (
                (seen_from, first.distortion) if len(drawing.points) else (earlier.view, earlier.distortion)
            )
            _EARLIER[ax] = _Earlier(earlier.n_objects + len(items), *kept, earlier.has_other_content)
        if path is None:
            return ax or picture
        content = _content(drawing, suffix, picture)
    return atomic.write(path, [content])
