"""Keeping the rows few in a loop such as `P = P & P.affine_preimage(A)`.

An intersection or a hull stacks the rows of its operands. Where the operands have a common origin, that
doubles the rows at each step. So once a stack is more than twice as long as the distinct descriptions
that it comes from, its redundant rows are dropped.
"""

from collections.abc import Iterable

from polyshell.exact.description import Description
from polyshell.exact.matrix import stack
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.operations.formulas import as_description
from polyshell.operations.minimal_rows import minimal_constraints, minimal_generators
from polyshell.operations.stages import MINIMAL_ROWS, operands_of


def _original_rows(operands: Iterable[Polyhedron], side: str, seen: set[int]) -> int:
    """The number of rows in the descriptions that those of the operands were made from, each counted once."""
    count = 0
    for P in operands:
        if id(P) not in seen:
            seen.add(id(P))
            earlier = [Q for Q in operands_of(P) if side in Q._known]
            if earlier and MINIMAL_ROWS[side][0] not in P._known:
                count += _original_rows(earlier, side, seen)
            else:
                count += len(P._shortest(side).rows)
    return count


def stacked(operands: tuple[Polyhedron, ...], side: str) -> Description:
    """The rows of all operands on one side, or a minimal description if they have outgrown their origin."""
    parts = zip(*(P._shortest(side) for P in operands), strict=True)
    rows = as_description(*(stack(*matrices) for matrices in parts))
    are_given = not any("nesting" in P._known for P in operands)
    if are_given or len(rows.rows) <= 2 * _original_rows(operands, side, set()):
        return rows
    if side == "h_description":
        return minimal_constraints(from_constraints(*rows))
    return minimal_generators(from_generators(*rows))
