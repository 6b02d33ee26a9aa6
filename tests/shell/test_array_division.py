"""In the shell, an array of exact numbers stays exact when it is divided."""

import pytest

from tests.commands import command


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("(a / 3).tolist()", "[1/3, 1/6]"),
        ("(3 / a).tolist()", "[3, 6]"),
        ("(a / np.array([3, 2])).tolist()", "[1/3, 1/4]"),
        ("b = a; a /= 3; b.tolist()", "[1/3, 1/6]"),
        ("(a / 2.0).tolist()", "[0.5, 0.25]"),
        ("(np.array([1, 2]) / 4).tolist()", "[0.25, 0.5]"),
    ],
)
def test_division(code, printed):
    assert command("-c", f"import numpy as np; a = np.array([1, 1/2]); {code}").out == printed + "\n"
