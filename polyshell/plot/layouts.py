"""Pictures of what has too many coordinates or none: complexes, graphs and Hasse diagrams."""

from typing import Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.objects.face import Face
from polyshell.objects.face_lattice import FacePoset
from polyshell.plot.charts import flattened, positions, vertex_notes
from polyshell.plot.scene import Part, Points, Scene, cycle, extent, neighbours_of
from polyshell.progress import library, report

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


def graph(subject: Any) -> Scene:
    """The vertices and bounded edges, placed by their distances along edges."""
    edges, count = subject.graph.edges, len(subject.graph)
    require_few(count, "vertices")
    distances = np.full((count, count), float(count))
    for start, lengths in library("networkx").all_pairs_shortest_path_length(subject.graph):
        report(start, count)
        distances[start, list(lengths)] = list(lengths.values())
    points = spread(distances, 2 if subject.dim <= 2 else 3)
    return Scene(points, segments=list(map(Part, edges)), dots=[Part((i,)) for i in range(count)])


def _placed(complex_: Any) -> Scene:
    """Its own coordinates if they are few, and else places that keep the distances in the maximum norm."""
    points, is_own = positions(complex_.vertices)
    is_labelled = hasattr(complex_, "labels")
    # No coordinate of a tight span is constant, unless it is a point.
    is_tropical = is_labelled and points.shape[1] > 1 and not any(v[0] for v in complex_.vertices)
    first = int(is_tropical)
    width = points.shape[1] - first
    if width <= 3 and (is_tropical or not is_labelled):
        names = [f"x{i + 1} - x0" for i in range(width)] if is_tropical else "xyz"[:width]
        axes = (*names, "", "")[: max(width, 2)] if is_own else None
        return Scene(points[:, first:] @ np.eye(width, max(width, 2)), axes=axes)
    dim = 2 if complex_.dim <= 2 else 3
    rank = np.linalg.matrix_rank((points - points[0]) / extent(points), 1e-9)
    if rank <= 3 and not is_labelled:
        return Scene(flattened(points, max(rank, 2)))
    require_few(len(points), "vertices")
    return Scene(spread(np.array([abs(points - point).max(axis=1) for point in points]), dim))


def cells(complex_: Any) -> Scene:
    """A bounded subcomplex, tight span or tropical polytope, with the points that span it marked."""
    scene = _placed(complex_)
    scene.notes = vertex_notes(complex_.vertices)
    names: dict[int, list[str]] = {}
    for label, vertex in getattr(complex_, "vertex_of", {}).items():
        names.setdefault(vertex, []).append(str(label))
    scene.labels = {vertex: ", ".join(texts) for vertex, texts in names.items()}
    scene.dots = [Part((i,), "marked" if i in names else "plain") for i in range(len(scene.points))]
    scene.segments = [Part(edge.vertex_indices) for edge in complex_.faces(1)]
    neighbours = neighbours_of(segment.corners for segment in scene.segments)
    scene.polygons = [Part(cycle(face.vertex_indices, neighbours)) for face in complex_.faces(2)]
    return scene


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


def hasse(poset: FacePoset) -> Scene:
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
    scene.dots = [Part((i,), "marked" if mark else "plain") for i, mark in enumerate(marked)]
    scene.segments = [Part((a, b), "marked" if marked[b] else "faint") for a, b in poset._arcs.tolist()]
    if widest <= _LABELLED_ROW and all(
        sum(len(names[i]) + 3 for i in level.tolist()) <= 130 for level in levels
    ):
        scene.labels = dict(names)
    return scene
