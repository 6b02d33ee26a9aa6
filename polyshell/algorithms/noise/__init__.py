"""Guesses at what rows of floats would be without their noise, and short exact rows of that shape."""

__all__: list[str] = []
