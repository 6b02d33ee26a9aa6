"""PNG, SVG and PDF, through Matplotlib. A file needs no pyplot, and so no screen."""

import io
import sys
from itertools import groupby
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from polyshell.engine.storable import storable
from polyshell.errors import InputError, excerpt
from polyshell.plot.camera import Stroke, basis, strokes
from polyshell.plot.looks import INK
from polyshell.plot.scene import Drawing, Points, View, extent
from polyshell.runtime.progress import library

_DASHES = (0, (3, 2.5))
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@storable("picture", in_files=False)
class Picture(Figure):
    """A figure that Jupyter shows whether or not pyplot is in use."""

    _chosen_dpi: float | None = None

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", self._chosen_dpi or 90)

    def _repr_mimebundle_(self, **_: Any) -> None:
        """Jupyter is showing it now, so pyplot must not show it again at the end of the cell."""
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(self)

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


def text_style(drawing: Drawing) -> dict[str, Any]:
    return {"parse_math": drawing.math, "usetex": False}


def check_formulas(drawing: Drawing) -> None:
    """Matplotlib would complain of a wrong formula only when the figure is shown."""
    texts = [drawing.title, *(drawing.first.axes or ())]
    for text in texts + [text for s in drawing.scenes for text in (s.look.label, *s.labels.values())]:
        try:
            if "$" in text and (text.count("$") - text.count(r"\$")) % 2 == 0:
                MathTextParser("path").parse(text)
        except ValueError:
            raise InputError(f"Matplotlib cannot typeset the formula in {excerpt(text)}") from None


def _paint(axes: Any, kind: str, run: list[Stroke], layer: float, style: dict[str, Any]) -> None:
    """Draw strokes of one kind."""
    shapes, sizes = [s.points for s in run], np.array([s.size for s in run])
    colours = [to_rgba(s.colour, s.opacity) for s in run]
    common: dict[str, Any] = {"zorder": layer}
    if kind == "polygon":
        axes.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors="none", **common))
    elif kind == "segment":
        styles = [_DASHES if s.dashed else s.pattern for s in run]
        lines = LineCollection(shapes, colors=colours, linewidths=sizes, linestyles=styles, **common)
        lines.set_capstyle("round")
        axes.add_collection(lines)
    elif kind == "dot":
        hollow, white = np.array([[s.hollow] for s in run]), np.ones(4)
        look = {"c": np.where(hollow, white, colours), "edgecolors": np.where(hollow, colours, white)}
        widths = sizes / np.where(hollow[:, 0], 5, 12)
        axes.scatter(*np.vstack(shapes).T, s=sizes**2, linewidths=widths, **look, **common)
    else:
        for stroke in run:
            _annotate(
                axes, stroke, {"zorder": layer, "annotation_clip": None if kind == "label" else False}, style
            )


def _annotate(axes: Any, stroke: Stroke, common: dict[str, Any], style: dict[str, Any]) -> None:
    start, end = stroke.points
    if stroke.kind == "arrow":
        look = {"arrowstyle": "-|>", "color": stroke.colour, "lw": stroke.size, "shrinkA": 0, "shrinkB": 0}
        look |= {"mutation_scale": 14, "linestyle": stroke.pattern}
        arrow = axes.annotate("", end, start, arrowprops=look, **common)
        if not isinstance(axes.figure, Picture):
            arrow.arrow_patch.set_clip_box(axes.bbox)
            arrow.set_in_layout(False)
        return
    if stroke.kind == "box":
        box = {"boxstyle": "round,pad=0.3", "fc": "white", "ec": stroke.colour, "lw": 0.8}
        common |= {"ha": "center", "va": "center", "bbox": box, "size": 8}
    else:
        across, upward = (np.sign(end.round(1)) * (abs(end) > 0.5) + 1).astype(int)
        common |= {"ha": ("right", "center", "left")[across], "va": ("top", "center", "bottom")[upward]}
        common |= {"xytext": 7 * end, "textcoords": "offset points", "size": 10}
    axes.annotate(stroke.text, start, color=stroke.colour, **common, **style)


def _show_grid(axes: Any, names: tuple[str, ...], sides: Points, style: dict[str, Any]) -> None:
    axes.set_xlabel(names[0], **style)
    axes.set_ylabel(names[1], **style)
    for axis, side in zip((axes.xaxis, axes.yaxis), sides, strict=True):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=side >= 3.4, min_n_ticks=1))
    axes.grid(color="#e3e8ee", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelcolor="#55657a", labelsize=9)
    axes.spines[:].set_visible(False)


def _show_tripod(
    axes: Any, names: tuple[str, ...], view: View, corner: Any, size: float, style: dict[str, Any]
) -> None:
    for name, direction in zip(names, basis(view)[:, :2] * size, strict=True):
        axes.plot(*np.array([corner, corner + direction]).T, color=INK["faint"], lw=0.8, clip_on=False)
        place = corner + direction + 0.3 * size * direction / (np.linalg.norm(direction) or 1)
        axes.text(*place, name, color=INK["faint"], size=8, ha="center", va="center", **style)


