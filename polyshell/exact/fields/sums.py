"""A SymPy sum that compares by its value, for numbers whose spelling depends on their field."""

from importlib import import_module
from typing import Any

from polyshell.errors import InputError
from polyshell.runtime.progress import library

sympy = library("sympy")
_NUMBERS = "polyshell.exact.numbers"


class FieldSum(sympy.Add):  # type: ignore[name-defined]
    """A polynomial in the generator of a field. It keeps its `value`, and arithmetic gives plain sums."""

    __slots__ = ("known_hash", "value")

    @classmethod
    def of(cls, terms: Any, value: Any) -> Any:
        made = sympy.Expr.__new__(cls, *sympy.Add.make_args(terms))
        made.is_commutative, made.value, made.known_hash = True, value, hash(value)
        return made

    def __new__(cls, *terms: Any, **options: Any) -> Any:
        return sympy.Add(*terms, **options)

    @classmethod
    def _from_args(cls, args: Any, is_commutative: Any = None) -> Any:
        return sympy.Add._from_args(args, is_commutative)

    @classmethod
    def class_key(cls) -> Any:
        return sympy.Add.class_key()

    @property
    def func(self) -> Any:
        return sympy.Add

    def __reduce_ex__(self, protocol: Any) -> Any:
        return import_module(_NUMBERS).public, (self.value,)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, sympy.Expr) or not other.is_number or other.has(sympy.Float):
            return False
        try:
            return bool(self.value == import_module(_NUMBERS).exact(other))
        except InputError:
            return False

    def __hash__(self) -> int:
        return self.known_hash
