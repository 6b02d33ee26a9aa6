"""The shadow of a polytope in general position, by a walk along the edges that its boundary comes from.

Let the shadow lie in the first k of n coordinates. In general position, each of its facets is the
image of a face of dimension k - 1. A *corner* is a vertex of such a face, with the k - 1 edges of
the face that leave it. Each of those edges leads to two more corners: the one at its other end,
and the one on the other facet around the remaining k - 2 edges. These steps reach every corner.

Floats choose the steps, for all corners of one round at once. No step needs a proof, because each
ridge has two sides only: it is enough that the corner reached is a true one, and differs from the
last. That is shown by the bound of `linear_programs.error_bounds`, or else exactly.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.error_bounds import enclosed_inverses, enclosed_products
from polyshell.algorithms.linear_programs.optimum import least_vertex
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.scaling import scaled_rows
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, narrow, primitive, product, total, unit_row
from polyshell.runtime.memory import reserve
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import report

_SPECIAL = "the polyhedron is unbounded, or not in general position for this projection"
_BATCH_ENTRIES = 1 << 18


class Silhouette(NamedTuple):
    """For each vertex and each facet of the shadow, the rows that vanish on the face above it."""

    rows: Matrix
    width: int
    vertex_rows: Indices
    facet_rows: Indices

    def vertices(self) -> Matrix:
        system, origin = _system(self.rows), unit_row(self.rows.shape[1])[0]
        points: list[Matrix] = []
        for tight in self.vertex_rows:
            report(len(points), len(self.vertex_rows))
            points.append(
                system.factors(np.append(system.count, tight), origin).right(origin)[0][: self.width]
            )
        return primitive(narrow(np.array(points, object)))

    def facets(self) -> Matrix:
        """Each is the one combination of its rows in which the other coordinates cancel."""
        found: list[Matrix] = []
        for tight in self.facet_rows:
            report(len(found), len(self.facet_rows))
            weights = np.abs(null_space(self.rows[tight, self.width :].T))
            found.append((weights.T.astype(object) * self.rows[tight, : self.width]).sum(axis=0))
        return primitive(narrow(np.array(found, object)))


def _system(rows: Matrix) -> System:
    return System(rows, np.zeros(len(rows), bool))


def _edge_images(basis: Basis, width: int) -> Matrix:
    """The first coordinates of the edges that leave a vertex, with one row for each edge."""
    # Each coordinate has a denominator of its own. Dropping those scales the axes, and changes no sign.
    coordinates = [basis.express(unit_row(len(basis.tight), k)[0])[0][1:] for k in range(1, width)]
    return narrow(np.array(coordinates, object).T)


def _first_corner(rows: Matrix, width: int) -> Indices:
    """A corner is coded as its sorted tight rows, each doubled, plus 1 where its edge is in the face."""
    objective = np.zeros((1, rows.shape[1]), np.int64)
    objective[0, 1:width] = [pow(48271, k + 2, 2**31 - 1) for k in range(1, width)]
    best = Program(_system(rows)).maximize(objective)
    basis = best.dictionary
    if best.status != "optimal" or len(basis.free) or not isinstance(basis, Basis):
        raise Decline(_SPECIAL)
    # A facet of the cone of the images is a vertex of a cross-section of its dual.
    images = _edge_images(basis, width)
    section = Description(np.insert(images, 0, 0, axis=1), np.insert(total(images), 0, -1, axis=1))
    program = Program(section)
    if not program.is_feasible:
        raise Decline(_SPECIAL)
    edges = np.flatnonzero(product(section.rows, least_vertex(program, program.solution).T) == 0)
    if len(edges) != width - 2:
        raise Decline(_SPECIAL)
    corner = 2 * basis.tight[1:]
    corner[edges] += 1
    return np.sort(corner)


def _check_exactly(rows: Matrix, width: int, corner: Indices) -> None:
    basis = Basis(_system(rows), np.append(len(rows), corner >> 1), unit_row(rows.shape[1]))
    try:
        slacks, images = basis.column(0), _edge_images(basis, width)
    except ZeroDivisionError:
        raise Decline(_SPECIAL) from None
    normals = null_space(images[corner & 1 == 1])
    sides = product(images[corner & 1 == 0], normals.T)
    is_facet = len(normals) == 1 and ((sides > 0).all() or (sides < 0).all())
    if not is_facet or (slacks > 0).sum() != len(rows) - len(corner):
        raise Decline(_SPECIAL)


def _look_around(floats: Floats, width: int, corners: Indices) -> tuple[Flags, Indices]:
    """Which corners an error bound proves, and the neighbours of all."""
    count, size = corners.shape
    each = np.arange(count)[:, None]
    # The edges in the face come first.
    corners = corners[each, np.argsort(~corners & 1, axis=1, kind="stable")]
    tight, inner = corners >> 1, width - 2
    squares = np.concatenate(
        [np.broadcast_to(np.eye(1, size + 1), (count, 1, size + 1)), floats[tight]], axis=1
    )
    inverses, errors = enclosed_inverses(squares, 0.0)
    table, table_errors = enclosed_products(floats, 0.0, inverses[..., : width - 1], errors[..., : width - 1])
    slacks, speeds = table[..., 0], -table[..., 1:]
    is_clear = slacks > table_errors[..., 0]
    is_clear[each, tight], speeds[each, tight] = True, 0

    images, image_errors = (np.swapaxes(part[:, 1:width, 1:], 1, 2) for part in (inverses, errors))
    lengths = np.linalg.norm(images, axis=2, keepdims=True)
    scales = np.ldexp(1.0, -np.frexp(lengths)[1])
    images, image_errors = images * scales, image_errors * scales
    # With any vector on the inner side, the edges of the face make a basis of the shadow's space.
    frames = np.concatenate([images[:, :inner], images[:, inner:].mean(axis=1, keepdims=True)], axis=1)
    frame_errors = np.concatenate([image_errors[:, :inner], np.zeros((count, 1, width - 1))], axis=1)
    places, place_errors = enclosed_products(
        images[:, inner:], image_errors[:, inner:], *enclosed_inverses(frames, frame_errors)
    )
    is_proved = is_clear.all(axis=1) & (places[..., -1] > place_errors[..., -1]).all(axis=1)

    steps = np.where(speeds > 0, slacks[..., None] / speeds, np.inf)
    if not np.isfinite(steps.min(axis=1)).all():
        raise Decline(_SPECIAL)
    edge = np.arange(inner)
    along, across = (np.repeat(corners[:, None], inner, axis=1) for _ in range(2))
    along[:, edge, edge] = 2 * steps.argmin(axis=1) + 1
    across[:, edge, edge] -= 1
    across[each, edge, inner + (places[..., :-1] / places[..., -1:]).argmin(axis=1)] += 1
    return np.asarray(is_proved), np.sort(np.concatenate([along, across]).reshape(-1, size), axis=1)


def silhouette(rows: Matrix, width: int) -> Silhouette:
    """The shadow of the inequalities on the first `width` homogeneous coordinates, at least 3.

    Raises `Decline` unless the shadow is a polytope, and the faces above its boundary are generic.
    """
    floats = scaled_rows(rows)[0]
    batch = max(1, _BATCH_ENTRIES // (rows.shape[1] ** 2 + len(rows) * width))

    def visit(corners: Indices) -> Indices:
        try:
            with np.errstate(all="ignore"):
                is_proved, neighbours = _look_around(floats, width, corners)
        except np.linalg.LinAlgError:
            raise Decline(_SPECIAL) from None
        for corner in corners[~is_proved]:
            _check_exactly(rows, width, corner)
        return neighbours

    corners = _first_corner(rows, width)[None]
    seen = set(_keys(corners))
    vertices: set[bytes] = set()
    facets: set[bytes] = set()
    while len(corners):
        report(found=len(vertices))
        reserve(4 * width * corners.nbytes + 50 * len(seen), "the walk around the shadow")
        vertices.update(_keys(corners >> 1))
        facets.update(_keys(corners[corners & 1 == 0].reshape(len(corners), -1) >> 1))
        reached: set[bytes] = set()
        for neighbours in in_order(visit, np.split(corners, range(batch, len(corners), batch))):
            reached.update(_keys(neighbours))
        reached -= seen
        seen |= reached
        corners = _from_keys(reached, corners.shape[1])
    size = rows.shape[1] - 1
    return Silhouette(rows, width, _from_keys(vertices, size), _from_keys(facets, size - width + 2))


def _keys(sets: Indices) -> list[bytes]:
    return np.ascontiguousarray(sets, np.int32).view(f"V{4 * sets.shape[1]}").ravel().tolist()


def _from_keys(keys: set[bytes], size: int) -> Indices:
    return np.frombuffer(b"".join(keys), np.int32).reshape(len(keys), size).astype(np.int64)
