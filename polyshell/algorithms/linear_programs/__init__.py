"""Linear programs: floats find a basis, and an error bound or exact arithmetic proves it.

The rest of the package uses four modules:

* `program.Program`: constraints prepared for many objectives, with warm starts;
* `implication`: which rows follow from others, for containment and redundancy;
* `optimum`: the canonical point and certificate of one program;
* `interior`: the canonical point of the relative interior.
"""

__all__: list[str] = []
