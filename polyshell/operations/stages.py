"""Keeping the chain of operands behind a result short, however many steps a loop takes.

Plans and formulas descend into operands by recursion. So an operand whose minimal rows are known enters an
operation as those rows, without its past. And an operand at the end of a long chain enters as a *stage*: a
polyhedron that gets each property from that operand, but whose price takes no recursion. A
stage that needs an earlier one is broken off and tried again afterwards, so no recursion passes two of them.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any

from polyshell.engine.storable import storable
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.matrix import stack
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.sizes import Sizes, expected_output
from polyshell.objects.unit_costs import PYTHON_OBJECT, QUESTION
from polyshell.rules.extensions import extension_shape
from polyshell.runtime.attributes import cached_property

LONGEST_CHAIN = 8
MINIMAL_ROWS = {"h_description": ("facets", "equations"), "v_description": ("vertices", "rays", "lines")}
SUFFICIENT_SIDES: dict[str, str] = {}
"""For the arguments of some operations, the description from which all their formulas would follow too."""
_SIDES = {name: side for side, names in MINIMAL_ROWS.items() for name in (side, names[0])}
_WITHOUT_LISTING = ("extension", "dim", "equations", "is_empty", "is_bounded")
_FEW_DIMENSIONS = 4
_ROWS_PER_DIMENSION = 8
"""A loop whose results could be listed at all is taken to keep about so many rows."""

declare("stage_arguments", "The result that a stage stands for.", saved=False)

_is_within_a_stage: ContextVar[bool] = ContextVar("is_within_a_stage", default=False)


def operands_of(P: Polyhedron) -> list[Polyhedron]:
    """The polyhedra that it was made from; none unless it is the result of an operation."""
    found: list[Polyhedron] = []
    for part in arguments_of(P):
        found += [part] if isinstance(part, Polyhedron) else getattr(part, "operands", ())
    return found


def arguments_of(P: Polyhedron) -> tuple[Any, ...]:
    return next((P._known[name] for name in P._given if name.endswith("_arguments")), ())


@storable("stage", in_files=False)
class Stage:
    """It holds the result out of the planner's sight."""

    _prices: dict[str, float] | None = None

    def __init__(self, result: Polyhedron, extension_shape: tuple[float, float], earlier: Any = ()) -> None:
        self.result, self.extension_shape = result, extension_shape

    @cached_property
    def _previous(self) -> list["Stage"]:
        found, seen, waiting = [], set(), [self.result]
        while waiting:
            if id(P := waiting.pop()) not in seen:
                seen.add(id(P))
                found += P._known.get("stage_arguments", ())
                waiting += operands_of(P)
        return found

    def _earlier(self, is_done: Callable[["Stage"], bool] = lambda _: False) -> tuple["Stage", ...]:
        """The stages behind this one, each after those that it rests on. It stops at those that are done."""
        order: dict[Stage, None] = {}
        waiting = [self]
        while waiting:
            if missing := [
                stage for stage in waiting[-1]._previous if not (stage in order or is_done(stage))
            ]:
                waiting += missing
            else:
                order[waiting.pop()] = None
        return tuple(order)[:-1]

    def _parts(self) -> dict[str, Any]:
        """The earlier stages come first, so that pickling meets each before those above it."""
        return {"earlier": self._earlier(), "result": self.result, "extension_shape": self.extension_shape}

    def price(self, side: str) -> float:
        """The likely seconds to get a description of the result. The earlier stages are priced first."""
        if self._prices is None:
            for stage in (*self._earlier(lambda stage: stage._prices is not None), self):
                stage._prices = {name: stage.result._price(name) for name in MINIMAL_ROWS}
        assert self._prices is not None
        return 0.0 if side in self.result._known else self._prices[side]


class _EarlierStageNeeded(BaseException):
    """It passes through all rules, up to the latest stage. What they have finished stays known."""

    def __init__(self, stage: Stage, names: list[str]) -> None:
        self.stage, self.names = stage, names


def _derive_in_order(stage: Stage, names: list[str]) -> None:
    waiting, token = [(stage, names)], _is_within_a_stage.set(True)
    try:
        while waiting:
            stage, names = waiting[-1]
            try:
                for name in names:
                    stage.result._get(name)
            except _EarlierStageNeeded as need:
                waiting.append((need.stage, need.names))
            else:
                waiting.pop()
    except UndefinedError as error:
        raise Decline(str(error)) from None
    finally:
        _is_within_a_stage.reset(token)


