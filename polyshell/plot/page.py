"""A web page that holds all that it needs, through Plotly. Space turns under the mouse."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from typing import Any, get_args

import numpy as np
from plotly.io import to_html

from polyshell.plot.camera import basis, label_directions
from polyshell.plot.looks import INK, WIDTH, Role
from polyshell.plot.scene import Drawing, Part, Scene, View, extent, unit

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,"></head>
<body style="margin: 0">{figure}</body>
</html>
"""
# In diagonals of the box. Plotly's camera opens 45 degrees, so the ball around the box fits from 1.31.
_DISTANCE = 1.4
Json = dict[str, Any]


def _text(text: str) -> str:
    """Plotly reads some tags in its texts, and these entities."""
    return escape(text, quote=False)


def _columns(points: Any, names: str = "xyz") -> Json:
    return dict(zip(names, np.transpose(points).tolist(), strict=False))


def _paths(scene: Scene, parts: list[Part]) -> Json:
    """One trace for many lines, with gaps between them."""
    gap = [None] * scene.dim
    rows = [row for part in parts for row in (*scene.at(part).tolist(), gap)]
    return _columns(np.array(rows, object)) | {"mode": "lines", "hoverinfo": "skip"}


def _surface(scene: Scene, polygons: list[Part], role: Role) -> Json:
    if scene.dim == 2:
        opacity = scene.look.cover(role)
        look = {
            "fill": "toself",
            "fillcolor": scene.look.fill(role),
            "opacity": opacity,
            "line": {"width": 0},
        }
        return _paths(scene, polygons) | look
    opacity = scene.look.cover(role, 1 if scene.solid else 0.35)
    triangles = [
        (p.corners[0], *p.corners[i : i + 2]) for p in polygons for i in range(1, len(p.corners) - 1)
    ]
    return {
        **_columns(scene.points),
        **_columns(triangles, "ijk"),
        "type": "mesh3d",
        "color": scene.look.fill(role),
        # Plotly sorts no translucent faces by depth, so only opaque ones are shaded.
        "opacity": opacity,
        "flatshading": True,
        "lighting": {
            "ambient": 0.9 if opacity == 1 else 1,
            "diffuse": 0.25 * (opacity == 1),
            "specular": 0,
            "facenormalsepsilon": 0,
        },
        "hoverinfo": "skip",
    }


def _heads(scene: Scene, arrows: list[Part], role: Role) -> Iterator[Json]:
    for start, tip in map(scene.at, arrows):
        if scene.dim == 2:
            marker = {
                "symbol": "arrow",
                "angleref": "previous",
                "size": [0, 14],
                "color": scene.look.ink(role),
            }
            yield _columns([start, tip]) | {"mode": "markers", "marker": marker, "hoverinfo": "skip"}
            continue
        yield {
            **_columns([tip]),
            **_columns([unit(tip - start)], "uvw"),
            "type": "cone",
            "anchor": "center",
            "sizemode": "absolute",
            "sizeref": 0.05 * extent(scene.points),
            "colorscale": [[0, scene.look.ink(role)], [1, scene.look.ink(role)]],
            "showscale": False,
            "hoverinfo": "skip",
        }


def _traces(scene: Scene) -> Iterator[Json]:
    scale = 3.5 if scene.solid else 2.5 if scene.dim == 3 else 1 if scene.boxed else 1.4
    layers = {"polygons": scene.polygons, "lines": scene.shown(scene.segments + scene.arrows)}
    layers |= {"heads": scene.shown(scene.arrows), "dots": scene.shown(scene.dots) + scene.spots}
    for layer, everything in layers.items():
        for role in get_args(Role):
            if not (parts := [part for part in everything if part.role == role]):
                continue
            if layer == "polygons":
                yield _surface(scene, parts, role)
            elif layer == "lines":
                width = scene.look.line_width(role, scene.crowding) * scale
                pattern = scene.look.line_pattern(role)
                dash = {"dashed": "dash", "dotted": "dot"}.get(pattern, pattern)
                line = {"color": scene.look.ink(role), "width": width, "dash": dash}
                yield _paths(scene, parts) | {"line": line}
            elif layer == "heads":
                yield from _heads(scene, parts, role)
            else:
                indices = [part.corners[0] for part in parts]
                size = (3 + 2 * WIDTH[role]) * scene.crowding * (0.8 if scene.dim == 3 else 1.5)
                shape = {"symbol": "circle-open"} if role == "open" else {}
                yield _columns(scene.points[indices]) | {
                    "mode": "markers",
                    "marker": {"color": scene.look.ink(role), "size": size} | shape,
                    "hovertext": [_text(scene.notes.get(i, str(i))) for i in indices],
                    "hoverinfo": "text",
                }


