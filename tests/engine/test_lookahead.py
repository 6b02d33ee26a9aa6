"""What is learnt, and what is refused, before a long step."""

import pytest

from polyshell import Polyhedron
from polyshell.engine.advisor import Advisor, Proposal
from polyshell.errors import OutOfMemoryError


class ParityFirst(Advisor):
    def sizes(self, known):
        return known

    def worth_learning(self, known, needs, is_named, seconds):
        yield Proposal("even", 1e-3, 1e9)

    def require_room(self, known, name):
        if name == "half" and known.get("even") is False:
            raise OutOfMemoryError("no room for half")


@pytest.fixture
def advised(toy):
    toy._book.advisor = ParityFirst()
    toy._book.rule("half", name="listing", cost=10)(lambda size: size // 2)
    toy._book.rule("answer", name="by_listing")(lambda half: 2 * half)
    return toy


def test_a_cheap_property_is_learnt_first_and_changes_the_plan(advised):
    advised._book.rule("answer", name="direct", cost=lambda known: 0 if "even" in known else 99)(
        lambda size: size
    )
    thing = advised._from(size=4)
    assert thing.answer == 4 and [step.rule for step in thing.history] == ["parity", "direct"]


def test_a_result_that_cannot_fit_is_refused_before_any_work_or_avoided(advised):
    thing = advised._from(size=5)
    with pytest.raises(OutOfMemoryError, match="no room for half"):
        _ = thing.answer
    assert thing.known == {"size", "even"}
    advised._book.rule("answer", name="slow", cost=99)(lambda size: size)
    assert thing.answer == 5 and "half" not in thing.known


@pytest.mark.parametrize("name", ["vertices", "incidences", "face_lattice"])
def test_a_box_given_by_its_rows_is_refused_without_a_conversion(name):
    box = Polyhedron(bounds=[(0, 1)] * 40)
    with pytest.raises(OutOfMemoryError, match="would take"):
        box.compute(name)
    assert not [step for step in box.history if step.algorithm]
