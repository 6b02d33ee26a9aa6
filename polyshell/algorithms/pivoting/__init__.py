"""Linear programming and the enumeration methods that pivot, on one fraction-free dictionary."""

__all__: list[str] = []
