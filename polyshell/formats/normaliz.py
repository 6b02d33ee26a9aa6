"""Normaliz's input files, for the input types that describe a polyhedron, a lattice and a grading.

Its rows have their constant or denominator last. As in Normaliz, a file without generators and
inequalities is about the non-negative orthant, and generators beside constraints mean the intersection.

Strict inequalities make a `PolyhedralSet`. Normaliz counts in a closed polyhedron instead, in which each of
them holds by a margin of 1, and the set keeps that polyhedron for `in_lattice`.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.exact.description import Description
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, from_fractions, narrow, product, stack, unit_row, zeros
from polyshell.exact.numbers import public
from polyshell.formats.normaliz_items import (
    Constraint,
    InputItem,
    bracketed,
    constraints,
    exact_rows,
    items_in,
    matrix_rows,
    old_items_in,
    vector,
)
from polyshell.formats.normaliz_lattices import OFFSETS, generated_frame, is_proper, lattice_of
from polyshell.formats.sums import as_matrix
from polyshell.objects.construction import given_by_rows
from polyshell.objects.in_lattice import Counting
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, from_generators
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
    "cone_and_lattice": ("generators", 0),
    "normalization": ("generators", 0),
    "monoid": ("generators", 0),
    "rees_algebra": ("generators", -1),
    "subspace": ("lines", 0),
    "maximal_subspace": ("lines", 0),
    "inequalities": ("inequalities", 0),
    "support_hyperplanes": ("inequalities", 0),
    "inhom_inequalities": ("inequalities", 1),
    "strict_inequalities": ("strict", 0),
    "excluded_faces": ("excluded", 0),
    "inhom_excluded_faces": ("excluded", 1),
    "equations": ("equations", 0),
    "inhom_equations": ("equations", 1),
    "saturation": ("span", 0),
    "lattice": ("lattice", 0),
    "rational_lattice": ("lattice", 0),
    "generated_lattice": ("lattice", 0),
    "congruences": ("lattice", 1),
    "inhom_congruences": ("lattice", 2),
}
_VECTORS = ("signs", "strict_signs", "dehomogenization", "grading", "projection_coordinates", *OFFSETS)
_DIRECTIVES = ("nonnegative", "total_degree", "convert_equations", "no_pos_orth_def")
_CONSTRAINTS = ("constraints", "hom_constraints")
_READ = (*_MATRICES, *_VECTORS, *_DIRECTIVES, *_CONSTRAINTS)
_BESIDE_POLYTOPE = {
    *("polytope", "inequalities", "equations", "excluded_faces", "signs", "grading"),
    *(*_DIRECTIVES, *_CONSTRAINTS),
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
    "gb_weight",
    "weight",
    "hilbert_basis_rec_cone",
]
_REFUSED = {
    name: reason
    for reason, names in {
        "give these facets as inhom_excluded_faces": "open_facets",
        "it describes a binomial ideal, and no polyhedron": "lattice_ideal toric_ideal normal_toric_ideal",
        "it asks for fusion rings, which solve polynomial equations": "fusion_type fusion_type_for_partition "
        "fusion_duality",
        "it is not linear": "polynomial_equations polynomial_inequalities",
        "it is from Normaliz 2; use vertices and cone": "polyhedron",
    }.items()
    for name in names.split()
}
# With these goals, Normaliz takes the grading as it stands.
_UNDIVIDED = (
    "nogradingdenom",
    "volume",
    "euclideanvolume",
    "ehrhartseries",
    "integral",
    "latticepoints",
    "numberlatticepoints",
)
_OTHER_LATTICE = (
    "the file chooses a lattice of its own; lattice_points, hilbert_basis and the like are about all integer "
    "points, so ask for in_lattice.lattice_points, in_lattice.hilbert_basis and so on"
)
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
    for name, line, body, _ in items:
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
        if kind == "lattice":
            return
        if extra == -1:
            rows = np.insert(np.roll(matrix_rows(item, space - 1, 1), -1, axis=1), 0, 0, axis=1)
        else:
            rows = np.roll(matrix_rows(item, space + 1), 1, axis=1) if extra else matrix_rows(item, space, 0)
        if item.name == "strict_inequalities":
            yield "margin", rows - unit_row(space + 1)
        if item.name == "rees_algebra":
            reserve_matrix(space, space + 1)
            rows = stack(np.eye(space - 1, space + 1, 1, np.int64), rows)
        if item.name == "vertices" and (rows[:, 0] <= 0).any():
            problem = f"vertex {np.argmax(rows[:, 0] <= 0) + 1} needs a positive denominator last"
            raise LineError(item.line, problem)
        if len(rows) or kind == "inequalities":  # Even without rows, inequalities lift the default signs.
            yield kind, rows
    elif item.name in _CONSTRAINTS:
        found = constraints(item, space)
        found += [
            Constraint(x.form | {0: x.form.get(0, 0) - 1}, "margin") for x in found if x.kind == "strict"
        ]
        for wanted in dict.fromkeys(row.kind for row in found if row.kind != "lattice"):
            yield wanted, as_matrix([row.form for row in found if row.kind == wanted], space + 1)
    elif item.name in ("signs", "strict_signs", "nonnegative"):
        signs = [1] * space if item.name == "nonnegative" else vector(item, space)
        if not set(signs) <= {-1, 0, 1}:
            raise LineError(item.line, "each of the signs must be -1, 0 or 1")
        if any(signs):
            rows = as_matrix([{i: sign} for i, sign in enumerate(signs, 1) if sign], space + 1)
            if item.name == "strict_signs":
                yield "margin", rows - unit_row(space + 1)
            yield "strict" if item.name == "strict_signs" else "inequalities", rows
    elif item.name == "dehomogenization":
        yield "equations", as_matrix([dict(enumerate([-1, *vector(item, space)]))], space + 1)
    elif item.name in ("convert_equations", "no_pos_orth_def"):
        yield "inequalities", zeros(0, space + 1)


def _old_items(text: str) -> list[InputItem]:
    """The items of a file of Normaliz 2, as Normaliz 3 has them."""
    found = list(old_items_in(text))
    _check_types([item for item, _ in found])
    first, width = found[0]
    space = InputItem("amb_space", first.line, str(width - _MATRICES.get(first.name, ("", 0))[1]))
    return [
        space,
        *(x._replace(body=x.body.partition(" ")[2]) if x.name in _VECTORS else x for x, _ in found),
    ]


def _rows_of(parts: list[tuple[str, Matrix]], *kinds: str) -> Matrix:
    return narrow(stack(parts[0][1][:0], *(rows for kind, rows in parts if kind in kinds)))


def _description(parts: list[tuple[str, Matrix]], spans: list[Matrix]) -> tuple[str, Description]:
    """The side and the rows of the intersection of all parts, within the spans of some matrices."""
    generators, lines, inequalities, equations = (
        _rows_of(parts, kind) for kind in ("generators", "lines", "inequalities", "equations")
    )
    has_hull = len(generators) or len(lines)
    for normals in map(null_space, spans):
        if not has_hull or normals[:, 0].any() or product(stack(generators, lines), normals.T).any():
            equations = narrow(stack(equations, normals))
    if has_hull:
        if not len(inequalities) and not len(equations):
            return "V", Description(generators, lines)
        hull = from_generators(generators, lines)
        inequalities = narrow(stack(hull.facets._matrix, inequalities))
        equations = narrow(stack(hull.equations._matrix, equations))
    return "H", Description(inequalities, equations)


def _counting(items: list[InputItem], space: int, frame: Matrix | None, divides: bool) -> Counting:
    grading: Any = None
    excluded: list[tuple[Any, ...]] = []
    monoid: list[tuple[Any, ...]] = []
    for item in items:
        if item.name in ("grading", "total_degree"):
            grading = tuple(map(public, vector(item, space))) if item.name == "grading" else (1,) * space
        elif item.name.endswith("excluded_faces"):
            excluded += [tuple(row) for _, rows in _parts(item, space) for row in rows.tolist()]
        elif item.name == "monoid":
            monoid += map(tuple, exact_rows(item, space))
    lattice = lattice_of(items, space, frame)
    if any(item.name == "polytope" for item in items):
        if lattice:
            raise InputError("polytope cannot stand beside congruences; use vertices")
        return Counting(excluded=tuple((row[-1], *row[1:-1]) for row in excluded), is_section=True)
    return Counting(grading, lattice, divides, tuple(excluded), tuple(monoid))


def _warn(source: Source, items: list[InputItem], space: int, counting: Counting) -> None:
    if counting.lattice and is_proper(counting.lattice):
        source.warn(_OTHER_LATTICE)
    for item in items:
        if item.name == "projection_coordinates":
            kept = [index for index, x in enumerate(vector(item, space)) if x]
            source.warn(f"this is the polyhedron before the projection; call projection({kept})", item.line)


def read(source: Source) -> Polyhedron | PolyhedralSet:
    listed = _old_items(source.text) if _is_old(source) else list(items_in(source.text))
    space_item, *items = (item for item in listed if not _changes_nothing(item))
    _check_types(items)
    if not items:
        raise LineError(space_item.line, "no matrix follows amb_space; the file may be cut off")
    space, names = _space(space_item, items), {item.name for item in items}
    if "polytope" in names and (others := names - _BESIDE_POLYTOPE):
        raise InputError(f"polytope cannot stand beside {min(others)}; use vertices")
    check_size(0, space + ("polytope" not in names), space_item.line)
    reserve_digits(source.text)
    parts = [part for item in items for part in _parts(item, space)]
    is_affine = "vertices" in names or any(rows[:, 0].any() for _, rows in parts)
    is_affine = is_affine or any(name.startswith("inhom") or name in OFFSETS for name in names)
    divides = not is_affine and not any(item.name in _UNDIVIDED for item in listed)
    frame = generated_frame(items, space)
    counting = _counting(items, space, frame, divides)
    if not parts and not counting.lattice and not names & {*_VECTORS, "total_degree"}:
        raise InputError("all its matrices are empty, which Normaliz refuses too")
    spans = [] if frame is None else [frame]
    for _, rows in (part for part in parts if part[0] == "span"):
        offset = next((vector(item, space) for item in items if item.name in OFFSETS), [0] * space)
        spans.append(stack(from_fractions([[1, *offset]], space + 1), rows))
    if {kind for kind, _ in parts} <= {"equations", "span"}:
        reserve_matrix(space, space + 1)
        parts.append(("inequalities", np.eye(space, space + 1, 1, np.int64)))
    if "polytope" in names:
        if any(rows[:, 0].any() for _, rows in parts):
            raise InputError("polytope cannot stand beside inhomogeneous constraints; use vertices")
        # The points of a polytope have 1 as the last coordinate of the space.
        parts = [(kind, np.roll(rows[:, 1:], 1, axis=1)) for kind, rows in parts]
    _warn(source, items, space, counting)
    side, description = _description(parts, spans)
    given = given_by_rows(side, description, None)
    if len(strict := _rows_of(parts, "strict", "excluded")):
        return _without_faces(
            Polyhedron._from(**given), strict, _rows_of(parts, "margin", "excluded"), counting
        )
    is_plain = counting._replace(divides_grading=True) == Counting()
    return Polyhedron._from(**given) if is_plain else Polyhedron._from(**given, counting=counting)


def _without_faces(closed: Polyhedron, strict: Matrix, weak: Matrix, counting: Counting) -> PolyhedralSet:
    from polyshell.sets.construction import from_system

    rows, equations = closed._get("h_description")
    inner = given_by_rows("H", Description(narrow(stack(rows, weak)), equations), None)
    S = from_system(strict, np.ones(len(strict), bool), None) & closed
    given = {name: S._known[name] for name in S._given}
    return PolyhedralSet._from(**given, counted=Polyhedron._from(**inner, counting=counting))
