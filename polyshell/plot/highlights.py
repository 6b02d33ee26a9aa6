"""Which parts of which object a user's `highlight` names."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from polyshell.errors import InputError, as_integer, excerpt
from polyshell.objects.face import Face, FaceByFacets, Frame
from polyshell.objects.face_arguments import named_face
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.subdivision import Subdivision
from polyshell.objects.tiling import Fan
from polyshell.plot.looks import Role
from polyshell.plot.scene import Roles, unchanged


def _frame_of(subject: Any) -> Frame | None:
    return subject._get("frame") if isinstance(subject, Polyhedron) else getattr(subject, "_frame", None)


def _owns(frame: Frame | None, face: Face) -> bool:
    """A bounded subcomplex has the vertices of its polyhedron, but need not know the rays."""
    if frame is None or frame.vertices is None:
        return frame == face._frame
    return frame.vertices == face._frame.vertices and (face.is_bounded or frame.rays == face._frame.rays)


def _is_index(value: Any) -> bool:
    return as_integer(value) is not None


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Face | FaceByFacets | Polyhedron) or _is_index(value):
        return [value]
    if isinstance(value, str) or not np.iterable(value):
        raise InputError(f"highlight takes faces, or sets of indices of vertices, not {excerpt(value)}")
    return list(value)


def _indices(entry: Any, subject: Any) -> list[int]:
    """The members that some indices name. Those for a fan or a subdivision count as in its `cells`."""
    if isinstance(subject, PolyhedralSet):
        raise InputError("a polyhedral set has no faces to highlight; draw a part of it with plot_together")
    frame, indices = _frame_of(subject), _listed(entry)
    count, what = (len(subject), "points") if frame is None else (frame.n_generators, "vertices and rays")
    if isinstance(subject, Subdivision):
        count, what = len(subject.points), "points"
    elif isinstance(subject, Fan):
        count, what = len(subject.rays), "rays"
    for index in indices:
        if not _is_index(index) or not 0 <= index < count:
            raise InputError(f"highlight names {excerpt(index)}, which is no index of {count} {what}")
    if isinstance(subject, Subdivision):
        return [subject.vertex_of[index] for index in indices if index in subject.vertex_of]
    return [0, *(int(i) + 1 for i in indices)] if isinstance(subject, Fan) else list(map(int, indices))


def _within(sets: list[list[int]]) -> Roles:
    holders: dict[int, set[int]] = {}
    for k, members in enumerate(sets):
        for member in members:
            holders.setdefault(member, set()).add(k)

    def roles(members: Iterable[int], usual: Role) -> Role:
        around = [holders.get(member, set()) for member in members]
        return "highlight" if around and set.intersection(*around) else usual

    return roles if holders else unchanged


def highlighted(highlight: Any, subjects: Sequence[Any]) -> list[Roles]:
    """The roles of each subject's faces. A face finds its own subject, and indices mean the first."""
    entries = [] if highlight is None else _listed(highlight)
    sets: list[list[list[int]]] = [[] for _ in subjects]
    for entry in [entries] if entries and all(map(_is_index, entries)) else entries:
        if isinstance(entry, FaceByFacets | Polyhedron) and isinstance(subjects[0], Polyhedron):
            sets[0].append(named_face(subjects[0], entry)._members.tolist())
            continue
        if not isinstance(entry, Face):
            sets[0].append(_indices(entry, subjects[0]))
            continue
        frames = list(map(_frame_of, subjects))
        owners = [i for i, frame in enumerate(frames) if frame == entry._frame]
        if not (owners := owners or [i for i, frame in enumerate(frames) if _owns(frame, entry)]):
            raise InputError(f"highlight has {entry!r}, which is a face of no object in the picture")
        sets[owners[0]].append(entry._members.tolist())
    return list(map(_within, sets))
