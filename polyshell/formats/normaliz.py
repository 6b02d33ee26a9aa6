"""Normaliz's input files, for the types that describe a rational polyhedron, perhaps without some faces.

Its rows have their constant or denominator last. As in Normaliz, a file without generators and
inequalities is about the non-negative orthant, and generators beside constraints mean the intersection.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.exact.matrix import Matrix, narrow, stack, zeros
from polyshell.formats.normaliz_items import (
    InputItem,
    bracketed,
    constraints,
    items_in,
    matrix_entries,
    vector,
)
from polyshell.formats.sums import as_matrix
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.text.limits import check_size, count_in, reserve_matrix
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

# What the rows of a matrix are, and how many more entries they have than `amb_space` says.
_MATRICES = {
    "vertices": ("generators", 1),
    "polytope": ("generators", -1),
    "cone": ("generators", 0),
    "integral_closure": ("generators", 0),
    "extreme_rays": ("generators", 0),
    "subspace": ("lines", 0),
    "maximal_subspace": ("lines", 0),
    "inequalities": ("inequalities", 0),
    "support_hyperplanes": ("inequalities", 0),
    "inhom_inequalities": ("inequalities", 1),
    "strict_inequalities": ("strict", 0),
    "excluded_faces": ("strict", 0),
    "inhom_excluded_faces": ("strict", 1),
    "equations": ("equations", 0),
    "inhom_equations": ("equations", 1),
}
_VECTORS = ("signs", "strict_signs", "dehomogenization", "grading")
_DIRECTIVES = ("nonnegative", "total_degree", "convert_equations", "no_pos_orth_def")
_CONSTRAINTS = ("constraints", "hom_constraints")
_READ = (*_MATRICES, *_VECTORS, *_DIRECTIVES, *_CONSTRAINTS)
_BESIDE_POLYTOPE = {
    "polytope",
    "inequalities",
    "excluded_faces",
    "equations",
    "signs",
    "grading",
    *_DIRECTIVES,
    *_CONSTRAINTS,
}
_PARAMETERS = [
    "polynomial",
    "expansion_degree",
    "nr_coeff_quasipol",
    "face_codim_bound",
    "decimal_digits",
    "block_size_hollow_tri",
    "gb_degree_bound",
    "gb_min_degree",
]
_REFUSED = {
    name: reason
    for reason, names in {
        "it chooses a lattice": "lattice rational_lattice generated_lattice saturation cone_and_lattice "
        "normalization offset rational_offset congruences inhom_congruences hilbert_basis_rec_cone",
        "give these facets as inhom_excluded_faces": "open_facets",
        "it describes a monoid or an ideal": "rees_algebra lattice_ideal toric_ideal monoid "
        "normal_toric_ideal",
        "it is not linear": "polynomial_equations polynomial_inequalities",
        "only rational numbers are": "number_field",
        "leave it out, and call projection": "projection_coordinates",
        "it is from Normaliz 2; use vertices and cone": "polyhedron",
    }.items()
    for name in names.split()
}
_OLD_TYPES = (*_MATRICES, *_VECTORS, *_REFUSED, "hyperplanes")
_OLD_START = re.compile(r"\s*+(?:/\*.*?\*/\s*+)?([0-9]++)\s++([0-9]++)\s([-0-9\s]*+)([a-z_]*+)", re.DOTALL)


def _is_old(source: Source) -> bool:
    """In the syntax of Normaliz 2, a matrix has its size before it and its type, or a digit, after it."""
    start = _OLD_START.match(source.text)
    if start is None or start[4]:
        return start is not None and start[4] in _OLD_TYPES
    if not re.search(r"[0-9][ \t]++[-0-9]++\s*?\n[ \t]*+[0-9]{1,2}\s*+\Z", source.text[-200:]):
        return False
    return len(start[3].split()) == count_in(start[1]) * count_in(start[2]) + 1


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?i)(?<![^\s/])amb_space\s", source.head)) or _is_old(source)


def _changes_nothing(item: InputItem) -> bool:
    """Goals such as HilbertBasis and numerical parameters say what to compute. A slip is no goal."""
    if item.name in _PARAMETERS:
        return True
    if item.body.strip() or "_" in item.name or item.name in _READ or item.name in _REFUSED:
        return False
    return not get_close_matches(item.name, ["nonnegative"], cutoff=0.8)


def _check_types(items: list[InputItem]) -> None:
    for name, line, body in items:
        if name in _REFUSED:
            raise LineError(line, f"the input type {name!r} of Normaliz is not read: {_REFUSED[name]}")
        if name not in _READ:
            hint = suggestion(name, [*_READ, *_REFUSED])
            raise LineError(line, f"{excerpt(name)} is no input type of Normaliz that is known here{hint}")
        if name in _DIRECTIVES and body.strip():
            raise LineError(line, f"{name} takes no numbers, but {excerpt(body.strip())} follows")


def _space(space: InputItem, items: list[InputItem]) -> int:
    declared = space.body.strip()
    if declared == "auto":
        first = next((item for item in items if "[" in item.body and item.body.strip("[] \n")), items[0])
        if first.name in _VECTORS and "[" in first.body:
            return len(re.findall(r"[^\s,;\[\]]+", first.body))
        if first.name not in _MATRICES or not (rows := bracketed(first)):
            raise LineError(first.line, "amb_space auto needs a first matrix in brackets")
        return (len(rows) if "transpose" in first.body else len(rows[0].split())) - _MATRICES[first.name][1]
    if not re.fullmatch("[0-9]+", declared):
        raise LineError(space.line, f"amb_space needs a dimension or auto, not {excerpt(declared)}")
    return count_in(declared)


def _parts(item: InputItem, space: int) -> Iterator[tuple[str, Matrix]]:
    """What an item adds, by kind. A row has its constant first, then the coordinates of the whole space."""
    if item.name in _MATRICES:
        kind, extra = _MATRICES[item.name]
        check_size(0, space + extra, item.line)
        numbers = matrix_entries(item, space + extra)
        if extra == -1:
            rows = np.insert(np.roll(numbers.matrix(space - 1, 1), -1, axis=1), 0, 0, axis=1)
        else:
            rows = np.roll(numbers.matrix(space + 1), 1, axis=1) if extra else numbers.matrix(space, 0)
        if item.name == "vertices" and (rows[:, 0] <= 0).any():
            problem = f"vertex {np.argmax(rows[:, 0] <= 0) + 1} needs a positive denominator last"
            raise LineError(item.line, problem)
        if len(rows) or kind == "inequalities":  # Even without rows, inequalities lift the default signs.
            yield kind, rows
    elif item.name in _CONSTRAINTS:
        found = constraints(item, space - (item.name == "hom_constraints"))
        if item.name == "hom_constraints":
            found = [({column or space: x for column, x in row.items()}, kind) for row, kind in found]
        for wanted in dict.fromkeys(kind for _, kind in found):
            yield wanted, as_matrix([row for row, kind in found if kind == wanted], space + 1)
    elif item.name in ("signs", "strict_signs", "nonnegative"):
        signs = [1] * space if item.name == "nonnegative" else vector(item, space)
        if not set(signs) <= {-1, 0, 1}:
            raise LineError(item.line, "each of the signs must be -1, 0 or 1")
        if any(signs):
            kind = "strict" if item.name == "strict_signs" else "inequalities"
            yield kind, as_matrix([{i: sign} for i, sign in enumerate(signs, 1) if sign], space + 1)
    elif item.name == "dehomogenization":
        yield "equations", as_matrix([dict(enumerate([-1, *vector(item, space)]))], space + 1)
    elif item.name == "grading":
        vector(item, space)
    elif item.name in ("convert_equations", "no_pos_orth_def"):
        yield "inequalities", zeros(0, space + 1)


def read(source: Source) -> Polyhedron | PolyhedralSet:
    if _is_old(source):
        raise InputError("it is in the syntax of Normaliz 2; write it with amb_space, as Normaliz 3 takes it")
    space_item, *items = (item for item in items_in(source.text) if not _changes_nothing(item))
    _check_types(items)
    if not items:
        raise LineError(space_item.line, "no matrix follows amb_space; the file may be cut off")
    space, names = _space(space_item, items), {item.name for item in items}
    if "polytope" in names and (others := names - _BESIDE_POLYTOPE):
        raise InputError(f"polytope cannot stand beside {min(others)}; use vertices")
    check_size(0, space + ("polytope" not in names), space_item.line)
    reserve_digits(source.text)
    parts = [part for item in items for part in _parts(item, space)]
    if not parts and not names & {*_VECTORS, "total_degree"}:
        raise InputError("all its matrices are empty, which Normaliz refuses too")
    if {kind for kind, _ in parts} <= {"equations"}:
        reserve_matrix(space, space + 1)
        parts.append(("inequalities", np.eye(space, space + 1, 1, np.int64)))
    if "polytope" in names:
        if any(rows[:, 0].any() for _, rows in parts):
            raise InputError("polytope cannot stand beside inhomogeneous constraints; use vertices")
        # The points of a polytope have 1 as the last coordinate of the space.
        parts = [(kind, np.roll(rows[:, 1:], 1, axis=1)) for kind, rows in parts]
    generators, lines, inequalities, equations, strict = (
        narrow(stack(parts[0][1][:0], *(rows for kind, rows in parts if kind == wanted)))
        for wanted in ("generators", "lines", "inequalities", "equations", "strict")
    )
    closed = _polyhedron(generators, lines, inequalities, equations)
    if not len(strict):
        return closed
    from polyshell.sets.construction import from_system

    return from_system(strict, np.ones(len(strict), bool), None) & closed


def _polyhedron(generators: Matrix, lines: Matrix, inequalities: Matrix, equations: Matrix) -> Polyhedron:
    if len(generators) or len(lines):
        hull = from_generators(generators, lines)
        if not len(inequalities) and not len(equations):
            return hull
        inequalities = narrow(stack(hull.facets._matrix, inequalities))
        equations = narrow(stack(hull.equations._matrix, equations))
    return from_constraints(inequalities, equations)
