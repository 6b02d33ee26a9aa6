import json
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import Polyhedron, latex, load
from polyshell.cli.main import run
from polyshell.objects.rounded_text import decimal
from polyshell.shell.hints import with_hint
from polyshell.shell.session import Session

LONG = "P = Polyhedron(vertices=[[0, 0], [0.12345678901234567, 0], [0, 0.7654321098765432]])\n"


@given(st.integers(-(10**30), 10**30), st.integers(1, 10**30), st.integers(1, 20))
def test_decimals_are_the_nearest(above, below, digits):
    text, is_exact = decimal(Fraction(above, below), digits)
    assert Decimal(text) == Context(digits).divide(above, below)
    assert is_exact == (Fraction(text) == Fraction(above, below))


def test_the_shell_marks_what_it_rounds(capsys):
    session = Session(interactive=True)
    session.run(LONG + "1/3\nP.facets\nP.volume")
    out, err = capsys.readouterr()
    assert out.startswith("1/3\n") and out.endswith("\n≈0.04724889525\n") and "x + ≈0.1612903188*y" in out
    assert err.count("%all") == 1
    session.run("%all")
    assert Fraction(capsys.readouterr().out) == session.namespace["P"].volume
    Session().run(LONG + "P.volume")
    assert "≈" not in capsys.readouterr().out


def test_numpy_on_a_fraction_points_to_approx():
    with pytest.raises(TypeError) as caught:
        np.log(Fraction(1, 3))
    assert "P.approx" in with_hint(caught.value, "np.log(v)", [])


def test_digits_round_on_request(tmp_path, capsys):
    model, out = str(tmp_path / "m.lp"), str(tmp_path / "out.ext")
    (tmp_path / "m.lp").write_text("Maximize\n x\nSubject To\n cap: 3 x + 3 y <= 2\nEnd\n")

    def printed(*arguments):
        assert run([*arguments, "--no-cache"]) == 0
        return capsys.readouterr().out

    assert "value: 2/3" in printed("solve", model)
    assert "value: 0.667\n" in printed("solve", model, "--digits", "3")
    answer = json.loads(printed("query", model, "-p", "volume,facet_sources", "--format=json", "--digits=2"))
    assert answer["volume"] == 0.22 and ["cap"] in answer["facet_sources"]
    printed("convert", model, "-o", out, "--digits", "3")
    assert load(out).vertices[-1] == (Fraction(667, 1000), 0)


def test_latex():
    assert latex(Fraction(-2, 3)) == r"-\frac{2}{3}"
    assert latex(Fraction(2, 3 * 10**9), digits=3) == r"6.67 \cdot 10^{-10}"
    assert r"\mathit{a\$\_\%} + 2\,x_{1} & \ge & -3" in latex(
        Polyhedron(inequalities=[[3, 1, 2]], variables=["a$_%", "x1"])
    )
    count = Polyhedron("0 <= 2x <= 1").ehrhart_quasipolynomial
    assert r"\frac{t}{2} + 1 & t \equiv 0 \pmod{2}" in count._repr_latex_()
    assert r"\frac{1}{2} & 1" in Polyhedron(vertices=[["1/2", 1]]).vertices._repr_latex_()
