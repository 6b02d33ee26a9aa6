"""Exact numbers and number fields, matrices and their linear algebra, long integers, and families of sets."""

__all__: list[str] = []
