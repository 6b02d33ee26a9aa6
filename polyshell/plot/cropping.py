"""The part of a Voronoi diagram that lies in a box around its sites.

Sites that are almost collinear give vertices so far away that floats would lose the rest of their cells.
So a face that leaves the box is cut exactly.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.methods.cycles import cycle, neighbours_of
from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.plot.charts import Chart, vertex_notes
from polyshell.plot.looks import Role
from polyshell.plot.outlines import hull
from polyshell.plot.scene import Part, Points, Scene, extent


def near(vertices: Points, sites: Points) -> Points:
    """The vertices that are close enough to the sites to be worth room in the picture."""
    room = extent(sites) / 4
    return vertices[
        ((sites.min(axis=0) - room <= vertices) & (vertices <= sites.max(axis=0) + room)).all(axis=1)
    ]


def add_cropped(
    scene: Scene, diagram: Any, chart: Chart, box: tuple[Points, Points], role: Callable[[Face, Role], Role]
) -> None:
    points, notes = chart.points(diagram.vertices), vertex_notes(diagram.vertices)
    inside = np.flatnonzero(((box[0] < points) & (points < box[1])).all(axis=1)).tolist()
    places = dict(zip(inside, scene.add(points[inside]), strict=True))
    scene.notes |= {place: notes[vertex] for vertex, place in places.items()}
    bounds = Polyhedron(bounds=chart.bounds(np.array(box)), ambient_dim=diagram.ambient_dim)
    neighbours = neighbours_of(edge.vertex_indices for edge in diagram.faces(1) if edge.is_bounded)
    for dim, parts in enumerate((scene.dots, scene.segments, scene.polygons)):
        for face in diagram.faces(dim):
            corners = face.vertex_indices
            if face.is_bounded and all(vertex in places for vertex in corners):
                order = cycle(corners, neighbours)
                parts.append(Part(tuple(places[vertex] for vertex in order), role(face, "plain")))
            elif dim and (piece := face.as_polyhedron() & bounds).dim == dim:
                outline = chart.points(piece.vertices)
                parts.append(Part(scene.add(hull(outline) if dim == 2 else outline), role(face, "plain")))
