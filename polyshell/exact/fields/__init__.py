"""Real number fields, and algebraic numbers as entries of matrices."""

__all__: list[str] = []
