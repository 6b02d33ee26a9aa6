"""What all the searches for one integer program share: the best solution, and the best proved bound."""

import math
import time
from fractions import Fraction
from typing import Any

from polyshell.exact.matrix import Matrix, from_entries, product


def value_at(objective: Matrix, point: Matrix) -> Fraction:
    return Fraction(int(product(point, objective.T)[0, 0]), int(point[0, 0]))


def at_least(objective: Matrix, value: Any) -> Matrix:
    """The row that says that the objective is at least a rational value."""
    constant, *rest = (value.denominator * entry for entry in objective[0].tolist())
    return from_entries([[constant - value.numerator, *rest]], objective.shape[1])


class Incumbent:
    """`point` is the best solution so far, or None, and has the `value`. No solution exceeds the `bound`.

    `is_whole` says that the objective is an integer at each solution. The `deadline` is by `time.monotonic`.
    """

    def __init__(self, objective: Matrix, is_whole: bool, deadline: float = math.inf) -> None:
        self.objective, self.is_whole, self.deadline = objective, is_whole, deadline
        self.point: Matrix | None = None
        self.value: Any = -math.inf
        self.bound: Any = math.inf

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def gap_text(self) -> str:
        if self.point is None:
            return ", no solution yet"
        if self.bound == math.inf or self.bound <= self.value:
            return ""
        return f", gap {float((self.bound - self.value) / max(abs(self.value), abs(self.bound))):.2%}"

    def rounded(self, bound: Any) -> Any:
        return math.floor(bound) if self.is_whole else bound

    def offer(self, point: Matrix) -> None:
        if (value := value_at(self.objective, point)) > self.value:
            self.point, self.value = point, value

    def note_bound(self, bound: Any) -> None:
        """Take in a bound on all the solutions that are better than the best."""
        self.bound = min(self.bound, max(self.rounded(bound), self.value))
