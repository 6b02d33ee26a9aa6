"""Random points of a polytope, and estimates of its volume. docs/internals/sampling.md has the methods."""

__all__: list[str] = []
