"""Pure functions from matrices and set families to the same."""

__all__: list[str] = []
