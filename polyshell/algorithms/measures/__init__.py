"""Triangulations, volumes and lattice points."""

__all__: list[str] = []
