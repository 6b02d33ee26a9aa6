"""Either description of a cone, as two matrices of homogeneous rows."""

from typing import NamedTuple

from polyshell.exact.matrix import Matrix, stack


class Description(NamedTuple):
    """Inequalities and equations, or points and rays together and lines. Any row may be redundant."""

    rows: Matrix
    linear: Matrix

    def both_ways(self) -> Matrix:
        """The same cone by rows alone: each linear row comes with both signs."""
        return stack(self.rows, self.linear, -self.linear)
