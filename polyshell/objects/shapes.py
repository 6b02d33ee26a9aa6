"""The box around a polyhedron and the ball inside it."""

from typing import Generic, NamedTuple, TypeVar

from polyshell.engine.storable import storable

Vector = TypeVar("Vector")
Scalar = TypeVar("Scalar")


@storable("box")
class Box(NamedTuple, Generic[Vector]):
    """The `lower` and the `upper` corner of a box. A coordinate without a bound is infinite.

    >>> Polyhedron("0 <= x <= 2", "y >= x").bounding_box
    Box(lower=(0, 0), upper=(2, inf))
    """

    lower: Vector
    upper: Vector


@storable("ball")
class Ball(NamedTuple, Generic[Vector, Scalar]):
    """The `center` and the `radius` of a Euclidean ball.

    >>> polytopes.cube(2).chebyshev_ball
    Ball(center=(0, 0), radius=1)
    """

    center: Vector
    radius: Scalar
