"""Sums, products, maps and cuts of polyhedra, each with the formulas that keep its result lazy."""

__all__: list[str] = []
