"""The rules that answer from the convex pieces of a set."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from polyshell.algorithms.distances.point_location import FloatPoints
from polyshell.errors import UndefinedError
from polyshell.exact.matrix import distinct, stack, zeros
from polyshell.exact.numbers import exact, public
from polyshell.objects.piece import Cover, Flags, Piece
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.objects.shapes import Box
from polyshell.objects.variables import Variables
from polyshell.rules.lattices import require_rationals
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report
from polyshell.sets import convexity
from polyshell.sets.boolean import differences, disjoint, is_covered, listed, whole_space
from polyshell.sets.construction import from_cover
from polyshell.sets.convexity import closed, opened
from polyshell.sets.location import Locator

rule = PolyhedralSet._book.rule
Pieces = tuple[Piece, ...]


def _each(pieces: Sequence[Piece], value: Callable[[Piece], Any]) -> Iterator[Any]:
    for done, piece in enumerate(pieces):
        report(done, len(pieces))
        yield value(piece)


@rule("partition", cost=1e-2)
def remove_overlaps(cover: Cover) -> Pieces:
    """Take the earlier pieces away from each. Flat parts go last, so that tiles keep their places."""
    if cover.is_disjoint:
        return cover.pieces
    parts = listed(disjoint(cover.pieces, cover.pieces))
    return tuple(sorted(parts, key=lambda part: -part.closure.dim))


@rule("pieces")
def wrap_pieces(partition: Pieces, ambient_dim: int, variables: Variables) -> tuple[PolyhedralSet, ...]:
    return tuple(from_cover([piece], True, ambient_dim, variables) for piece in partition)


@rule("n_pieces")
def count_pieces(partition: Pieces) -> int:
    return len(partition)


@rule("merged_pieces", cost=1e-1)
def join_neighbours(partition: Pieces, single_piece: Piece | None) -> Pieces:
    """Take the set as one piece if it is one, and otherwise join pairs."""
    return (single_piece,) if single_piece else tuple(convexity.merged(partition))


@rule("is_empty", waits_for="cover")
def look_at_pieces(cover: Cover) -> bool:
    return not cover.pieces


@rule("locator")
def index_cover(cover: Cover, ambient_dim: int) -> Locator:
    return Locator(cover.pieces, ambient_dim)


@rule("partition_locator")
def index_partition(partition: Pieces, ambient_dim: int) -> Locator:
    return Locator(partition, ambient_dim)


@rule("inside", waits_for="cover")
def search_pieces(locator: Locator, points: FloatPoints) -> Flags:
    """Test each point against the pieces that are near it."""
    return locator(points) >= 0


@rule("containment", cost=1e-2)
def take_away(cover: Cover, other: PolyhedralSet) -> bool:
    """Take the other's pieces away, and stop at the first part that is left."""
    return is_covered(cover.pieces, other._get("cover").pieces)


@rule("dim")
def greatest_dimension(cover: Cover) -> int:
    return max(_each(cover.pieces, lambda piece: piece.closure.dim), default=-1)


@rule("is_bounded")
def all_are_bounded(cover: Cover) -> bool:
    return all(_each(cover.pieces, lambda piece: piece.closure.is_bounded))


@rule("is_full_dimensional")
def compare_dimensions(dim: int, ambient_dim: int) -> bool:
    return dim == ambient_dim


@rule("closure")
def close_pieces(cover: Cover, ambient_dim: int, variables: Variables) -> PolyhedralSet:
    is_disjoint = len(cover.pieces) < 2 or (
        cover.is_disjoint and not any(p.is_strict.any() for p in cover.pieces)
    )
    return from_cover(_each(cover.pieces, closed), is_disjoint, ambient_dim, variables)


@rule("outer_closure", cost=1e-1)
def close_the_complement(cover: Cover, ambient_dim: int) -> Pieces:
    return listed(map(closed, differences([whole_space(ambient_dim)], cover.pieces)))


@rule("interior", cost=1e-1)
def remove_outer_closure(
    cover: Cover, outer_closure: Pieces, ambient_dim: int, variables: Variables
) -> PolyhedralSet:
    """The interior is what the closure of the complement leaves."""
    return from_cover(
        listed(differences(cover.pieces, outer_closure)), cover.is_disjoint, ambient_dim, variables
    )


@rule("boundary", cost=1e-1)
def remove_interior(closure: PolyhedralSet, interior: PolyhedralSet) -> PolyhedralSet:
    return closure.difference(interior)


