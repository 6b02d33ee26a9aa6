"""Representation conversion: the extreme rays of a pointed cone, by several methods."""

__all__: list[str] = []