def _listed_traces(scene: Scene, index: int) -> Iterator[Json]:
    """The first trace of a scene stands for it in the legend, where a click hides them all."""
    common = {"type": "scatter3d" if scene.dim == 3 else "scatter", "legendgroup": str(index)}
    for place, trace in enumerate(_traces(scene)):
        yield (
            common
            | trace
            | {"name": _text(scene.look.label), "showlegend": bool(scene.look.label and not place)}
        )


def _labels(scene: Scene, view: View) -> Iterator[Json]:
    flat = scene.points @ basis(view)[:, :2] if scene.dim == 3 else scene.points
    for i, direction in label_directions(scene, flat).items() if scene.labels else ():
        label = _columns(scene.points[i]) | {"text": _text(scene.labels[i]), "showarrow": False}
        if scene.boxed:
            yield label | {
                "bgcolor": "white",
                "bordercolor": scene.look.ink(scene.dots[i].role),
                "borderpad": 3,
            }
        else:
            side = "left" if direction[0] > 0.5 else "right" if direction[0] < -0.5 else "center"
            yield label | {"xanchor": side, "xshift": 9 * direction[0], "yshift": 16 * direction[1]}


def _space(drawing: Drawing) -> Json:
    """The proportions of the box, and a camera that sees all of it however it is turned."""
    sides = np.ptp(drawing.points, axis=0) / extent(drawing.points)
    shape: Json
    if (drawing.factors != 1).any():
        box = sides.clip(0.01)
        shape = {"aspectmode": "manual", "aspectratio": _columns(box)}
    elif sides.min() > 0.01:
        # In this mode Plotly scales the box to volume 1.
        box, shape = sides / np.cbrt(sides.prod()), {"aspectmode": "data"}
    else:
        box, shape = np.ones(3), {"aspectmode": "cube"}
    eye = _DISTANCE * np.linalg.norm(box) * basis(drawing.view)[:, 2]
    return shape | {"dragmode": "orbit", "camera": {"eye": _columns(eye)}}


def _layout(drawing: Drawing, scenes: list[Scene]) -> Json:
    """The `scenes` are those of the drawing, in the coordinates that the axes show."""
    scene, view, factors = drawing.first, drawing.view, drawing.factors
    axes: Json = {
        f"{letter}axis": {"visible": bool(scene.axes), "gridcolor": "#e3e8ee", "zerolinecolor": "#c5cfda"}
        | {
            "title": {"text": _text(name)},
            "showspikes": False,
            "tickfont": {"size": 11, "color": INK["faint"]},
        }
        for letter, name in zip("xyz", scene.axes or [""] * scene.dim, strict=False)
    }
    axes["annotations"] = [label for each in scenes for label in _labels(each, view)]
    if scene.dim == 3:
        axes = {"scene": axes | _space(drawing)}
    elif not scene.boxed and not (scene.distortion and scene.distortion.fills):
        axes["yaxis"] |= {"scaleanchor": "x", "scaleratio": factors[1] / factors[0]}
    if scene.window is not None:
        for letter, span in _columns(np.array(scene.window) / factors).items():
            axes[f"{letter}axis"] |= {"range": span, "constrain": "domain"}
    if scene.caption and not scene.axes:
        place = {"x": 0.5, "y": 0, "xref": "paper", "yref": "paper", "showarrow": False}
        axes.setdefault("annotations", []).append(place | {"text": _text(scene.caption)})
    margin = 50 if scene.dim == 2 else 0
    return axes | {
        "title": {"text": _text(drawing.title), "x": 0.5},
        "font": {"color": INK["plain"], "size": 14},
        "margin": dict.fromkeys("lrb", margin) | {"t": 50},
        "showlegend": any(each.look.label for each in scenes),
        "hovermode": "closest",
    }


def page(drawing: Drawing) -> str:
    scenes = [replace(scene, points=scene.points / drawing.factors) for scene in drawing.scenes]
    traces = [trace for index, scene in enumerate(scenes) for trace in _listed_traces(scene, index)]
    width, height = (
        [f"{side * (drawing.dpi or 96):.0f}px" for side in drawing.size]
        if drawing.size
        else ("100%", "100vh")
    )
    figure = to_html(
        {"data": traces, "layout": _layout(drawing, scenes)},
        config={"displaylogo": False, "showSendToCloud": False},
        include_plotlyjs=True,
        full_html=False,
        default_width=width,
        default_height=height,
        validate=False,
        div_id="picture",
    )
    return _PAGE.format(title=escape(drawing.title or "polyshell"), figure=figure)
