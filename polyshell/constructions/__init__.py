"""The catalogue of polytopes, and operations on polyhedra."""

__all__: list[str] = []
