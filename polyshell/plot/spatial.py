"""Drawing into one of Matplotlib's three-dimensional axes, which does its own projecting."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from polyshell.plot.figure import show_texts, text_style
from polyshell.plot.looks import INK, WIDTH
from polyshell.plot.scene import Drawing, Part, Points, Scene, extent


def _add(axes: Any, scene: Scene, points: Points, style: dict[str, Any]) -> None:
    look = scene.look
    layer: dict[str, Any] = {} if look.zorder is None else {"zorder": look.zorder}

    def places(parts: list[Part]) -> list[Points]:
        return [points[list(part.corners)] for part in parts]

    # Matplotlib would else hide all edges and dots behind a collection of faces, or all faces behind them.
    axes.computed_zorder = False
    if parts := scene.polygons:
        colours = [to_rgba(look.fill(part.role), look.cover(part.role, 0.3)) for part in parts]
        axes.add_collection3d(Poly3DCollection(places(parts), facecolors=colours, linewidths=0, **layer))
    if parts := scene.shown(scene.segments + scene.arrows):
        widths = [look.line_width(part.role, scene.crowding) for part in parts]
        inks = [look.ink(part.role) for part in parts]
        patterns = [look.line_pattern(part.role) for part in parts]
        axes.add_collection3d(
            Line3DCollection(places(parts), colors=inks, linewidths=widths, linestyles=patterns, **layer)
        )
    for arrow in scene.shown(scene.arrows):
        start, tip = points[list(arrow.corners)]
        axes.quiver(*start, *(tip - start), color=look.ink(arrow.role), linewidth=1, arrow_length_ratio=0.1)
    if parts := scene.shown(scene.dots) + scene.spots:
        areas = [((3 + 2 * WIDTH[part.role]) * scene.crowding) ** 2 for part in parts]
        inks = [look.ink(part.role) for part in parts]
        rims = [int(part.role == "open") for part in parts]
        centres = ["white" if rim else ink for rim, ink in zip(rims, inks, strict=True)]
        dots = {"s": areas, "c": centres, "edgecolors": inks, "linewidths": rims}
        axes.scatter(*np.vstack(places(parts)).T, depthshade=False, **dots, **layer)
    for i, text in scene.labels.items():
        axes.text(*points[i], f" {text}", color=INK["plain"], **style)


def draw_in_space(axes: Any, drawing: Drawing, turns: bool) -> None:
    """Draw into a three-dimensional axis. If `turns` is set, the axis is turned to the drawing's view."""
    first, had_data = drawing.first, axes.has_data()
    before = axes.get_xlim(), axes.get_ylim(), axes.get_zlim()
    lift = np.eye(first.dim, 3) / drawing.factors[:, None]
    if len(points := drawing.points @ lift):
        axes.auto_scale_xyz(*points.T, had_data)
    for scene in drawing.scenes:
        _add(axes, scene, scene.points @ lift, text_style(drawing))
    if had_data and all(scene.arrows for scene in drawing.scenes):
        for setter, ends in zip((axes.set_xlim, axes.set_ylim, axes.set_zlim), before, strict=True):
            setter(ends, auto=None)
    if not had_data:
        for setter, name in zip(
            (axes.set_xlabel, axes.set_ylabel, axes.set_zlabel), first.axes or (), strict=False
        ):
            setter(name, **text_style(drawing))
        if not first.axes:
            axes.set_axis_off()
    if not (first.distortion and first.distortion.fills):
        limits = np.array([axes.get_xlim(), axes.get_ylim(), axes.get_zlim()]).T
        shown = limits * [*drawing.factors, 1][:3]
        axes.set_box_aspect(np.ptp(shown, axis=0).clip(0.02 * extent(shown)))
    if turns:
        axes.view_init(azim=drawing.view[0], elev=drawing.view[1])
    show_texts(axes, drawing, has_ticks=bool(first.axes))
