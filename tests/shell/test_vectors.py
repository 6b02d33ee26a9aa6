"""The shell says so where `+` and `*` concatenate vertices, and changes no result."""

import pytest

from polyshell.shell.session import Session

SET_UP = "P = polytopes.simplex(2) / 2\nu, v, w = P.vertices\n"


def run(source, capsys):
    Session(interactive=True).run(SET_UP + source)
    return capsys.readouterr()


@pytest.mark.parametrize(
    "source",
    ["v + w", "2 * v", "v * 2", "v + (1, 0)", "v += w", "[x + w for x in P.vertices]", "-1 * P.vertices[0]"],
)
def test_concatenation_gets_one_hint(source, capsys):
    (line,) = run(source, capsys).err.splitlines()
    assert "concatenates" in line and "numpy.array" in line


@pytest.mark.parametrize(
    "source",
    [
        "(0,) * P.dim",
        "(1,) + v",
        "v + P.facets[0]",
        "2 * P + v",
        "import numpy\nnumpy.array(v) + w",
        "a = b = [1]\na += a\nassert b == [1, 1]",
        "match 2j - 1:\n    case -1 + 2j: pass",
    ],
)
def test_other_sums_and_products_get_none(source, capsys):
    assert run(source, capsys).err == ""


def test_the_result_is_still_pythons(capsys):
    assert run("v + w", capsys).out == "(0, 1/2, 1/2, 0)\n"


@pytest.mark.parametrize("source", ["v - w", "v / 2", "1/2 * v", "0.5 * v", "-v", "v @ w", "sum(P.vertices)"])
def test_arithmetic_that_fails_gets_the_advice(source, capsys):
    session = Session(interactive=True)
    with pytest.raises(TypeError) as caught:
        session.run(SET_UP + source)
    session.report(caught.value)
    assert "numpy.array" in capsys.readouterr().err
