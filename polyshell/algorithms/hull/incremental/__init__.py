"""The incremental method, for many rows in few dimensions."""

__all__: list[str] = []
