"""The incremental method, for many rows in few dimensions."""

__all__: list[str] = []

MAX_WIDTH, MAX_BITS = 10, 900
"""Beyond these a determinant's expansion is too long, or floats could underflow before they are scaled."""
