"""A web page that holds all that it needs, through Plotly. Space turns under the mouse."""

from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
from plotly.io import to_html

from polyshell.plot.camera import View, basis, label_directions
from polyshell.plot.scene import FILL, INK, WIDTH, Part, Scene, extent, unit

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,"></head>
<body style="margin: 0">{figure}</body>
</html>
"""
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


def _surface(scene: Scene, polygons: list[Part], role: str) -> Json:
    if scene.dim == 2:
        opacity = 0.16 if role == "faint" else 0.5
        look = {"fill": "toself", "fillcolor": FILL[role], "opacity": opacity, "line": {"width": 0}}
        return _paths(scene, polygons) | look
    triangles = [
        (p.corners[0], *p.corners[i : i + 2]) for p in polygons for i in range(1, len(p.corners) - 1)
    ]
    return {
        **_columns(scene.points),
        **_columns(triangles, "ijk"),
        "type": "mesh3d",
        "color": FILL[role],
        # Plotly sorts no translucent faces by depth, so only opaque ones are shaded.
        "opacity": 1 if scene.solid else 0.12 if role == "faint" else 0.35,
        "flatshading": True,
        "lighting": {
            "ambient": 0.9 if scene.solid else 1,
            "diffuse": 0.25 * scene.solid,
            "specular": 0,
            "facenormalsepsilon": 0,
        },
        "hoverinfo": "skip",
    }


def _heads(scene: Scene, arrows: list[Part], role: str) -> Iterator[Json]:
    for start, tip in map(scene.at, arrows):
        if scene.dim == 2:
            marker = {"symbol": "arrow", "angleref": "previous", "size": [0, 14], "color": INK[role]}
            yield _columns([start, tip]) | {"mode": "markers", "marker": marker, "hoverinfo": "skip"}
            continue
        yield {
            **_columns([tip]),
            **_columns([unit(tip - start)], "uvw"),
            "type": "cone",
            "anchor": "center",
            "sizemode": "absolute",
            "sizeref": 0.05 * extent(scene.points),
            "colorscale": [[0, INK[role]], [1, INK[role]]],
            "showscale": False,
            "hoverinfo": "skip",
        }


def _traces(scene: Scene) -> Iterator[Json]:
    scale = scene.crowding * (3.5 if scene.solid else 2.5 if scene.dim == 3 else 1 if scene.boxed else 1.4)
    layers = {"polygons": scene.polygons, "lines": scene.segments + scene.arrows, "heads": scene.arrows}
    for layer, everything in (layers | {"dots": scene.dots}).items():
        for role in ("faint", "plain", "marked"):
            if not (parts := [part for part in everything if part.role == role]):
                continue
            if layer == "polygons":
                yield _surface(scene, parts, role)
            elif layer == "lines":
                yield _paths(scene, parts) | {"line": {"color": INK[role], "width": WIDTH[role] * scale}}
            elif layer == "heads":
                yield from _heads(scene, parts, role)
            else:
                indices = [part.corners[0] for part in parts]
                size = (3 + 2 * WIDTH[role]) * scene.crowding * (0.8 if scene.dim == 3 else 1.5)
                yield _columns(scene.points[indices]) | {
                    "mode": "markers",
                    "marker": {"color": INK[role], "size": size},
                    "hovertext": [_text(scene.notes.get(i, str(i))) for i in indices],
                    "hoverinfo": "text",
                }


def _labels(scene: Scene, view: View) -> Iterator[Json]:
    flat = scene.points @ basis(view)[:, :2] if scene.dim == 3 else scene.points
    for i, direction in label_directions(scene, flat).items() if scene.labels else ():
        label = _columns(scene.points[i]) | {"text": _text(scene.labels[i]), "showarrow": False}
        if scene.boxed:
            yield label | {"bgcolor": "white", "bordercolor": INK[scene.dots[i].role], "borderpad": 3}
        else:
            side = "left" if direction[0] > 0.5 else "right" if direction[0] < -0.5 else "center"
            yield label | {"xanchor": side, "xshift": 9 * direction[0], "yshift": 16 * direction[1]}


def _layout(scene: Scene, view: View) -> Json:
    axes: Json = {
        f"{letter}axis": {"visible": bool(scene.axes), "gridcolor": "#e3e8ee", "zerolinecolor": "#c5cfda"}
        | {
            "title": {"text": _text(name)},
            "showspikes": False,
            "tickfont": {"size": 11, "color": INK["faint"]},
        }
        for letter, name in zip("xyz", scene.axes or [""] * scene.dim, strict=False)
    }
    axes["annotations"] = list(_labels(scene, view))
    if scene.dim == 3:
        sides = np.ptp(scene.points, axis=0) / extent(scene.points)
        axes |= {"aspectmode": "data" if sides.min() > 0.01 else "cube", "dragmode": "orbit"}
        axes = {"scene": axes | {"camera": {"eye": _columns((2.4 if scene.axes else 2) * basis(view)[:, 2])}}}
    elif not scene.boxed:
        axes["yaxis"]["scaleanchor"] = "x"
    if scene.window is not None:
        for letter, span in _columns(scene.window).items():
            axes[f"{letter}axis"] |= {"range": span, "constrain": "domain"}
    margin = 50 if scene.dim == 2 else 0
    return axes | {
        "title": {"text": _text(scene.title), "x": 0.5},
        "font": {"color": INK["plain"], "size": 14},
        "margin": dict.fromkeys("lrb", margin) | {"t": 50},
        "showlegend": False,
        "hovermode": "closest",
    }


def page(scene: Scene, view: View) -> str:
    default = {"type": "scatter3d" if scene.dim == 3 else "scatter"}
    figure = to_html(
        {"data": [default | trace for trace in _traces(scene)], "layout": _layout(scene, view)},
        config={"displaylogo": False, "showSendToCloud": False},
        include_plotlyjs=True,
        full_html=False,
        default_height="100vh",
        validate=False,
        div_id="picture",
    )
    return _PAGE.format(title=escape(scene.title or "polyshell"), figure=figure)
