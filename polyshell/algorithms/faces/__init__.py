"""Everything that follows from the incidences alone: graphs, face numbers, the lattice."""

__all__: list[str] = []
