"""The bounded faces of an unbounded polyhedron.

The numbers of sections and algorithms in these modules refer to the paper "Computing the Bounded
Subcomplex of an Unbounded Polyhedron" by Herrmann, Joswig and Pfetsch.
"""

__all__: list[str] = []
