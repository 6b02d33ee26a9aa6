"""Errors in one line, with a hint where they come from a habit of Sage or polymake."""

import ast
import inspect
import re
from collections.abc import Iterable, Iterator

from polyshell.engine.lazy import Lazy
from polyshell.errors import PolyshellError, suggestion
from polyshell.shell.names import property_names, ready_value
from polyshell.shell.spellings import ADVICE, from_polymake

_POWER = "^ is Python's exclusive or; for a power write **"
_NO_RING = "no ring is needed: numbers are exact already"
_MISSING_NAMES = {
    **dict.fromkeys(["QQ", "ZZ", "AA", "RDF"], _NO_RING),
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
    message, hint = describe(error), None
    if isinstance(error, AttributeError) and error.name and not error.name.startswith("_"):
        ours = [name for name in dir(error.obj) if not name.startswith("_")]
        foreign = from_polymake(error.name, ours) or ADVICE.get(error.name)
        if foreign and isinstance(error.obj, Lazy):
            return f"{message.partition(';')[0]}; here it is {foreign}"
        return message if ";" in message else message + suggestion(error.name, ours)
    if isinstance(error, NameError) and error.name:
        hint = _for_missing_name(error.name)
        if hint is None:
            spelt = {name.lower(): name for name in names}
            near = suggestion(error.name, spelt)
            return message + re.sub(r"\w+(?=\?)", lambda match: spelt[match[0]], near)
    elif isinstance(error, TypeError):
        if "not callable" in message or "__call__" in message:
            for name, argument in re.findall(r"\.(\w+)\s*\(\s*(?=(\w*))", line):
                if name in property_names():
                    return f"{name} is a property: {_for_call(name, argument)}"
        hint = _for_wrong_type(message)
    elif isinstance(error, SyntaxError) and re.search(r"\$\w|->\s*[A-Z_]{3}|\bnew \w", line):
        hint = "the language is Python: P = polytopes.cube(3), then P.f_vector"
    return f"{message}; {hint}" if hint else message


def _for_call(name: str, argument: str) -> str:
    if name == "volume" and argument:
        return "it measures in the whole space, and normalized_volume in the lattice of the affine hull"
    if name == "ehrhart_polynomial" and argument:
        return f'for a value write .{name}.subs("t", ...)'
    return f"write .{name} without parentheses"


def _for_missing_name(name: str) -> str | None:
    from polyshell.shell.commands import COMMANDS

    if name in COMMANDS:
        return f"the command is %{name}"
    if name in dir(ready_value("polytopes")) and name in ready_value("polytopes").__all__:
        return f"write polytopes.{name}"
    return _MISSING_NAMES.get(name)


def _for_wrong_type(message: str) -> str | None:
    if "for ^" in message:
        return _POWER
    if "'base_ring'" in message or "'backend'" in message:
        return _NO_RING if "'base_ring'" in message else "the planner picks the algorithm; see `prefer?`"
    if "'generator'" in message:
        return "it is a stream, which list(...) collects"
    if unknown := re.search(r"Polyhedron.__init__.* keyword argument '(\w+)'", message):
        return _for_keyword(unknown[1])
    if "Fraction" in message:
        return "1/3 is an exact fraction here; float(1/3) rounds it, and // divides whole numbers"
    return None


def _for_keyword(word: str) -> str | None:
    if word.lower() == "points":
        return "write vertices=, which takes any points"
    return (
        suggestion(word, inspect.signature(ready_value("Polyhedron")).parameters).removeprefix("; ") or None
    )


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
