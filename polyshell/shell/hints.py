"""Errors in one line, with a hint where they come from writing as one would in Sage or polymake."""

import ast
import re
from collections.abc import Iterable, Iterator

from polyshell.errors import PolyshellError, suggestion
from polyshell.objects.hinting import Hinting
from polyshell.shell.commands import COMMANDS
from polyshell.shell.names import property_names, ready_value
from polyshell.shell.vectors import ADVICE
from polyshell.spellings import NO_RING, hint

_POWER = "^ is Python's exclusive or; for a power write **"
_MISSING_NAMES = {
    **dict.fromkeys(["QQ", "ZZ", "AA", "RDF"], NO_RING),
    **dict.fromkeys(["vector", "matrix"], "vectors are lists or tuples, and matrices are lists of rows"),
    **{name: f"write `from sympy import {name}`" for name in ("sqrt", "symbols", "Rational")},
    **dict.fromkeys("xyz", 'in a constraint it needs quotes, as in Polyhedron("x + y <= 1")'),
    "var": "write `from sympy import symbols`",
    "Polytope": "write Polyhedron(vertices=...) or Polyhedron(inequalities=...)",
}


def describe(error: BaseException) -> str:
    """An error as one line. Ours speak for themselves; others are named by their type."""
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, PolyshellError):
        message = str(error)
    else:
        detail = error.msg if isinstance(error, SyntaxError) else str(error)
        message = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
    return " ".join(line.strip() for line in message.splitlines())


def with_hint(error: BaseException, line: str, names: Iterable[str]) -> str:
    """`describe`, and what was probably meant. `line` is the source that failed, `names` those in scope."""
    message, advice = describe(error), None
    if isinstance(error, AttributeError) and error.name and not error.name.startswith("_"):
        if isinstance(error.obj, Hinting):
            return message
        ours = [name for name in dir(error.obj) if not name.startswith("_")]
        if type(error.obj).__module__.startswith("polyshell"):
            return message.partition(";")[0] + hint(error.name, ours)
        return message if ";" in message else message + suggestion(error.name, ours)
    if isinstance(error, NameError) and error.name:
        advice = _for_missing_name(error.name)
        if advice is None:
            return message + suggestion(error.name, names)
    elif isinstance(error, TypeError) and not isinstance(error, PolyshellError):
        if "not callable" in message or "__call__" in message:
            for name, argument in re.findall(r"\.(\w+)\s*\(\s*(?=(\w*))", line):
                if name in property_names():
                    return f"{name} is a property: {_for_call(name, argument)}"
        advice = _for_wrong_type(message)
    elif isinstance(error, SyntaxError) and re.search(r"\$\w|->\s*[A-Z_]{3}|\bnew \w", line):
        advice = "the language is Python: P = polytopes.cube(3), then P.f_vector"
    return f"{message}; {advice}" if advice else message


def _for_call(name: str, argument: str) -> str:
    if name == "volume" and argument:
        return "it measures in the whole space, and normalized_volume in the lattice of the affine hull"
    if name == "ehrhart_polynomial" and argument:
        return f'for a value write .{name}.subs("t", ...)'
    return f"write .{name} without parentheses"


def _for_missing_name(name: str) -> str | None:
    if name in COMMANDS:
        return f"the command is %{name}"
    if name in dir(ready_value("polytopes")) and name in ready_value("polytopes").__all__:
        return f"write polytopes.{name}"
    return _MISSING_NAMES.get(name)


def for_exact_number(message: str) -> str | None:
    """The hint for a TypeError in which NumPy or a format string has refused an exact number."""
    kinds = "(Fraction|Add|Mul|Pow)"
    if re.search(rf"type {kinds} which has no callable|format string passed to {kinds}\.", message):
        return "results are exact numbers; P.approx has them as floats, as in P.approx.volume"
    return None


def _for_wrong_type(message: str) -> str | None:
    if advice := for_exact_number(message):
        return advice
    if "for ^" in message:
        return _POWER
    if "'generator'" in message:
        return "it is a stream, which list(...) collects"
    if re.search(r"operand type.*'tuple'|can't multiply sequence|only concatenate tuple", message):
        return f"a vertex is a tuple; {ADVICE}"
    if "Fraction" in message:
        return "1/3 is an exact fraction here; float(1/3) rounds it, and // divides whole numbers"
    return None


def suspected_powers(tree: ast.AST, source: str) -> Iterator[tuple[int, str]]:
    """The line and a hint for each `^` beside a decimal number, and each root. They run, but mislead."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
            written = ast.get_source_segment(source, node) or ""
            if re.search(r"\^\s*\(?-?(?!1\b)\d+\b|\b\d+\)?\s*\^", written):
                yield node.lineno, _POWER
        elif isinstance(node, ast.Call) and _is_root(node):
            yield node.lineno, "a fractional power is a rounded float; SymPy's sqrt and root are exact"


def _is_root(call: ast.Call) -> bool:
    """Whether the call is the rewritten form of a power such as `2**(1/2)`."""
    match call:
        case ast.Call(ast.Name("@Pow"), [ast.Constant(int()), ast.Call(ast.Name("@Div"), [top, bottom])]):
            return isinstance(top, ast.Constant) and isinstance(bottom, ast.Constant)
    return False
