"""The box around a polyhedron and the ball inside it."""

from typing import NamedTuple

from polyshell.engine.storable import storable
from polyshell.objects.annotations import Number, Point


@storable("box")
class Box(NamedTuple):
    """The `lower` and the `upper` corner of a box. A coordinate without a bound is infinite.

    >>> Polyhedron("0 <= x <= 2", "y >= x").bounding_box
    Box(lower=(0, 0), upper=(2, inf))
    """

    lower: "tuple[Number | float, ...]"
    upper: "tuple[Number | float, ...]"


@storable("ball")
class Ball(NamedTuple):
    """The `center` and the `radius` of a Euclidean ball.

    >>> polytopes.cube(2).chebyshev_ball
    Ball(center=(0, 0), radius=1)
    """

    center: Point
    radius: Number
