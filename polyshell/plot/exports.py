"""TikZ and OFF, which need no library."""

import numpy as np

from polyshell.plot.camera import Stroke, strokes
from polyshell.plot.latex import node_text
from polyshell.plot.looks import INK
from polyshell.plot.scene import Drawing, extent, joined

_CM_PER_INCH = 2.54
_PATTERNS = {"solid": "", "dashed": ", dashed", "dotted": ", dotted", "dashdot": ", dashdotted"}
# The class `standalone` crops the page, but a basic installation of LaTeX lacks it.
_HEAD = r"""\IfFileExists{standalone.cls}
  {\documentclass[tikz, border=4pt]{standalone}}
  {\documentclass{article}\usepackage{tikz}\pagestyle{empty}}
\begin{document}
"""


def _command(stroke: Stroke, places: list[str], colour: str, math: bool) -> str:
    if stroke.kind == "polygon":
        return rf"\fill[{colour}, opacity={stroke.opacity:.2f}] {' -- '.join(places)} -- cycle;"
    if stroke.kind == "dot":
        start = rf"\draw[{colour}, fill=white]" if stroke.hollow else rf"\fill[{colour}]"
        return rf"{start} {places[0]} circle[radius={0.35 * stroke.size:.2f}pt];"
    if stroke.kind == "box":
        look = r"draw, fill=white, rounded corners=2pt, inner sep=2pt, font=\scriptsize"
        return rf"\node[{colour}, {look}] at {places[0]} {{{node_text(stroke.text, math)}}};"
    if stroke.kind == "label":
        anchor = np.degrees(np.arctan2(*-stroke.points[1][::-1]))
        look = f"anchor={anchor:.0f}, inner sep=4pt"
        return rf"\node[{colour}, {look}] at {places[0]} {{{node_text(stroke.text, math)}}};"
    look = _PATTERNS["dashed" if stroke.dashed else stroke.pattern] + ", -stealth" * (stroke.kind == "arrow")
    look += f", opacity={stroke.opacity:.2f}" * bool(stroke.opacity < 1)
    return rf"\draw[{colour}, line width={0.7 * stroke.size:.2f}pt{look}] {' -- '.join(places)};"


def _legend(drawing: Drawing, names: dict[str, str]) -> list[str]:
    """A column of samples and texts, to the right of all that has been drawn."""
    listed = [scene for scene in drawing.scenes if scene.look.label]
    lines = [r"\coordinate (legend) at (current bounding box.north east);"] * bool(listed)
    for row, scene in enumerate(listed):
        look, place = scene.look, f"([shift={{(0.6, {-0.2 - 0.5 * row:.1f})}}]legend)"
        ink, fill = names[look.ink()], names[look.fill()]
        style = f"draw={ink}, fill={fill}, fill opacity={look.cover('plain'):.2f}, inner sep=4pt"
        style = style if scene.polygons else f"circle, fill={ink}, inner sep=1.5pt"
        lines += [
            rf"\node[{style}] at {place} {{}};",
            rf"\node[right=6pt] at {place} {{{node_text(look.label, drawing.math)}}};",
        ]
    return lines


def tikz(drawing: Drawing) -> str:
    """A `tikzpicture` of a size that fits a page, since TeX cannot compute with large numbers."""
    painted, first = strokes(drawing.scenes, drawing.view), drawing.first
    drawn = [s.points[:1] if s.kind in ("label", "box") else s.points for s in painted]
    everything = np.vstack(drawn or [np.zeros((1, 2))])
    room = np.array(drawing.size) * _CM_PER_INCH if drawing.size else np.full(2, 14 if first.boxed else 7)
    origin, scale = everything.min(axis=0), room / np.ptp(everything, axis=0).clip(1e-3 * extent(everything))
    if not (first.dim == 2 and first.distortion and first.distortion.fills):
        scale = scale.min()
    colours = [s.colour for s in painted] + [INK["faint"]] * bool(first.caption)
    colours += [c for s in drawing.scenes if s.look.label for c in (s.look.ink(), s.look.fill())]
    names = {colour: f"poly{i}" for i, colour in enumerate(dict.fromkeys(colours))}
    lines = [rf"\definecolor{{{name}}}{{HTML}}{{{colour[1:].upper()}}}" for colour, name in names.items()]
    for stroke, points in zip(painted, drawn, strict=True):
        places = [f"({x:.3f}, {y:.3f})" for x, y in (points - origin) * scale]
        lines.append(_command(stroke, places, names[stroke.colour], drawing.math))
    if first.caption:
        look = rf"{names[INK['faint']]}, below=4pt, font=\scriptsize"
        lines.append(rf"\node[{look}] at (current bounding box.south) {{{node_text(first.caption)}}};")
    lines += _legend(drawing, names)
    if drawing.title:
        lines.append(
            rf"\node[above=6pt] at (current bounding box.north) {{{node_text(drawing.title, drawing.math)}}};"
        )
    body = "".join(f"  {line}\n" for line in lines)
    return f"\\begin{{tikzpicture}}[line join=round, line cap=round]\n{body}\\end{{tikzpicture}}\n"


def latex_document(drawing: Drawing) -> str:
    return f"{_HEAD}{tikz(drawing)}\\end{{document}}\n"


def off(drawing: Drawing) -> str:
    """Geomview's format. An edge that is in no polygon is a face with two corners."""
    scene = joined(drawing.scenes)
    faces = [polygon.corners for polygon in scene.polygons]
    sides = {frozenset((face[i - 1], face[i])) for face in faces for i in range(len(face))}
    loose = [segment.corners for segment in scene.segments if frozenset(segment.corners) not in sides]
    loose += [arrow.corners for arrow in scene.arrows]
    lines = ["OFF", f"{len(scene.points)} {len(faces) + len(loose)} {len(sides) + len(loose)}"]
    lines += [" ".join(map(repr, point)) for point in (scene.points @ np.eye(scene.dim, 3) + 0.0).tolist()]
    lines += [" ".join(map(str, (len(face), *face))) for face in faces + loose]
    return "\n".join(lines) + "\n"
