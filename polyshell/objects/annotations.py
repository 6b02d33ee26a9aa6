"""The types of the values that users get, for annotations."""

from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import sympy

Number: TypeAlias = "int | Fraction | sympy.Expr"
"""An exact number: an int where it is whole, and a SymPy expression where it is irrational."""

Point: TypeAlias = tuple[Number, ...]