def _seconds(name: str, size: Sizes) -> float:
    """In few dimensions the sizes are guide enough. In more, listing the rows of one step may never end."""
    (stage,), side = size.known["stage_arguments"], _SIDES.get(name)
    seconds = LONGEST_CHAIN * QUESTION
    if side is None:
        # Formulas may give it at once, but that cannot be seen from here.
        entries = 0 if name in _WITHOUT_LISTING else (size.facets + size.generators) * size.dim
        return seconds + min(1.0, entries * PYTHON_OBJECT)
    rows = (size.facets if side == "h_description" else size.generators) * (1 if name == side else 2)
    seconds += rows * size.dim * PYTHON_OBJECT
    return seconds + stage.price(side) if size.known["ambient_dim"] > _FEW_DIMENSIONS else seconds


def _forwards(gives: str) -> None:
    names = gives.split()

    @rule(gives, name=f"{names[0]}_of_stage", cost=partial(_seconds, names[0]))
    def forward(stage_arguments: tuple[Stage]) -> Any:
        """Get it from the result that the stage stands for."""
        (stage,) = stage_arguments
        if not all(name in stage.result._known for name in names):
            if _is_within_a_stage.get():
                raise _EarlierStageNeeded(stage, names)
            _derive_in_order(stage, names)
        values = [stage.result._shortest(name) for name in names]
        return values if len(names) > 1 else values[0]


for _gives in (
    *("h_description", "v_description", "extension", "facets equations", "vertices rays lines", "equations"),
    *("dim", "is_empty", "is_bounded", "is_simple", "is_simplicial", "f_vector", "volume", "centroid"),
    *("n_vertices", "n_facets", "n_rays", "n_lines", "n_lattice_points"),
):
    _forwards(_gives)


def _as_stage(P: Polyhedron) -> Polyhedron:
    d, size = P.ambient_dim, P._sizes
    stage = Stage(P, extension_shape(P._known))
    made = Polyhedron._from(ambient_dim=d, variables=P.variables, nesting=1, stage_arguments=(stage,))
    rows = _ROWS_PER_DIMENSION * d
    most = expected_output(rows, d) if d <= _FEW_DIMENSIONS else 1e18
    made._learn(expected_counts=(int(min(size.generators, most)), int(min(size.facets, most)), float(rows)))
    return made


def _as_rows(P: Polyhedron, side: str) -> Polyhedron:
    if side in P._known:
        rows = P._shortest(side)
    else:
        *parts, linear = (P._known[name]._matrix for name in MINIMAL_ROWS[side])
        rows = Description(stack(*parts), linear)
    return Polyhedron._from(ambient_dim=P.ambient_dim, variables=P.variables, **{side: rows})


def as_operand(P: Polyhedron) -> Polyhedron:
    """The polyhedron as an operation should hold it. Nothing is computed."""
    known = P._known
    if not (depth := known.get("nesting")):
        return P
    # A loop may use one operand at each step. It then has one stand-in, which keeps what the steps learn.
    stand_in, count = vars(P).get("_stand_in", (None, 0))
    if count == len(known):
        return stand_in
    if stand_in is None or "stage_arguments" in stand_in._given:
        side = _sufficient_side(P, depth)
        if side is None and depth < LONGEST_CHAIN:
            return P
        stand_in = _as_rows(P, side) if side else _as_stage(P) if stand_in is None else stand_in
    vars(P)["_stand_in"] = stand_in, len(known)
    stand_in._relearn(P)
    return stand_in


def _sufficient_side(P: Polyhedron, depth: int) -> str | None:
    """A description at hand, or the edges of a polygon, if the operands have nothing to add to it."""
    known = P._known
    if "polygon" in known and depth > 1 and "vertices" not in known:
        return "polygon"
    listed = [side for side, names in MINIMAL_ROWS.items() if all(name in known for name in names)]
    side = next((SUFFICIENT_SIDES[name] for name in P._given if name in SUFFICIENT_SIDES), None)
    if side in listed or (side in known and depth >= LONGEST_CHAIN):
        return side
    return listed[0] if depth > 1 and len(listed) == len(MINIMAL_ROWS) else None
