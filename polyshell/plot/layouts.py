"""Pictures of what has too many coordinates or none: complexes, graphs and Hasse diagrams."""

from typing import Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.objects.face import Face
from polyshell.objects.face_lattice import FacePoset
from polyshell.plot.charts import flattened, positions
from polyshell.plot.scene import Part, Points, Roles, Scene
from polyshell.runtime.progress import library, report

MOST_NODES = 2000
_LABELLED_ROW = 24
_ROUNDS = 200


def require_few(count: int, what: str) -> None:
    if count > MOST_NODES:
        raise UndefinedError(f"{count:,} {what} are too many to lay out; the limit is {MOST_NODES:,}")


def spread(distances: Points, dim: int) -> Points:
    """Points at about these distances: classical scaling, improved by stress majorization."""
    count = len(distances)
    distances = distances / (distances.max() or 1)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring)
    # The noise parts points that symmetry would keep together.
    points = np.random.default_rng(0).normal(0, 0.01, (count, dim))
    points[:, :count] += (vectors * np.sqrt(values.clip(0) / 2))[:, ::-1][:, :dim]
    weights = (1 - np.eye(count)) / distances.clip(0.02) ** 2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for done in range(_ROUNDS):
        report(done, _ROUNDS)
        squares = (points**2).sum(axis=1)
        lengths = np.sqrt((squares[:, None] + squares - 2 * points @ points.T).clip(1e-12))
        pulls = weights * distances / lengths
        points = solver @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return flattened(points, dim)


def graph(subject: Any, roles: Roles) -> Scene:
    """The vertices and bounded edges, placed by their distances along edges."""
    edges, count = subject.graph.edges, len(subject.graph)
    require_few(count, "vertices")
    distances = np.full((count, count), float(count))
    for start, lengths in library("networkx").all_pairs_shortest_path_length(subject.graph):
        report(start, count)
        distances[start, list(lengths)] = list(lengths.values())
    points = spread(distances, 2 if subject.dim <= 2 else 3)
    dots = [Part((i,), roles([i], "plain")) for i in range(count)]
    return Scene(points, segments=[Part(edge, roles(edge, "plain")) for edge in edges], dots=dots)


def by_distances(complex_: Any) -> Points:
    """Places for the vertices of a complex that roughly keep their distances in the maximum norm."""
    require_few(len(complex_.vertices), "vertices")
    points = positions(complex_.vertices)
    distances = np.array([abs(points - point).max(axis=1, initial=0) for point in points])
    return spread(distances, 2 if complex_.dim <= 2 else 3)


def _name(face: Face) -> str:
    return " ".join([*map(str, face.vertex_indices), *(f"r{i}" for i in face.ray_indices)]) or "∅"


def _untangled(levels: list[Any], arcs: Any) -> Points:
    """A place in its level for each node, by sweeps that move each to the mean of its neighbours."""
    places = np.zeros(sum(map(len, levels)))
    for level in levels:
        places[level] = np.arange(len(level)) - (len(level) - 1) / 2
    for sweep in range(9):
        source, target = arcs.T if sweep % 2 == 0 else arcs.T[::-1]
        for level in levels if sweep % 2 == 0 else levels[::-1]:
            means = np.bincount(target, places[source], len(places)) / np.bincount(
                target, None, len(places)
            ).clip(1)
            places[level[np.lexsort((places[level], means[level]))]] = np.sort(places[level])
    return places


def hasse(poset: FacePoset, roles: Roles) -> Scene:
    """The faces by dimension, named by their vertices and rays. Among unbounded ones, the rest are marked."""
    require_few(len(poset), "faces")
    levels = [np.flatnonzero(poset._dims == dim) for dim in np.unique(poset._dims)]
    places, widest = _untangled(levels, poset._arcs), max(map(len, levels))
    names = dict(enumerate(map(_name, poset)))
    points = np.zeros((len(poset), 2))
    for height, level in enumerate(levels):
        points[level, 0] = places[level] * (widest / len(level)) ** 0.75
        points[level, 1] = height * max(1, 0.7 * widest / len(levels))
    marked = [face.is_bounded and not poset[-1].is_bounded for face in poset]
    scene = Scene(points, notes=names, boxed=True)
    members = [face._members.tolist() for face in poset]
    scene.dots = [
        Part((i,), roles(members[i], "marked" if mark else "plain")) for i, mark in enumerate(marked)
    ]
    scene.segments = [
        Part((a, b), roles(members[b], "marked" if marked[b] else "faint")) for a, b in poset._arcs.tolist()
    ]
    if widest <= _LABELLED_ROW and all(
        sum(len(names[i]) + 3 for i in level.tolist()) <= 130 for level in levels
    ):
        scene.labels = dict(names)
    return scene
