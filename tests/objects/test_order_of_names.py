"""Data that has a polyhedron's variables in another order is matched by name, or gets a warning."""

import operator
import warnings
from collections import namedtuple

import pytest

from polyshell import InputError, Polyhedron
from tests.commands import command

Crop = namedtuple("Crop", "wheat rye")


def field(variables="rye wheat"):
    return Polyhedron("0 <= wheat <= 6", "0 <= rye <= 1", variables=variables)


@pytest.mark.parametrize("compare", [operator.eq, operator.le, operator.lt, operator.ge, operator.gt])
def test_a_comparison_by_position_warns(compare):
    P, Q = field(), field("wheat rye")
    with pytest.warns(UserWarning, match="compared by position") as caught:
        assert not compare(P, Q)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert compare(P, Q.projection(P.variables)) == compare(1, 1)


def test_a_named_tuple_is_matched_by_name():
    P = field()
    assert Crop(5, 0) in P and Crop(0, 5) not in P and P.contains(Crop(5, 0))
    assert P.contains([Crop(5, 0), Crop(0, 5)]).tolist() == [True, False]
    assert P.maximize(Crop(1, 0)).value == 6
    assert namedtuple("Pair", "wheat oats")(0, 5) in P
    with pytest.raises(InputError, match="mixes named tuples"):
        P.contains([Crop(5, 0), (0, 5)])


@pytest.mark.parametrize(
    ("code", "advice"),
    [("maximize('x').x", "point"), ("maximize('x').fun", "value"), ("vertices.T", "numpy.asarray(rows)")],
)
def test_the_shell_knows_the_names_of_scipy_and_numpy(code, advice):
    assert advice in command("-c", f"polytopes.cube(2).{code}").err.partition("here it is")[2]
