"""The operations that make a `PolyhedralSet`, and the rules that answer for it."""

__all__: list[str] = []
