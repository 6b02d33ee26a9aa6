"""Minkowski sums, with work in proportion to the result."""

__all__: list[str] = []
