"""TikZ and OFF, which need no library."""

import numpy as np

from polyshell.plot.camera import Stroke, View, strokes
from polyshell.plot.scene import Scene, extent

_LATEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "∅": r"$\emptyset$",
}


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _command(stroke: Stroke, places: list[str], colour: str) -> str:
    if stroke.kind == "polygon":
        return rf"\fill[{colour}, opacity={stroke.opacity:.2f}] {' -- '.join(places)} -- cycle;"
    if stroke.kind == "dot":
        return rf"\fill[{colour}] {places[0]} circle[radius={0.35 * stroke.size:.2f}pt];"
    if stroke.kind == "box":
        look = r"draw, fill=white, rounded corners=2pt, inner sep=2pt, font=\scriptsize"
        return rf"\node[{colour}, {look}] at {places[0]} {{{_latex(stroke.text)}}};"
    if stroke.kind == "label":
        anchor = np.degrees(np.arctan2(*-stroke.points[1][::-1]))
        return (
            rf"\node[{colour}, anchor={anchor:.0f}, inner sep=4pt] at {places[0]} {{{_latex(stroke.text)}}};"
        )
    look = ", dashed" * stroke.dashed + ", -stealth" * (stroke.kind == "arrow")
    look += f", opacity={stroke.opacity:.2f}" * bool(stroke.opacity < 1)
    return rf"\draw[{colour}, line width={0.7 * stroke.size:.2f}pt{look}] {' -- '.join(places)};"


def tikz(scene: Scene, view: View) -> str:
    """A `tikzpicture` of a size that fits a page, since TeX cannot compute with large numbers."""
    painted = strokes(scene, view)
    drawn = [s.points[:1] if s.kind in ("label", "box") else s.points for s in painted]
    everything = np.vstack(drawn or [np.zeros((1, 2))])
    origin, scale = everything.min(axis=0), (14 if scene.boxed else 7) / extent(everything)
    names = {colour: f"poly{i}" for i, colour in enumerate(dict.fromkeys(s.colour for s in painted))}
    lines = [rf"\definecolor{{{name}}}{{HTML}}{{{colour[1:].upper()}}}" for colour, name in names.items()]
    for stroke, points in zip(painted, drawn, strict=True):
        places = [f"({x:.3f}, {y:.3f})" for x, y in (points - origin) * scale]
        lines.append(_command(stroke, places, names[stroke.colour]))
    if scene.title:
        lines.append(rf"\node[above=6pt] at (current bounding box.north) {{{_latex(scene.title)}}};")
    body = "".join(f"  {line}\n" for line in lines)
    return f"\\begin{{tikzpicture}}[line join=round, line cap=round]\n{body}\\end{{tikzpicture}}\n"


def latex_document(scene: Scene, view: View) -> str:
    head = "\\documentclass[tikz, border=4pt]{standalone}\n\\begin{document}\n"
    return f"{head}{tikz(scene, view)}\\end{{document}}\n"


def off(scene: Scene, view: View) -> str:
    """Geomview's format. An edge that is in no polygon is a face with two corners."""
    faces = [polygon.corners for polygon in scene.polygons]
    sides = {frozenset((face[i - 1], face[i])) for face in faces for i in range(len(face))}
    loose = [segment.corners for segment in scene.segments if frozenset(segment.corners) not in sides]
    loose += [arrow.corners for arrow in scene.arrows]
    lines = ["OFF", f"{len(scene.points)} {len(faces) + len(loose)} {len(sides) + len(loose)}"]
    lines += [" ".join(map(repr, point)) for point in (scene.points @ np.eye(scene.dim, 3) + 0.0).tolist()]
    lines += [" ".join(map(str, (len(face), *face))) for face in faces + loose]
    return "\n".join(lines) + "\n"
