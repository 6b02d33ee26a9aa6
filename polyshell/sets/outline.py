"""What a picture of a set shows: its body, and its true boundary without the walls between its pieces."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from polyshell.objects.piece import Piece
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.rows import Rows
from polyshell.sets.boolean import differences, disjoint, intersections, listed
from polyshell.sets.convexity import closed, relative_interior

Pieces = tuple[Piece, ...]


class Outline(NamedTuple):
    """Polygons, edges and points. Each is a pair: those that lie in the set, and those that do not."""

    polygons: tuple[Pieces, Pieces]
    edges: tuple[Pieces, Pieces]
    points: tuple[Pieces, Pieces]


def _of_dim(pieces: Iterable[Piece], dim: int) -> Pieces:
    return listed(piece for piece in pieces if piece.closure.dim == dim)


def _facets(piece: Piece) -> Pieces:
    """The facets of the closure. Points are found as the facets of edges."""
    body = relative_interior(piece.closure)
    return listed(closed(body).cut(-row[None], False) for row in body.strict_rows)


def _without_overlaps(pieces: Sequence[Piece], dim: int) -> Pieces:
    """Closed pieces of this dimension that fill the same space, and meet only at their boundaries."""
    closures = list(map(closed, pieces))
    inner = [relative_interior(piece.closure) for piece in pieces]
    return tuple(map(closed, _of_dim(disjoint(inner, closures), dim)))


def _surface(bodies: Pieces, dim: int) -> Pieces:
    """The parts of the facets that no other body touches."""
    facets = [facet for body in bodies for facet in _facets(body)]
    inner = [relative_interior(facet.closure) for facet in facets]
    return tuple(map(closed, _of_dim(disjoint(inner, facets, only_earlier=False), dim - 1)))


def _rims(polygons: Pieces) -> Iterator[Piece]:
    """The edges of polygons in space, but for those between two in one plane."""
    planes: dict[Rows, list[Piece]] = {}
    for polygon in polygons:
        planes.setdefault(polygon.closure.equations, []).append(closed(polygon))
    for group in planes.values():
        yield from _surface(tuple(group), 2)


def _sorted_out(parts: Sequence[Piece], pieces: Pieces, dim: int) -> tuple[Pieces, Pieces]:
    inner = [relative_interior(part.closure) for part in _without_overlaps(parts, dim)]
    return _of_dim(intersections(inner, pieces), dim), _of_dim(differences(inner, pieces), dim)


def outline(S: PolyhedralSet) -> Outline:
    """The outline of a set of dimension at most 3."""
    pieces, top = S._get("partition"), S.dim
    bodies = tuple(map(closed, _of_dim(pieces, top)))
    # Cracks, open facets and whiskers are drawn wherever they lie.
    missing = listed(differences([closed(piece) for piece in pieces if piece.is_strict.any()], pieces))
    whiskers = listed(differences([piece for piece in pieces if piece.closure.dim < top], bodies))
    parts = [*bodies, *missing, *whiskers, *(_surface(bodies, top) if top > 1 else ())]
    polygons = _sorted_out(_of_dim(parts, 2), pieces, 2) if top > 2 else (_of_dim(bodies, 2), ())
    rims = [edge for group in polygons for edge in _rims(group)] if top > 2 else []
    solid, dashed = edges = _sorted_out([*_of_dim(parts, 1), *rims], pieces, 1)
    # A point is marked where it differs from an edge that ends in it, or where no edge explains it.
    lone = differences(_of_dim(parts, 0), [closed(edge) for edge in (*solid, *dashed)])
    ends = [[end for edge in group for end in _facets(edge)] for group in edges]
    marked = [*lone, *differences(ends[0], pieces), *intersections(ends[1], pieces)]
    marked += _surface(bodies, 1) if top == 1 else ()
    return Outline(polygons, edges, _sorted_out(marked, pieces, 0))
