"""The named families of polytopes behind `polytopes`."""

__all__: list[str] = []
