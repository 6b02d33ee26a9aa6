"""A hint never points to different mathematics."""

import re

import pytest

from polyshell import Polyhedron, polytopes
from polyshell.errors import suggestion
from polyshell.spellings import ADVICE, POLYMAKE, hint

OURS = [name for name in dir(polytopes.cube(2)) if not name.startswith("_")]


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("is_compact", "; here it is is_bounded"),
        ("integral_points", "; here it is lattice_points"),
        ("inequalities", "; here it is facets"),
        ("is_unbounded", "; here it is not is_bounded"),
        ("simplicial", "; here it is is_simplicial"),
        ("N_FACETS", "; here it is n_facets"),
        ("vertcies", "; did you mean vertices?"),
        ("nVertices", "; did you mean n_vertices?"),
        ("maximise", "; did you mean maximize?"),
        *((name, "") for name in ["k_vector", "edge", "is_prism", "is_self_dual", "n_points"]),
    ],
)
def test_the_library_gives_the_hint(name, ending):
    with pytest.raises(AttributeError) as caught:
        getattr(Polyhedron(vertices=[[0]]), name)
    assert str(caught.value).endswith(f"{name!r}{ending}")


def test_a_name_from_elsewhere_is_no_misspelling():
    assert hint("GROUP", ["graph", "grout"]) == hint("n_faces", ["n_facets"]) == ""
    assert suggestion("random_02", ["random_01"]) == ""


def test_the_table_lists_no_name_of_ours():
    assert set(OURS).isdisjoint(ADVICE) and set(OURS) >= set(POLYMAKE.values())
    assert all(re.fullmatch(r"\w+", name) for name in ADVICE)
