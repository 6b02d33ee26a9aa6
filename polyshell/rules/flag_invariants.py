"""The cd-index and the toric h-vector."""

from typing import Any

from polyshell.algorithms.faces import flag_invariants
from polyshell.algorithms.faces.flag_invariants import Flags
from polyshell.objects.polyhedron import rule
from polyshell.objects.unit_costs import PYTHON_OBJECT, QUESTION
from polyshell.runtime.progress import library


@rule("cd_index", cost=lambda size: QUESTION + 100 * 1.6 ** min(size.dim, 60) * PYTHON_OBJECT)
def rewrite_ab_index(flag_vector: Flags, dim: int) -> Any:
    """Write the flag h-vector as a polynomial in a and b, and that in c = a + b and d = ab + ba."""
    sympy = library("sympy")
    letters = {letter: sympy.Symbol(letter, commutative=False) for letter in "cd"}
    words = flag_invariants.cd_words(flag_vector, dim) if dim >= 0 else {}
    return sympy.Add(*(count * sympy.Mul(*map(letters.get, word)) for word, count in words.items()))


@rule("toric_h_vector", cost=lambda size: 10 * size.dim * 2.0 ** min(size.dim, 60) * PYTHON_OBJECT)
def recurse_over_flags(flag_vector: Flags, dim: int) -> tuple[int, ...]:
    """Apply Stanley's recursion to the flag vector."""
    return flag_invariants.toric_h_vector(flag_vector, dim) if dim >= 0 else ()
