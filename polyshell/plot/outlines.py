"""The outlines of unbounded faces, which a picture must cut off somewhere."""

from itertools import product

import numpy as np

from polyshell.objects.face import Face
from polyshell.plot.scene import Points, unit


def cut_off(face: Face, points: Points, rays: Points, lines: Points, reach: float) -> Points:
    """The outline of the part of an unbounded 2-face that is within reach of its vertices."""
    own = rays[list(face.ray_indices)]
    if len(own) == 2 and own[0] @ own[1] < -0.3:
        own = np.vstack([own, unit(own.sum(axis=0))])
    steps = np.vstack([np.zeros(points.shape[1]), own])
    slides = [np.array(signs) @ lines for signs in product((-1, 1), repeat=len(lines))]
    offsets = reach * np.vstack([steps + slide for slide in slides])
    return hull(np.vstack([points[i] + offsets for i in face.vertex_indices]))


def hull(points: Points) -> Points:
    """The corners of the convex hull of coplanar points, in cyclic order (Andrew's monotone chain)."""
    flat = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[0][:, :2] @ [1, 1j]
    order = np.argsort(flat.round(12)).tolist()
    outline = []
    for sweep in (order, order[::-1]):
        chain: list[int] = []
        for i in sweep:
            while (
                len(chain) > 1 and (np.diff(flat[chain[-2:]]).conj() * (flat[i] - flat[chain[-2]])).imag <= 0
            ):
                chain.pop()
            chain.append(i)
        outline += chain[:-1]
    return points[outline]


def clipped(outline: Points, low: Points, high: Points) -> Points:
    """The part of a convex polygon that is in a box (Sutherland and Hodgman)."""
    for axis, (sign, bound) in product(range(len(low)), [(1, low), (-1, high)]):
        slack = sign * (outline[:, axis] - bound[axis])
        kept = []
        for a, b in zip(range(-1, len(outline) - 1), range(len(outline)), strict=True):
            if (slack[a] < 0) != (slack[b] < 0):
                kept.append(outline[a] + (outline[b] - outline[a]) * slack[a] / (slack[a] - slack[b]))
            if slack[b] >= 0:
                kept.append(outline[b])
        outline = np.array(kept).reshape(-1, len(low))
    return outline


def crossing(start: Points, step: Points, low: Points, high: Points) -> tuple[float, float]:
    """The interval of those t for which `start + t * step` is in a box. If there are none, it is reversed."""
    moving = step != 0
    if ((start < low) | (start > high))[~moving].any():
        return np.inf, -np.inf
    times = np.sort((np.array([low, high]) - start)[:, moving] / step[moving], axis=0)
    return times[0].max(initial=-np.inf), times[1].min(initial=np.inf)
