"""Triangulations and volumes."""

__all__: list[str] = []
