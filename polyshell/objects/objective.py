"""The objective that a file gives together with its constraints."""

from typing import Literal, NamedTuple

from polyshell.engine.storable import storable
from polyshell.objects.annotations import Number, Point


@storable("objective")
class Objective(NamedTuple):
    """The function `constant + coefficients . x`, and whether to maximize or to minimize it."""

    sense: Literal["maximize", "minimize"]
    coefficients: Point
    constant: Number = 0
