"""Triangulations of a set of points: their flips, and searches that list them."""
