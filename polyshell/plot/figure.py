"""PNG, SVG and PDF, through Matplotlib. It uses no pyplot, and so needs no screen."""

import io
from itertools import groupby
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from polyshell.engine.storable import storable
from polyshell.plot.camera import Stroke, basis, strokes
from polyshell.plot.looks import INK
from polyshell.plot.scene import Drawing, Points, View, extent

_DASHES = (0, (3, 2.5))
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@storable("picture", in_files=False)
class Picture(Figure):
    """A figure that Jupyter shows whether or not pyplot is in use."""

    _chosen_dpi: float | None = None

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", self._chosen_dpi or 90)

    def __repr__(self) -> str:
        return '<picture; to see it outside Jupyter, name a file: plot("out.png") or plot("out.html")>'


def encoded(picture: Figure, format_name: str, dpi: float) -> bytes:
    """The file's bytes, which depend on the picture alone. A picture with a layout keeps its size."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "polyshell"}):
        metadata = _UNDATED.get(format_name)
        box = picture.bbox_inches if picture.get_layout_engine() else "tight"
        picture.savefig(file, format=format_name, dpi=dpi, bbox_inches=box, metadata=metadata)
    return file.getvalue()


def _paint(axes: Any, kind: str, run: list[Stroke], layer: float) -> None:
    """Draw strokes of one kind."""
    shapes, sizes = [s.points for s in run], np.array([s.size for s in run])
    colours = [to_rgba(s.colour, s.opacity) for s in run]
    common: dict[str, Any] = {"zorder": layer}
    if kind == "polygon":
        axes.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors="none", **common))
    elif kind == "segment":
        styles = [_DASHES if s.dashed else "solid" for s in run]
        lines = LineCollection(shapes, colors=colours, linewidths=sizes, linestyles=styles, **common)
        lines.set_capstyle("round")
        axes.add_collection(lines)
    elif kind == "dot":
        axes.scatter(
            *np.vstack(shapes).T, s=sizes**2, c=colours, edgecolors="white", linewidths=sizes / 12, **common
        )
    else:
        for stroke in run:
            _annotate(axes, stroke, {"zorder": layer, "annotation_clip": None if kind == "label" else False})


def _annotate(axes: Any, stroke: Stroke, common: dict[str, Any]) -> None:
    start, end = stroke.points
    if stroke.kind == "arrow":
        look = {"arrowstyle": "-|>", "color": stroke.colour, "lw": stroke.size, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", end, start, arrowprops=look | {"mutation_scale": 14}, **common)
        return
    if stroke.kind == "box":
        box = {"boxstyle": "round,pad=0.3", "fc": "white", "ec": stroke.colour, "lw": 0.8}
        common |= {"ha": "center", "va": "center", "bbox": box, "size": 8}
    else:
        across, upward = (np.sign(end.round(1)) * (abs(end) > 0.5) + 1).astype(int)
        common |= {"ha": ("right", "center", "left")[across], "va": ("top", "center", "bottom")[upward]}
        common |= {"xytext": 7 * end, "textcoords": "offset points", "size": 10}
    axes.annotate(stroke.text, start, color=stroke.colour, **common, **PLAIN_TEXT)


def _show_grid(axes: Any, names: tuple[str, ...], sides: Points) -> None:
    axes.set_xlabel(names[0], **PLAIN_TEXT)
    axes.set_ylabel(names[1], **PLAIN_TEXT)
    for axis, side in zip((axes.xaxis, axes.yaxis), sides, strict=True):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=side >= 3.4, min_n_ticks=1))
    axes.grid(color="#e3e8ee", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelcolor="#55657a", labelsize=9)
    axes.spines[:].set_visible(False)


def _show_tripod(axes: Any, names: tuple[str, ...], view: View, corner: Any, size: float) -> None:
    for name, direction in zip(names, basis(view)[:, :2] * size, strict=True):
        axes.plot(*np.array([corner, corner + direction]).T, color=INK["faint"], lw=0.8, clip_on=False)
        place = corner + direction + 0.3 * size * direction / (np.linalg.norm(direction) or 1)
        axes.text(*place, name, color=INK["faint"], size=8, ha="center", va="center", **PLAIN_TEXT)


def _literal(text: str) -> str:
    """A label that stays plain text in any legend, also in one that the user makes later."""
    return "\N{ZERO WIDTH SPACE}" * text.startswith("_") + text.replace("$", r"\$")


def show_texts(axes: Any, drawing: Drawing, has_ticks: bool) -> None:
    """The title, the legend, and the caption where no ticks tell the scale."""
    listed = [scene for scene in drawing.scenes if scene.look.label]
    for scene in listed:
        look, marker = scene.look, "s" if scene.polygons else "o"
        fill = to_rgba(look.fill(), look.cover("plain")) if scene.polygons else look.ink()
        sample = {"marker": marker, "mfc": fill, "mec": look.ink(), "ms": 10 if scene.polygons else 5}
        line = "-" if not scene.polygons and scene.segments + scene.arrows else ""
        axes.plot([], [], ls=line, color=look.ink(), label=_literal(look.label), **sample)
    if listed:
        beside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False}
        axes.legend(**(beside if isinstance(axes.figure, Picture) else {})).set_zorder(10)
    if drawing.first.caption and not has_ticks:
        small = {"color": INK["faint"], "size": 8, "ha": "center", "va": "top", "textcoords": "offset points"}
        axes.annotate(drawing.first.caption, (0.5, 0), (0, -14), "axes fraction", **small, **PLAIN_TEXT)
    if drawing.title:
        axes.set_title(drawing.title, color=INK["plain"], pad=12, **PLAIN_TEXT)


def _frame(axes: Any, drawing: Drawing, flat: Points, is_first: bool) -> None:
    """Make room for the points. An axis that had no content also gets its grid or its tripod."""
    first = drawing.first
    factors = drawing.factors if first.dim == 2 else np.ones(2)
    size = extent(flat)
    low, high = first.window or (flat.min(axis=0) - 0.07 * size, flat.max(axis=0) + 0.07 * size)
    axes.update_datalim(np.array([low, high]) / factors)
    if is_first and (first.window or isinstance(axes.figure, Picture)):
        axes.margins(0)
    axes.autoscale_view()
    if is_first and first.axes and first.dim == 2:
        _show_grid(axes, first.axes, (high - low) / factors)
    elif is_first and first.axes:
        corners = np.array([low, [high[0], low[1]], [low[0], high[1]], high])
        emptiest = max(corners, key=lambda corner: min(0.2 * size, np.hypot(*(flat - corner).T).min()))
        _show_tripod(axes, first.axes, drawing.view, emptiest, 0.08 * size)


def draw_flat(axes: Any, drawing: Drawing, sets_aspect: bool) -> None:
    """Draw into a two-dimensional axis. One that has content keeps its style."""
    first, is_first = drawing.first, not axes.has_data()
    factors = drawing.factors if first.dim == 2 else np.ones(2)
    for kind, run in groupby(strokes(drawing.scenes, drawing.view), lambda stroke: stroke.kind):
        # A label's second point is a direction on the paper.
        divisors = np.array([factors, (1, 1)]) if kind in ("label", "box") else factors
        # In the plane, no area covers an edge or a dot. In space, the order of painting decides.
        layer = 4 if kind in ("label", "box") else 1.8 if kind == "polygon" and first.dim == 2 else 2
        _paint(axes, kind, [stroke._replace(points=stroke.points / divisors) for stroke in run], layer)
    has_ticks = bool(first.axes) and first.dim == 2
    if sets_aspect:
        fills = first.dim == 2 and first.distortion and first.distortion.fills
        axes.set_aspect("auto" if fills else factors[1] / factors[0])
    if len(points := drawing.points):
        _frame(axes, drawing, points @ basis(drawing.view)[:, :2] if first.dim == 3 else points, is_first)
    if is_first and not has_ticks:
        axes.set_axis_off()
    show_texts(axes, drawing, has_ticks)


def figure(drawing: Drawing) -> Picture:
    size = drawing.size or ((9, 7) if drawing.first.boxed else (5.5, 5.5))
    picture = Picture(figsize=size, dpi=drawing.dpi, layout="compressed" if drawing.size else None)
    picture._chosen_dpi = drawing.dpi
    axes = picture.add_subplot()
    draw_flat(axes, drawing, sets_aspect=True)
    if not axes.axison:
        for artist in (*axes.collections, *axes.lines):
            artist.set_clip_on(False)
    return picture
