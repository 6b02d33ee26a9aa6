"""A projective transformation that users can apply to points, in both directions."""

from typing import Any

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.linear import inverse
from polyshell.exact.matrix import Matrix, from_fractions, primitive, product
from polyshell.objects.annotations import Point
from polyshell.objects.arguments import exact_vector
from polyshell.objects.hinting import Hinting
from polyshell.objects.rows import Rows, as_tuples


@storable("projective_map")
class ProjectiveMap(Hinting):
    """An invertible matrix that acts on homogeneous coordinates: (1, x) for a point, (0, r) for a ray.

    >>> to_closure = Polyhedron(rays=[[1]]).projective_map
    >>> to_closure([3]), to_closure.inverse(["3/4"])
    ((Fraction(3, 4),), (3,))
    """

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = primitive(matrix.reshape(1, -1)).reshape(matrix.shape)

    def _parts(self) -> dict[str, Any]:
        return {"matrix": self._matrix}

    @property
    def matrix(self) -> Rows:
        """The rows of the matrix, which multiplies homogeneous column vectors."""
        return Rows(self._matrix, "inequalities")

    @property
    def inverse(self) -> "ProjectiveMap":
        """The map in the other direction."""
        return ProjectiveMap(inverse(self._matrix))

    def _images(self, rows: Matrix) -> Matrix:
        return primitive(product(rows, self._matrix.T))

    def __call__(self, point: Any) -> Point:
        """The image of a point."""
        width = len(self._matrix)
        image = self._images(from_fractions([[1, *exact_vector(point, "the point", width - 1)]], width))
        if image[0, 0] == 0:
            raise UndefinedError("the point goes to infinity; homogeneous((1, *point)) gives the direction")
        return as_tuples(image, "points")[0]

    def homogeneous(self, vector: Any) -> Point:
        """The image of homogeneous coordinates, as a primitive vector. This also applies to rays.

        >>> to_closure = Polyhedron(rays=[[1]]).projective_map
        >>> to_closure.homogeneous([0, 1]), to_closure.inverse.homogeneous([1, 1])
        ((1, 1), (0, 1))
        """
        width = len(self._matrix)
        row = from_fractions([exact_vector(vector, "the vector", width)], width)
        return as_tuples(self._images(row), "inequalities")[0]

    def __eq__(self, other: object) -> bool:
        return self.matrix == other.matrix if isinstance(other, ProjectiveMap) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.matrix)

    def __repr__(self) -> str:
        return f"<projective map of R^{len(self._matrix) - 1}>"
