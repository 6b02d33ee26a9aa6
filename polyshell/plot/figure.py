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

from polyshell.plot.camera import Stroke, View, basis, strokes
from polyshell.plot.scene import INK, Scene, extent

_DASHES = (0, (3, 2.5))
_PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that Jupyter shows whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", dpi=90)

    def __repr__(self) -> str:
        return '<picture; to see it outside Jupyter, name a file: plot("out.png") or plot("out.html")>'


def encoded(picture: Figure, format_name: str, dpi: int = 150) -> bytes:
    """The same picture always gives the same bytes."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "polyshell"}):
        metadata = _UNDATED.get(format_name)
        picture.savefig(file, format=format_name, dpi=dpi, bbox_inches="tight", metadata=metadata)
    return file.getvalue()


def _paint(axes: Any, kind: str, run: list[Stroke], layer: int) -> None:
    """Draw strokes of one kind."""
    shapes, sizes = [s.points for s in run], np.array([s.size for s in run])
    colours = [to_rgba(s.colour, s.opacity) for s in run]
    common: dict[str, Any] = {"zorder": layer, "clip_on": False}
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
            _annotate(axes, stroke, {"zorder": layer, "annotation_clip": False})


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
    axes.annotate(stroke.text, start, color=stroke.colour, **common, **_PLAIN_TEXT)


def _show_grid(axes: Any, names: tuple[str, ...], size: float) -> None:
    axes.set_xlabel(names[0], **_PLAIN_TEXT)
    axes.set_ylabel(names[1], **_PLAIN_TEXT)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=size >= 3, min_n_ticks=1))
    axes.grid(color="#e3e8ee", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelcolor="#55657a", labelsize=9)
    axes.spines[:].set_visible(False)


def _show_tripod(axes: Any, names: tuple[str, ...], view: View, corner: Any, size: float) -> None:
    for name, direction in zip(names, basis(view)[:, :2] * size, strict=True):
        axes.plot(*np.array([corner, corner + direction]).T, color=INK["faint"], lw=0.8, clip_on=False)
        place = corner + direction + 0.3 * size * direction / (np.linalg.norm(direction) or 1)
        axes.text(*place, name, color=INK["faint"], size=8, ha="center", va="center", **_PLAIN_TEXT)


def figure(scene: Scene, view: View) -> Picture:
    picture = Picture(figsize=(9, 7) if scene.boxed else (5.5, 5.5))
    axes = picture.add_subplot(aspect="equal")
    for layer, (kind, run) in enumerate(groupby(strokes(scene, view), lambda stroke: stroke.kind), 3):
        _paint(axes, kind, list(run), layer)
    if len(scene.points):
        flat = scene.points @ basis(view)[:, :2] if scene.dim == 3 else scene.points
        size = extent(flat)
        margin = 0.07 * size
        low, high = flat.min(axis=0) - margin, flat.max(axis=0) + margin
        if scene.window is not None:
            low, high = scene.window
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        if scene.axes and scene.dim == 2:
            _show_grid(axes, scene.axes, size)
        elif scene.axes:
            corners = np.array([low, [high[0], low[1]], [low[0], high[1]], high])
            emptiest = max(corners, key=lambda corner: min(0.2 * size, np.hypot(*(flat - corner).T).min()))
            _show_tripod(axes, scene.axes, view, emptiest, 0.08 * size)
    if not scene.axes or scene.dim == 3:
        axes.set_axis_off()
    if scene.title:
        axes.set_title(scene.title, color=INK["plain"], pad=12, **_PLAIN_TEXT)
    return picture
