"""Symmetry groups of polyhedra, orbits, and conversion up to symmetry. docs/guide/symmetry.md has the proofs.

`search` finds the automorphisms and the canonical order of a graph. `gram` and `balancing` make such
graphs from a `configuration` of vectors. `groups` and `set_images` compute in a permutation group.
`decomposition` is the adjacency decomposition method, with its steps in `flips` and its reasons to
stop early in `completeness`. `sides` and `members` lead back to the coordinates of a polyhedron.

A permutation is an array of images, so `g[h]` is h followed by g.
"""

__all__: list[str] = []