def _literal(text: str, math: bool) -> str:
    """A label that stays plain text in any legend, also in one that the user makes later."""
    return "\N{ZERO WIDTH SPACE}" * text.startswith("_") + (text if math else text.replace("$", r"\$"))


def show_texts(axes: Any, drawing: Drawing, has_ticks: bool) -> None:
    """The title, the legend, and the caption where no ticks tell the scale."""
    listed = [scene for scene in drawing.scenes if scene.look.label]
    for scene in listed:
        look, marker = scene.look, "s" if scene.polygons else "o"
        fill = to_rgba(look.fill(), look.cover("plain")) if scene.polygons else look.ink()
        sample = {"marker": marker, "mfc": fill, "mec": look.ink(), "ms": 10 if scene.polygons else 5}
        line = "-" if not scene.polygons and scene.segments + scene.arrows else ""
        axes.plot([], [], ls=line, color=look.ink(), label=_literal(look.label, drawing.math), **sample)
    if listed:
        beside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False}
        axes.legend(**(beside if isinstance(axes.figure, Picture) else {})).set_zorder(10)
    if drawing.first.caption and not has_ticks:
        small = {"color": INK["faint"], "size": 8, "ha": "center", "va": "top", "textcoords": "offset points"}
        axes.annotate(
            drawing.first.caption, (0.5, 0), (0, -14), "axes fraction", **small, **text_style(drawing)
        )
    if drawing.title:
        axes.set_title(drawing.title, color=INK["plain"], pad=12, **text_style(drawing))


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
        _show_grid(axes, first.axes, (high - low) / factors, text_style(drawing))
    elif is_first and first.axes:
        corners = np.array([low, [high[0], low[1]], [low[0], high[1]], high])
        emptiest = max(corners, key=lambda corner: min(0.2 * size, np.hypot(*(flat - corner).T).min()))
        _show_tripod(axes, first.axes, drawing.view, emptiest, 0.08 * size, text_style(drawing))


def _keep_limits(axes: Any, drawing: Drawing, before: Any, follows_vertices: bool) -> None:
    """An unbounded set fills the view, and does not widen it."""
    axes.dataLim.set_points(before)
    for scene in drawing.scenes:
        if scene.dots and (follows_vertices or not scene.arrows):
            axes.update_datalim(np.vstack(list(map(scene.at, scene.dots))) / drawing.factors)
    axes.autoscale_view()


def draw_flat(axes: Any, drawing: Drawing, sets_aspect: bool, has_other_content: bool = False) -> None:
    """Draw into a two-dimensional axis. One that has content keeps its style."""
    first, is_first = drawing.first, not axes.has_data()
    before = axes.dataLim.get_points().copy()
    factors = drawing.factors if first.dim == 2 else np.ones(2)
    for (kind, zorder), run in groupby(strokes(drawing.scenes, drawing.view), lambda s: (s.kind, s.zorder)):
        # A label's second point is a direction on the paper.
        divisors = np.array([factors, (1, 1)]) if kind in ("label", "box") else factors
        # In the plane, no area covers an edge or a dot. In space, the order of painting decides.
        layer = 4 if kind in ("label", "box") else 1.8 if kind == "polygon" and first.dim == 2 else 2
        layer = layer if zorder is None else zorder + (layer - 1.8) / 100
        scaled = [stroke._replace(points=stroke.points / divisors) for stroke in run]
        _paint(axes, kind, scaled, layer, text_style(drawing))
    has_ticks = bool(first.axes) and first.dim == 2
    if sets_aspect:
        fills = first.dim == 2 and first.distortion and first.distortion.fills
        axes.set_aspect("auto" if fills else factors[1] / factors[0])
    if first.window and not is_first and np.isfinite(before).all():
        _keep_limits(axes, drawing, before, not has_other_content)
    elif len(points := drawing.points):
        _frame(axes, drawing, points @ basis(drawing.view)[:, :2] if first.dim == 3 else points, is_first)
    if is_first and not has_ticks:
        axes.set_axis_off()
    show_texts(axes, drawing, has_ticks)


def figure(drawing: Drawing, is_for_screen: bool = False) -> Picture:
    """A new figure. One that is for the screen joins those of pyplot, if that is in use or Jupyter runs."""
    size = drawing.size or ((9, 7) if drawing.first.boxed else (5.5, 5.5))
    settings: Any = {"figsize": size, "dpi": drawing.dpi, "layout": "compressed" if drawing.size else None}
    is_managed = is_for_screen and ("matplotlib.pyplot" in sys.modules or "ipykernel" in sys.modules)
    picture = (
        library("matplotlib.pyplot").figure(FigureClass=Picture, **settings)
        if is_managed
        else Picture(**settings)
    )
    picture._chosen_dpi = drawing.dpi
    axes = picture.add_subplot()
    draw_flat(axes, drawing, sets_aspect=True)
    if not axes.axison:
        for artist in (*axes.collections, *axes.lines):
            artist.set_clip_on(False)
    return picture
