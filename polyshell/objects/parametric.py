"""The solution of a program with parameters: a piecewise affine point, and its value."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, narrow, primitive, product
from polyshell.exact.numbers import format_number, public, ratio
from polyshell.exact.rounding import nearest_float
from polyshell.objects.annotations import Number, Point
from polyshell.objects.arguments import point_row, point_table
from polyshell.objects.hinting import Hinting
from polyshell.objects.number_table import NumberTable
from polyshell.objects.optimization_result import LPResult
from polyshell.objects.output import Saveable
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_text import point_text
from polyshell.objects.rows import as_tuples
from polyshell.objects.tiling import counted


def _divided(matrix: Matrix, divisor: Any) -> tuple[Point, ...]:
    return tuple(tuple(public(ratio(x, divisor)) for x in row) for row in matrix.tolist())


def _floats(matrix: Matrix, divisor: Any) -> Floats:
    return np.array([nearest_float(ratio(x, divisor)) for x in matrix.ravel().tolist()]).reshape(matrix.shape)


def _matrix_text(rows: tuple[Point, ...]) -> str:
    return f"({', '.join(point_text(row, None) for row in rows)})"


@storable("affine_function")
class AffineFunction(Hinting):
    """The function `offset + matrix @ t` of the parameters t. Calling it gives an exact point."""

    def __init__(self, matrix: Matrix) -> None:
        """The matrix takes homogeneous rows of parameters to homogeneous points."""
        self._matrix = primitive(matrix.reshape(1, -1)).reshape(matrix.shape)
        self._scale = self._matrix[0, :1].tolist()[0]

    def _parts(self) -> dict[str, Any]:
        return {"matrix": self._matrix}

    @property
    def offset(self) -> Point:
        """The point at t = 0."""
        return _divided(self._matrix[:1, 1:], self._scale)[0]

    @property
    def matrix(self) -> tuple[Point, ...]:
        """A row for each coordinate of the point, with an entry for each parameter."""
        return _divided(self._matrix[1:, 1:].T, self._scale)

    def __call__(self, parameters: Any) -> Point:
        place = point_row(parameters, len(self._matrix) - 1, None, "the parameters")
        return as_tuples(primitive(product(place, self._matrix)), "points")[0]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, AffineFunction):
            return NotImplemented
        return (self.offset, self.matrix) == (other.offset, other.matrix)

    def __hash__(self) -> int:
        return hash((self.offset, self.matrix))

    def __repr__(self) -> str:
        return f"<{point_text(self.offset, None)} + {_matrix_text(self.matrix)} t>"


@storable("quadratic_function")
class QuadraticFunction(Hinting):
    """The function `constant + linear.t + t.(quadratic t)/2` of the parameters t. It can be called."""

    def __init__(self, matrix: Matrix, scale: Any) -> None:
        """Its value is z.(matrix z) / (2 scale) at z = (1, t)."""
        self._matrix, self._scale = matrix, scale

    def _parts(self) -> dict[str, Any]:
        return {"matrix": self._matrix, "scale": self._scale}

    @property
    def constant(self) -> Number:
        """The value at t = 0."""
        return _divided(self._matrix[:1, :1], 2 * self._scale)[0][0]

    @property
    def linear(self) -> Point:
        """The gradient at t = 0."""
        return _divided(self._matrix[:1, 1:], self._scale)[0]

    @property
    def quadratic(self) -> tuple[Point, ...]:
        """The matrix of the second derivatives. It is zero for a linear program."""
        return _divided(self._matrix[1:, 1:], self._scale)

    def __call__(self, parameters: Any) -> Number:
        place = point_row(parameters, len(self._matrix) - 1, None, "the parameters")
        divisor = 2 * self._scale * place[0, :1].tolist()[0] ** 2
        return _divided(product(product(place, self._matrix), place.T), divisor)[0][0]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QuadraticFunction):
            return NotImplemented
        return _divided(self._matrix, self._scale) == _divided(other._matrix, other._scale)

    def __hash__(self) -> int:
        return hash(_divided(self._matrix, self._scale))

    def __repr__(self) -> str:
        square = f" + t {_matrix_text(self.quadratic)} t / 2" if np.any(self._matrix[1:, 1:] != 0) else ""
        return f"<{format_number(self.constant)} + {point_text(self.linear, None)} t{square}>"


@storable("parametric_piece")
class ParametricPiece(NamedTuple):
    """For parameters in the `region`, the optimal `point` and the optimal `value` as functions of them."""

    region: Polyhedron
    point: AffineFunction
    value: QuadraticFunction


@storable("parametric_solution")
class ParametricSolution(Hinting, Saveable):
    """The optimum of a program for all values of its parameters. Calling it gives what `minimize` would.

    Called with rows of parameters, it gives a list of such results.

    >>> solution = Polyhedron("x >= t", "x >= -t", "-1 <= t <= 1").parametric_minimize([1], ["t"])
    >>> solution, solution([-0.5])
    (<parametric solution with 2 pieces in R^1>, <optimal: 1/2 at (1/2)>)
    """

    def __init__(
        self,
        pieces: tuple[ParametricPiece, ...],
        polyhedron: Polyhedron,
        matrix: Matrix,
        scale: Any,
        parameters: tuple[int, ...],
        shown: tuple[int, ...],
    ) -> None:
        """`matrix` and `scale` hold the objective. The points have the `shown` coordinates."""
        self._pieces, self._polyhedron, self._matrix, self._scale = pieces, polyhedron, matrix, scale
        self._parameters, self._shown = parameters, shown

    def _parts(self) -> dict[str, Any]:
        names = ("pieces", "polyhedron", "matrix", "scale", "parameters", "shown")
        return {name: getattr(self, f"_{name}") for name in names}

    @property
    def pieces(self) -> tuple[ParametricPiece, ...]:
        """The pieces. Their closed regions cover the feasible parameters, and meet only at their boundaries.

        There are none if the program is nowhere feasible, or is unbounded.
        """
        return self._pieces

    def _located(self, parameters: Any) -> tuple[NumberTable, NDArray[np.int64], bool]:
        from polyshell.methods.distances import first_holders

        names = self._polyhedron.variables
        names = names and tuple(names[k] for k in self._parameters)
        is_number = len(self._parameters) == 1 and not np.iterable(parameters)
        table, is_single = point_table(
            [parameters] if is_number else parameters, len(self._parameters), names
        )
        return table, first_holders([piece.region for piece in self._pieces], table), is_single

    def locate(self, parameters: Any) -> Any:
        """The index of the first piece that holds the parameters, or -1; an array for rows of them."""
        _, found, is_single = self._located(parameters)
        return int(found[0]) if is_single else found

    def __call__(self, parameters: Any) -> LPResult | Any:
        from polyshell.operations.parametric import result_at

        table, found, is_single = self._located(parameters)
        results = [
            result_at(self, narrow(place), None if index < 0 else self._pieces[index])
            for place, index in zip(table.matrix(1)[:, None], found.tolist(), strict=True)
        ]
        return results[0] if is_single else results

    def _in_floats(
        self, parameters: Any, shape: tuple[int, ...], at: Callable[[ParametricPiece, Floats], Floats]
    ) -> Any:
        from polyshell.methods.distances import points_of_table

        table, found, is_single = self._located(parameters)
        places = np.insert(points_of_table(table).floats.astype(float), 0, 1, axis=1)
        values = np.full((len(found), *shape), np.nan)
        for index in np.unique(found[found >= 0]).tolist():
            values[found == index] = at(self._pieces[index], places[found == index])
        return values[0] if is_single else values

    def approx_points(self, parameters: Any) -> Floats:
        """The optimal points for rows of parameters, evaluated in floats. NaN where there is none."""

        def at(piece: ParametricPiece, places: Floats) -> Floats:
            return places @ _floats(piece.point._matrix[:, 1:], piece.point._scale)

        return self._in_floats(parameters, (len(self._shown),), at)

    def approx_values(self, parameters: Any) -> Floats:
        """The optimal values for rows of parameters, evaluated in floats. NaN where there is none."""

        def at(piece: ParametricPiece, places: Floats) -> Floats:
            return (places @ _floats(piece.value._matrix, 2 * piece.value._scale) * places).sum(axis=1)

        return self._in_floats(parameters, (), at)

    def plot(self, path: str | os.PathLike[str] | None = None, **options: Any) -> Any:
        """Draw the regions, for up to three parameters. The options are those of `plot_together`."""
        from polyshell.plot.together import plot_together

        if not self._pieces:
            raise UndefinedError("there are no regions to draw: the program is infeasible or unbounded")
        return plot_together([piece.region for piece in self._pieces], path, **options)

    def __eq__(self, other: object) -> bool:
        return self._pieces == other._pieces if isinstance(other, ParametricSolution) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(piece.point for piece in self._pieces))

    def __repr__(self) -> str:
        return (
            f"<parametric solution with {counted(len(self._pieces), 'piece')} in R^{len(self._parameters)}>"
        )
