"""A polyhedral set in a picture. Its parts are drawn as polyhedra, and their scenes are then joined."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.plot.bodies import Body, body_of
from polyshell.plot.charts import Framing
from polyshell.plot.looks import Role
from polyshell.plot.scene import Part, Roles, Scene, unchanged
from polyshell.plot.shapes import shapes
from polyshell.sets.outline import outline


class _Layer(NamedTuple):
    """A body, the lists of its scene that are kept, and the role of their parts."""

    body: Body
    kept: tuple[str, ...]
    role: Role


def _layers(S: PolyhedralSet, with_lattice_points: bool) -> list[_Layer]:
    def body(P: Any, with_points: bool = False) -> Body:
        found = body_of(P, unchanged, with_points)
        return found._replace(names=S.variables) if S.variables else found

    roles: tuple[Role, Role] = "plain", "open"
    layers = [
        _Layer(body(piece.closure), kept, role)
        for kept, groups in zip([("polygons",), ("segments", "arrows"), ("dots",)], outline(S), strict=True)
        for role, group in zip(roles, groups, strict=True)
        for piece in group
    ]
    for piece in S._get("partition") if with_lattice_points else ():
        layers.append(_Layer(body(piece.lattice_part, True), ("spots",), "lattice"))
    if not layers and not S.is_empty:
        # All of a three-dimensional space has no boundary, and is drawn as the polyhedron that it is.
        layers.append(_Layer(body(S.convex_hull()), ("arrows",), "faint"))
    return layers or [_Layer(body(S.convex_hull()), (), "plain")]


def _joined(layers: Sequence[_Layer], scenes: Sequence[Scene]) -> Scene:
    first = scenes[0]
    whole = Scene(np.vstack([scene.points for scene in scenes]), axes=first.axes, window=first.window)
    whole.title, whole.caption, whole.distortion = first.title, first.caption, first.distortion
    start = 0
    for layer, scene in zip(layers, scenes, strict=True):
        for name in layer.kept:
            for part in getattr(scene, name):
                getattr(whole, name).append(Part(tuple(start + i for i in part.corners), layer.role))
        whole.notes |= {start + i: note for i, note in scene.notes.items()}
        start += len(scene.points)
    whole.sites = [dot.corners[0] for dot in whole.dots]
    return whole


def shapes_with_sets(subjects: Sequence[tuple[Any, Roles, bool]], framing: Framing) -> list[Scene]:
    """`shapes` for the arguments of `body_of`, where a subject may also be a set."""
    groups = [
        _layers(subject, with_points)
        if isinstance(subject, PolyhedralSet)
        else [_Layer(body_of(subject, roles, with_points), (), "plain")]
        for subject, roles, with_points in subjects
    ]
    scenes = iter(shapes([layer.body for group in groups for layer in group], framing))
    found = []
    for (subject, _, _), group in zip(subjects, groups, strict=True):
        own = [next(scenes) for _ in group]
        found.append(_joined(group, own) if isinstance(subject, PolyhedralSet) else own[0])
    return found
