"""What a picture takes from a polyhedron, a complex or a list of points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from polyshell.errors import InputError
from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.subdivision import VoronoiDiagram
from polyshell.plot.aspect import rank_of
from polyshell.plot.charts import Row, positions
from polyshell.plot.scene import Roles


class Body(NamedTuple):
    """An object with the generators that are drawn. `subject` is None for a bare set of points.

    `sites` are the points that a subdivision or a Voronoi diagram was made from. `dropped` counts lines that
    the picture leaves out.
    """

    subject: Any
    roles: Roles
    with_lattice_points: bool
    names: Sequence[str]
    vertices: Sequence[Row]
    rays: Sequence[Row] = ()
    lines: Sequence[Row] = ()
    sites: Sequence[Row] = ()
    dropped: int = 0

    @property
    def is_cropped(self) -> bool:
        """Whether it is a Voronoi diagram, of which only the part around the sites is drawn."""
        return bool(self.sites) and isinstance(self.subject, VoronoiDiagram)

    def faces(self, k: int) -> list[Face]:
        return [] if self.subject is None else list(self.subject.faces(k + self.dropped))


def _is_tropical(subject: Any) -> bool:
    """No coordinate of a tight span is constant, unless it is a point."""
    if not hasattr(subject, "labels"):
        return False
    return len(subject.vertices[0]) > 1 and not any(vertex[0] for vertex in subject.vertices)


def body_of(subject: Any, roles: Roles, with_lattice_points: bool) -> Body:
    """`subject` is a polyhedron, a complex or a list of points."""
    if with_lattice_points and not isinstance(subject, Polyhedron):
        raise InputError("lattice_points belongs to polyhedra only")
    if isinstance(subject, list):
        return Body(None, roles, False, "xyz"[: len(subject[0])] if subject else "", subject)
    if subject.dim < 0:
        return Body(None, roles, False, "", ())
    rows = [list(getattr(subject, name)) for name in ("vertices", "rays", "lines")]
    width = len(rows[0][0])
    names: Sequence[str] = subject.vertices._variables or "xyz"[:width]
    if _is_tropical(subject):
        rows, names = [[row[1:] for row in part] for part in rows], [f"x{i} - x0" for i in range(1, width)]
    vertices, rays, lines = rows
    if subject.dim > 3 and lines:
        return Body(subject, roles, False, names, vertices, rays, dropped=len(lines))
    return Body(
        subject,
        roles,
        with_lattice_points,
        names,
        vertices,
        rays,
        lines,
        list(getattr(subject, "points", ())),
    )


def has_own_shape(body: Body) -> bool:
    """Whether a lone object is drawn by its coordinates. The others are laid out by their distances."""
    subject = body.subject
    if subject is None or isinstance(subject, Polyhedron) or body.rays or body.lines:
        return True
    if hasattr(subject, "labels"):
        return _is_tropical(subject) and len(body.names) <= 3
    return rank_of(positions(body.vertices)) <= 3
