"""The seconds of the basic operations, on one core of a present-day machine, with machine code loaded.

The cost of a rule counts these operations: `2 * KERNEL_CALL + rows * dim * ARRAY_ENTRY`.
`scripts/check_costs.py` compares the costs with measured times; see docs/internals/costs.md.
"""

MACHINE_STEP = 1e-9
"""One multiplication, comparison or operation on a word of bits, in a kernel or in FLINT."""

ARRAY_ENTRY = 5e-9
"""One entry of an array of machine numbers, in one pass of NumPy."""

LOOKUP = 3e-8
"""One access to a scattered place in a kernel, as in a hash table, a sort or a search of a graph."""

PYTHON_STEP = 1e-7
"""One operation on Python's integers, such as one entry in a pass over a matrix of long numbers."""

PYTHON_OBJECT = 1e-6
"""To make one small Python object, such as a tuple or an edge of a graph, or one operation on fractions."""

ARRAY_CALL = 3e-6
"""One call of NumPy or FLINT on a small array."""

KERNEL_CALL = 5e-5
"""To set up the arrays of a kernel and run it on a small input."""

QUESTION = 2e-4
"""To make a small polyhedron, or to ask one a question that needs a plan and a quick rule."""


def arithmetic(is_wide: bool) -> float:
    """One multiplication and addition in a product of matrices, whose numbers may exceed machine integers."""
    return PYTHON_STEP if is_wide else 2 * MACHINE_STEP
