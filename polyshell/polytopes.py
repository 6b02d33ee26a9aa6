"""The catalogue of named polytopes. Each function's help gives its coordinates."""

from polyshell.constructions.standard import cross_polytope, cube, cyclic, simplex

__all__ = ["cross_polytope", "cube", "cyclic", "simplex"]
