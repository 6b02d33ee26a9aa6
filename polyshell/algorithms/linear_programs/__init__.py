"""Linear programs: floats find a basis, and an error bound or exact arithmetic proves it.

The rest of the package uses four modules:

* `program.Program`: constraints prepared for many objectives, with warm starts;
* `implication`: which rows follow from others, for containment and redundancy;
* `optimum`: the canonical point and certificate of one program;
* `interior`: the canonical point of the relative interior.

A guide proposes the basis: `float_simplex` for dense rows, and `highs` for large sparse ones. Its square
system is solved by `factors`, or by `p_adic` if it is sparse. The side routes `small_tables`,
`numerical_lifting`, `filtered_basis` and `float_implication` each name the input that needs them.
"""

__all__: list[str] = []