@rule("is_closed", cost=1e-2)
def holds_its_closure(cover: Cover) -> bool:
    return is_covered([closed(piece) for piece in cover.pieces if piece.is_strict.any()], cover.pieces)


@rule("is_open", cost=1e-2)
def lies_in_its_interior(cover: Cover, interior: PolyhedralSet) -> bool:
    return take_away(cover, interior)


@rule("hull")
def hull_of_pieces(cover: Cover, ambient_dim: int, variables: Variables) -> Polyhedron:
    return convexity.hull(cover.pieces, ambient_dim, variables)


@rule("is_convex", cost=1e-2)
def cover_the_hull(cover: Cover) -> bool:
    """Check the relative interior of the hull, and then each of its facets in the same way."""
    return convexity.is_convex(cover.pieces, set())


@rule("single_piece", cost=1e-2)
def compare_with_hull(cover: Cover, hull: Polyhedron) -> Piece | None:
    return convexity.in_its_hull(cover.pieces, hull) if cover.pieces else None


@rule("strict_inequalities")
def rows_of_missing_faces(single_piece: Piece | None, hull: Polyhedron, variables: Variables) -> Rows:
    if single_piece is None and not hull.is_empty:
        raise UndefinedError(
            "strict_inequalities is not defined: no one system describes this set; see pieces"
        )
    rows = single_piece.strict_rows if single_piece else zeros(0, hull.ambient_dim + 1)
    return Rows(convexity.canonical_strict_rows(rows, hull), "strict_inequalities", variables)


@rule("components", cost=1e-2)
def join_touching_pieces(cover: Cover, ambient_dim: int, variables: Variables) -> tuple[PolyhedralSet, ...]:
    """Two convex pieces are connected if one meets the closure of the other."""
    from polyshell.sets.optimization import canonical_point

    groups = convexity.components(cover.pieces)
    if len(groups) > 1:
        groups.sort(key=lambda group: tuple(map(exact, canonical_point(group))))
    return tuple(from_cover(group, cover.is_disjoint, ambient_dim, variables) for group in groups)


@rule("n_components", cost=1e-2)
def count_components(cover: Cover) -> int:
    return len(convexity.components(cover.pieces))


@rule("is_connected")
def has_one_component(n_components: int) -> bool:
    return n_components <= 1


@rule("bounding_box")
def box_of_hull(hull: Polyhedron) -> Box[Any]:
    return hull.bounding_box


@rule("solids", cost=1e-2)
def remove_overlaps_of_interiors(cover: Cover) -> tuple[Polyhedron, ...]:
    """Take the closures of the earlier pieces away from each interior, so that no flat parts arise."""
    inner = listed(_each(cover.pieces, opened))
    if not cover.is_disjoint:
        inner = listed(disjoint(inner, list(map(closed, inner))))
    return tuple(piece.closure for piece in inner)


@rule("volume", cost=1e-2)
def add_volumes(solids: tuple[Polyhedron, ...]) -> Any:
    volumes = []
    for done, P in enumerate(solids):
        report(done, len(solids))
        if not P.is_bounded:
            return math.inf
        volumes.append(exact(P.volume))
    # Neighbours share most of their denominators, so sums of pairs stay shorter than a running sum.
    while len(volumes) > 1:
        report(len(solids) - len(volumes), len(solids))
        volumes = [sum(volumes[start : start + 2]) for start in range(0, len(volumes), 2)]
    return public(sum(volumes))


@rule("n_lattice_points", cost=1e-2)
def add_counts(partition: Pieces) -> int | float:
    require_rationals(*(piece.rows for piece in partition))
    counts = list(_each(partition, lambda piece: piece.lattice_part.n_lattice_points))
    return math.inf if math.inf in counts else sum(counts)


@rule("lattice_points", cost=1e-2)
def join_lattice_points(partition: Pieces, n_lattice_points: int | float, ambient_dim: int) -> Rows:
    if n_lattice_points == math.inf:
        raise UndefinedError("lattice_points cannot be listed: this unbounded set has infinitely many")
    size = min(n_lattice_points, 10**100) * 40 * (ambient_dim + 2)
    reserve(size, "the lattice points", "n_lattice_points counts without storing")
    found = _each(partition, lambda piece: piece.lattice_part.lattice_points._matrix)
    points = stack(zeros(0, ambient_dim + 1), *found)
    return Rows(points[distinct(points)], "points")
