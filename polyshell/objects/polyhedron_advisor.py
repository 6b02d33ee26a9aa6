"""What the planner should know of polyhedra, apart from their rules."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from polyshell.engine.advisor import Advisor, Proposal
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.exact.matrix import stack
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.memory import ADVICE, reserve

_BY_FORMULA_SECONDS = 1e-3
_MOST_COUNTING_SECONDS = 0.03
_FEW_DIMENSIONS = 6
_SMALL_COUNTS = {1: 256, 2: 256, 3: 256, 4: 128, 5: 64, 6: 32}
_CONVERSION_TRIAL_FACTOR = 16
"""Before a step over one description, a conversion is tried for this many times less than the step's cost."""
_LEAST_TRIAL_SECONDS, _MOST_TRIAL_SECONDS = 0.02, 0.5
_ANY_COST = float("inf")
_MINIMAL = {"h_description": ("facets", "equations"), "v_description": ("vertices", "rays", "lines")}
_QUERIES = {
    "in": "membership",
    "contains": "membership",
    "maximize": "maxima",
    "minimize": "maxima",
    "==": "equality",
    "<=": "containment",
    "<": "containment",
}

# For a large property: the property that counts its items, how to read the count, and what to do instead.
_COUNTS: dict[str, tuple[str, Callable[[Any], Any], str]] = {
    "vertices": ("n_vertices", int, ADVICE),
    "facets": ("n_facets", int, ADVICE),
    "lattice_points": (
        "n_lattice_points",
        lambda n: n if type(n) is int else 0,
        "n_lattice_points needs little",
    ),
    "edges": ("f_vector", lambda f: sum(f[1:2]), "iter_edges needs little"),
    "ridges": ("f_vector", lambda f: sum(f[-2:-1]), "faces(k) needs little"),
    "face_lattice": ("f_vector", sum, "faces(k) and f_vector need little"),
}


def has_coordinates(known: Mapping[str, Any]) -> bool:
    return "ambient_dim" in known


class _ResultSizes(Sizes):
    """The sizes of an operation's result, which follow from its operands' until it has rows of its own."""

    @cached_property
    def _counts(self) -> tuple[float | None, float | None]:
        (generators, facets), expected = super()._counts, self.known["expected_counts"]
        return expected[0] if generators is None else generators, expected[1] if facets is None else facets


class PolyhedronAdvisor(Advisor):
    shortened = tuple(_MINIMAL)
    hints = dict.fromkeys(["volume", "approx_volume"], "try estimate_volume()") | dict.fromkeys(
        ["relative_volume", "approx_relative_volume", "normalized_volume"],
        "try estimate_volume(relative=True)",
    )
    dimensions = ("ambient_dim", "dim")

    def small_count(self, known: Mapping[str, Any]) -> int:
        """In few dimensions, any route through so many rows takes less time than planning a loop's step."""
        return _SMALL_COUNTS.get(known.get("ambient_dim", 0), 0)

    def sizes(self, known: Mapping[str, Any]) -> Sizes:
        return _ResultSizes(known) if "expected_counts" in known else Sizes(known)

    def lacking(self, known: Mapping[str, Any]) -> str:
        if has_coordinates(known):
            return ""
        return ": it needs coordinates (vertices or inequalities), and only incidences were given"

    def likely(self, known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Most polyhedra are polytopes that fill their space, unless their rows show otherwise."""
        dim, is_bounded, n_lines = known.get("dim", Sizes(known).dim), True, 0
        if "v_description" in known:
            rows, lines = known["v_description"]
            is_bounded, n_lines = not len(lines) and bool((rows[:, 0] != 0).all()), len(lines)
        elif "h_description" in known:
            is_bounded = len(known["h_description"].rows) > dim or not known.get("ambient_dim")
        is_bounded = known.get("is_bounded", is_bounded)
        return {
            "dim": dim,
            "is_bounded": is_bounded,
            "is_empty": False,
            "is_full_dimensional": dim == known.get("ambient_dim"),
            "is_lattice_polytope": is_bounded,
            "is_simple": False,
            "n_lines": n_lines,
            "simplicial_side": None,
        }

    def labelled(self, known: Mapping[str, Any], fresh: Mapping[str, Any]) -> Mapping[str, Any]:
        """Rows carry the names of the variables, whichever rule made them."""
        if (variables := known.get("variables")) is None:
            return fresh
        return {
            name: value._named(variables) if type(value) is Rows else value for name, value in fresh.items()
        }

    def shorter(self, known: Mapping[str, Any], name: str) -> Description | None:
        """A description gives way to the minimal rows, where those are fewer."""
        names = _MINIMAL.get(name)
        if names is None or names[0] not in known or not all(map(known.__contains__, names)):
            return None
        *parts, linear = (known[minimal] for minimal in names)
        if sum(map(len, parts)) >= len(known[name].rows):
            return known[name]
        return Description(stack(*(part._matrix for part in parts)), linear._matrix)

    def worth_learning(
        self, known: Mapping[str, Any], needs: tuple[str, ...], is_named: bool, seconds: float
    ) -> Iterator[Proposal]:
        """The true dimension, sizes that a formula gives, and the minimal rows for linear programs.

        The conversions, which are named algorithms, deal with redundant rows and hidden equations themselves.
        """
        is_by_lp = "v_description" not in known
        yield Proposal("dim", _BY_FORMULA_SECONDS if is_named and is_by_lp else seconds / 8, seconds / 2)
        by_formula = min(max(_BY_FORMULA_SECONDS, seconds / 100), _MOST_COUNTING_SECONDS)
        yield from (Proposal(name, by_formula, min(seconds / 2, 1.0)) for name in ("n_vertices", "n_facets"))
        # In few dimensions a hull is mostly far smaller than its estimate, which is for the worst case.
        price = seconds * (100 if Sizes(known).dim <= _FEW_DIMENSIONS else 0.5)
        for (side, names), other in zip(_MINIMAL.items(), ("vertices", "facets"), strict=True):
            if side in needs and not is_named:
                # The other side may be far smaller than its estimate, as the facets of a cube are.
                if seconds > _CONVERSION_TRIAL_FACTOR * _LEAST_TRIAL_SECONDS:
                    yield Proposal(
                        other, _ANY_COST, min(seconds / _CONVERSION_TRIAL_FACTOR, _MOST_TRIAL_SECONDS)
                    )
                yield Proposal(names[0], price, seconds)

    def require_room(self, known: Mapping[str, Any], name: str) -> None:
        if name in _COUNTS and _COUNTS[name][0] in known:
            counter, read, advice = _COUNTS[name]
            count = read(known[counter])
            entries = 2 if counter == "f_vector" else known.get("ambient_dim", 0) + 1
            what = name.replace("face_lattice", "faces").replace("_", " ")
            what = f"{count:,} {what}" if count < 10**18 else f"the {what}"
            reserve(16 * min(count, 10**100) * entries, what, advice)

    def query_named(self, name: str, subject: Any, other: Any) -> tuple[str | None, dict[str, Any]]:
        query = _QUERIES.get(name)
        if query not in ("equality", "containment"):
            return query, {}
        if not isinstance(other, type(subject)):
            raise InputError(f'the plan for {name} depends on both sides, as in P.explain("{name}", Q)')
        return query, {"this": subject, "other": other}
