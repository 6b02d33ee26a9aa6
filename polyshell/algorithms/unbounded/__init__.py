"""After Herrmann, Joswig and Pfetsch: Computing the Bounded Subcomplex of an Unbounded Polyhedron."""

__all__: list[str] = []
