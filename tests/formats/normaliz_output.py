"""What Normaliz's output files say, beside what we say."""

import re
from fractions import Fraction

import sympy

t = sympy.Symbol("t")


def _rows(text, *titles):
    found = [re.search(rf"(?m)^\d+ {title}[^\n:]*:\n((?:[-\d ]+\n)*)", text) for title in titles]
    return sorted(tuple(map(int, line.split())) for part in found if part for line in part[1].splitlines())


def _series(text, name):
    pattern = (
        rf"{name} series[^\n]*:\n([-\d ]+)\ndenominator with \d+ factors:\n([\d: ]*)\n\s*(?:shift = (-?\d+))?"
    )
    if not (found := re.search(pattern, text)):
        return None
    top = sum(int(x) * t**k for k, x in enumerate(found[1].split(), int(found[3] or 0)))
    factors = re.findall(r"(\d+): ?(\d+)", found[2])
    return top / sympy.prod([(1 - t ** int(step)) ** int(power) for step, power in factors])


def comparisons(text, loaded):
    """For each result in the output: its name, Normaliz's value, and a function that gives ours."""
    view = loaded.in_lattice
    P, is_affine = view._polyhedron, "vertices of polyhedron" in text
    is_section = bool(P._known.get("counting") and P._known["counting"].is_section)
    is_algebraic = "Real embedded number field" in text

    def number(pattern):
        found = re.search(f"(?m)^{pattern}", text)
        return found and Fraction(found[1])

    def own(rows):
        return [row[: P.ambient_dim] for row in rows]

    def value_at(series):
        return [sympy.sympify(series).subs(t, x) for x in (sympy.Rational(2, 7), 11)]

    if (count := number(r"(\d+) vertices of polyhedron")) is not None:
        yield "vertices", count, lambda: P.n_vertices
    if (count := number(r"(\d+) extreme rays")) is not None:
        yield "rays", count, lambda: P.n_vertices if is_section else P.n_rays
    if (count := number(r"(\d+) support hyperplanes")) is not None:
        yield "facets", count, lambda: P.n_facets + (is_affine and P.recession_cone.dim == P.dim)
    if (count := number(r"(\d+) lattice points in polytope")) is not None:
        yield "count", count, lambda: view.n_lattice_points
    if is_algebraic:
        if found := re.search(r"volume \(Euclidean\) = ([\d.]+)", text):
            yield "volume", f"{float(found[1]):.6g}", lambda: f"{P.approx.relative_volume:.6g}"
        return
    if (value := number(r"volume \(lattice normalized\) = ([\d/]+)")) is not None:
        yield "volume", value, lambda: view.normalized_volume
    if (value := number(r"multiplicity = ([\d/]+)")) is not None:
        yield "multiplicity", value, lambda: view.multiplicity
    if "Hilbert basis elements" in text and "maximal subspace" not in text:
        titles = ["lattice points in polytope .Hilbert", "further Hilbert", "Hilbert basis elements"]
        basis = _rows(text, *titles[2 * is_affine :])
        if len(basis) == number(r"(\d+) Hilbert basis elements"):
            yield "basis", own(basis) if is_affine else basis, lambda: list(view.hilbert_basis)
    if (rows := _rows(text, "module generators(?! over)")) and "maximal subspace" not in text:
        yield "module", own(rows), lambda: list(view.module_generators)
    if (series := _series(text, "Hilbert")) is not None:
        yield "hilbert", value_at(series), lambda: value_at(loaded.hilbert_series())
    if (series := _series(text, "Ehrhart")) is not None:
        yield "ehrhart", value_at(series), lambda: value_at(view.ehrhart_series)
