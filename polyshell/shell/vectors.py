"""Notices `v + w` and `2 * v` on tuples of numbers, which run without an error but do no arithmetic."""

import ast
import operator
from collections.abc import Callable
from numbers import Integral, Number
from typing import Any

ADVICE = "for arithmetic on vectors, write numpy.array(v)"


def _is_vector(value: Any) -> bool:
    """Whether the value could be a vertex. Irrational coordinates are SymPy numbers."""
    return (
        type(value) is tuple
        and len(value) > 0
        and all(isinstance(x, Number) or getattr(x, "is_number", False) is True for x in value)
    )


def _could_be_meant_for_vectors(left: ast.expr, right: ast.expr) -> bool:
    """Whoever writes `(0,) * n` or `v + (1,)` knows about tuples. Text and lists are never vertices."""
    for operand in (left, right):
        if isinstance(operand, ast.List | ast.ListComp | ast.JoinedStr):
            return False
        if isinstance(operand, ast.Tuple) and len(operand.elts) < 2:
            return False
    return not all(isinstance(operand, ast.Constant | ast.Tuple) for operand in (left, right))


class VectorRewriter(ast.NodeTransformer):
    """Lets `+`, `*`, `+=` and `*=` call the functions of a `VectorWatcher`."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Add | ast.Mult) and _could_be_meant_for_vectors(node.left, node.right):
            return _call(f"@{type(node.op).__name__}", node, node.left, node.right)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        is_watched = isinstance(node.op, ast.Add | ast.Mult)
        if is_watched and isinstance(node.target, ast.Name):
            current = ast.Name(node.target.id, ast.Load())
            if _could_be_meant_for_vectors(current, node.value):
                value = _call(f"@{type(node.op).__name__}=", node, current, node.value)
                return ast.fix_missing_locations(ast.copy_location(ast.Assign([node.target], value), node))
        return node

    def visit_match_case(self, node: ast.match_case) -> ast.AST:
        """A pattern such as `1 + 2j` must stay as it is, and its operands are constants or negated ones."""
        pattern, node.pattern = node.pattern, ast.MatchAs()
        self.generic_visit(node)
        node.pattern = pattern
        return node


def _call(name: str, place: ast.AST, *arguments: ast.expr) -> ast.Call:
    call = ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
    return ast.fix_missing_locations(ast.copy_location(call, place))


class VectorWatcher:
    """Does the watched operations, and keeps a hint if one of them joined or repeated vectors."""

    def __init__(self) -> None:
        self._hint: str | None = None

    def functions(self) -> dict[str, Callable[[Any, Any], Any]]:
        """What rewritten code needs among its globals."""
        return {
            "@Add": self._watched(operator.add, self._look_at_sum),
            "@Add=": self._watched(operator.iadd, self._look_at_sum),
            "@Mult": self._watched(operator.mul, self._look_at_product),
            "@Mult=": self._watched(operator.imul, self._look_at_product),
        }

    def _watched(self, operation: Callable[[Any, Any], Any], look: Callable[[Any, Any], None]) -> Any:
        def operate(left: Any, right: Any) -> Any:
            result = operation(left, right)
            if type(result) is tuple and self._hint is None:
                look(left, right)
            return result

        return operate

    def _look_at_sum(self, left: Any, right: Any) -> None:
        if _is_vector(left) and _is_vector(right) and len(left) == len(right):
            self._hint = f"a vertex is a tuple, so + concatenates; {ADVICE}"

    def _look_at_product(self, left: Any, right: Any) -> None:
        if any(isinstance(a, Integral) and _is_vector(b) for a, b in ((left, right), (right, left))):
            self._hint = f"a vertex is a tuple, so * concatenates copies of it; {ADVICE}"

    def remark(self) -> str | None:
        """The hint that is due since the last call, if any."""
        hint, self._hint = self._hint, None
        return hint
