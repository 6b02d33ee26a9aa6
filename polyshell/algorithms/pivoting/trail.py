"""The last few pivots of a depth-first walk, so that the way back needs no ratio test.

`Tableau.trail` has the number of pivots noted and of those still kept, and then a ring with the column and
the leaving row of each. A table of words is copied too, since a copy is far cheaper than a pivot back.
The ring has a fixed size, so memory does not grow with the depth.
"""

from typing import Any

from polyshell.algorithms.pivoting.tableau import NONE, Tableau, mark_of, pivot
from polyshell.exact.matrix import Matrix
from polyshell.exact.words import filling
from polyshell.runtime.compiled import inline, lean


@lean
def _copy_table(marks: Matrix, words: Any, source: int, target: int) -> bool:
    """Copy a table of words from one place to another. The table in use has place 0."""
    if words is None:
        return False
    # A safe number is all in its lower words, and the others repeat its sign.
    used = (words.shape[2] + 1) // 2
    for j in range(len(marks)):
        old, new = words[source * len(marks) + j], words[target * len(marks) + j]
        for i in range(marks.shape[1]):
            for w in range(words.shape[2] if target == 0 else used):
                new[i, w] = old[i, w] if w < used else filling(old[i, used - 1])
            if target == 0:
                marks[j, i] = mark_of(new[i, :used])
    return True


@inline
def descend(tableau: Tableau, row: int, column: int) -> bool:
    """`pivot`, noted in the trail."""
    trail, places = tableau.trail, len(tableau.trail) // 2 - 1
    if places > 0:
        place = 1 + trail[0] % places
        _copy_table(tableau.table, tableau.words, 0, place)
        trail[2 * place], trail[2 * place + 1] = column, tableau.cobasis[column]
        trail[0], trail[1] = trail[0] + 1, min(trail[1] + 1, places)
    return pivot(tableau, row, column)


@inline
def retrace(tableau: Tableau) -> tuple[int, int]:
    """Undo the last noted pivot, and return it as (row, column). NONE twice if the trail has run out."""
    cobasis, trail = tableau.cobasis, tableau.trail
    if not trail[1]:
        return NONE, NONE
    trail[0], trail[1] = trail[0] - 1, trail[1] - 1
    place = 1 + trail[0] % (len(trail) // 2 - 1)
    column, left = trail[2 * place], trail[2 * place + 1]
    row = cobasis[column]
    if _copy_table(tableau.table, tableau.words, place, 0):
        cobasis[column] = left
    else:
        pivot(tableau, left, column)  # That table was safe before.
    return row, column
