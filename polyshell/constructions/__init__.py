"""The catalogue of polytopes, and operations on polyhedra. Importing it declares their rules and methods."""

from polyshell.constructions import cuts, maps, operators, polarity, products, sums, zonotope

__all__ = ["cuts", "maps", "operators", "polarity", "products", "sums", "zonotope"]
