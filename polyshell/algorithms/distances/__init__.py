"""Euclidean distances: nearest points, tests of many points at once, and the largest ball inside."""

__all__: list[str] = []
