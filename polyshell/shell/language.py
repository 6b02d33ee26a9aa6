"""The shell's language: Python, except that dividing integers never rounds.

Source is parsed by Python itself. The tree is then rewritten so that `/` and `**` call the functions
here, under names that no program can spell. A line is a command (`%who`) or a question (`name?`) only
where Python rejects it, so strings and continued expressions are never touched.
"""

import __future__

import ast
import codeop
import copy
import operator
import re
import textwrap
import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from polyshell.exact.numbers import format_number, ratio

PROMPT = "polyshell> "
FUTURE_FLAGS = __future__.annotations.compiler_flag
COMMAND = "@command"
"""The name of the function that a command line calls, with the command's name and the rest of the line."""

_COMMAND_LINE = re.compile(r"(\s*)%(\w*)\s*(.*?)\s*")
_QUESTION_LINE = re.compile(r"(\s*)(?:\?+\s*([^#]*?)|([^#]*?)\s*\?+)\s*(?:#.*)?")
_PASTED_PROMPT = re.compile(rf"\s*(?:>>>|{PROMPT.strip()}|\.\.\.)(?: |$)")
_PLACEHOLDER = "__polyshell_command__"


def _divide(fallback: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    if isinstance(left, Integral) and isinstance(right, Integral):
        if not right:
            raise ZeroDivisionError("division by zero")
        return ratio(int(left), int(right))
    if _are_exact_arrays(left, right):
        each = np.frompyfunc(partial(_divide, operator.truediv), 2, 1)
        is_in_place = fallback is operator.itruediv and isinstance(left, np.ndarray)
        return each(left, right, out=left) if is_in_place else each(left, right)
    return fallback(left, right)


def _are_exact_arrays(*operands: Any) -> bool:
    """Whether NumPy would divide Python's numbers one by one, and so mix floats among the fractions."""
    arrays = [operand for operand in operands if type(operand) is np.ndarray]
    others = (operand for operand in operands if type(operand) is not np.ndarray)
    return any(array.dtype == object for array in arrays) and all(isinstance(x, Integral) for x in others)


def _power(fallback: Callable[[Any, Any], Any], base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Integral) and exponent < 0 and isinstance(base, Integral):
        return _divide(fallback, 1, int(base) ** -int(exponent))
    return fallback(base, exponent)


def _formatted(value: Any, spec: str) -> str:
    """`format`, which before Python 3.12 takes no specification for a fraction."""
    try:
        return format(value, spec)
    except TypeError:
        if not isinstance(value, Fraction):
            raise
    return format(float(value) if spec.endswith(tuple("eEfFgG%")) else format_number(value), spec)


RUNTIME: dict[str, Any] = {
    "@Div": partial(_divide, operator.truediv),
    "@Div=": partial(_divide, operator.itruediv),
    "@Pow": partial(_power, operator.pow),
    "@Pow=": partial(_power, operator.ipow),
    "@format": _formatted,
}
"""What rewritten code needs among its globals."""


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


class _Exact(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        name = f"@{type(node.op).__name__}"
        return ast.copy_location(_call(name, node.left, node.right), node) if name in RUNTIME else node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        self.generic_visit(node)
        name, target = f"@{type(node.op).__name__}=", node.target
        if name not in RUNTIME:
            return node
        # The parts of the target are evaluated once, as in Python.
        steps = []
        for part in filter(target._fields.__contains__, ("value", "slice")):
            steps.append(ast.Assign([ast.Name(f"@{part}", ast.Store())], getattr(target, part)))
            setattr(target, part, ast.Name(f"@{part}", ast.Load()))
        current = copy.copy(target)
        current.ctx = ast.Load()
        steps.append(ast.Assign([target], _call(name, current, node.value)))
        return [ast.copy_location(step, node) for step in steps]

    def visit_FormattedValue(self, node: ast.FormattedValue) -> ast.AST:
        self.generic_visit(node)
        if node.format_spec is not None and node.conversion == -1:
            node.value, node.format_spec = _call("@format", node.value, node.format_spec), None
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        node.id = COMMAND if node.id == _PLACEHOLDER else node.id
        return node


def _as_python(line: str) -> str | None:
    """The call that a command or a question stands for."""
    if match := _COMMAND_LINE.fullmatch(line):
        return f"{match[1]}{_PLACEHOLDER}({match[2]!r}, {match[3]!r})"
    if match := _QUESTION_LINE.fullmatch(line):
        return f"{match[1]}{_PLACEHOLDER}('help', {match[2] or match[3] or ''!r})"
    return None


def _translated(source: str, parser: Callable[[str], Any]) -> Any:
    """What `parser` makes of the source, once the lines that it rejects are read as commands."""
    lines = source.split("\n")
    while True:
        try:
            return parser("\n".join(lines))
        except SyntaxError as error:
            index = (error.lineno or 0) - 1
            call = _as_python(lines[index]) if 0 <= index < len(lines) else None
            if call is None:
                raise
            lines[index] = call


def parse(source: str, filename: str = "<input>") -> ast.Module:
    """The Python tree that the source means."""
    tree = _translated(source, lambda text: ast.parse(text, filename))
    return ast.fix_missing_locations(_Exact().visit(tree))


def is_complete(source: str) -> bool:
    """Whether Enter should run this input. A block ends with an empty line; an error is complete."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if _translated(source, lambda text: codeop.compile_command(text, symbol="exec")) is None:
                return False
            statements = parse(source).body
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            return True
    in_block = statements and (hasattr(statements[-1], "body") or isinstance(statements[-1], ast.Match))
    return not (in_block and "\n" in source and source.rpartition("\n")[2].strip())


def cleaned(pasted: str) -> str:
    """Pasted text without its common indentation; of a transcript, only what was typed.

    >>> print(cleaned(">>> x = [1,\\n...      2]\\n>>> x\\n[1, 2]"))
    x = [1,
         2]
    x
    """
    lines = textwrap.dedent(pasted.replace("\r\n", "\n")).split("\n")
    if not pasted.lstrip().startswith((">>> ", PROMPT)):
        return "\n".join(lines)
    typed, in_input = [], False
    for line in lines:
        prompt = _PASTED_PROMPT.match(line)
        in_input = prompt is not None and (in_input or "..." not in prompt[0])
        if prompt and in_input:
            typed.append(line[prompt.end() :])
    return "\n".join(typed)
