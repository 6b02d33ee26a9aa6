"""Tropical hypersurfaces, against their definition and the balancing condition."""

import pickle
import random
from itertools import product
from math import gcd

import numpy as np
import pytest

from polyshell import UndefinedError, load, tropical_hypersurface


@pytest.mark.parametrize("seed", range(12))
def test_against_the_definition(seed):
    rng, dim, sign = random.Random(seed), 1 + seed % 3, 1 if seed % 2 else -1
    exponents = rng.sample(list(product(range(-1, 3), repeat=dim)), 4 if dim == 1 else rng.randint(2, 8))
    levels = [rng.randint(-1, 1) for _ in exponents]
    H = tropical_hypersurface(exponents, levels, "min" if sign == 1 else "max")
    assert H.dim == dim - 1 and H.is_pure
    for x in product(range(-1, 2), repeat=dim):
        values = sorted(sign * (np.dot(exponents, x) + levels))
        assert (H.locate(x) is not None) == (values[0] == values[1])
    for i, weight in enumerate(H.weights):
        x = H.cell(i).interior_point
        values = [
            sign * (c + sum(p * q for p, q in zip(a, x, strict=True)))
            for a, c in zip(exponents, levels, strict=True)
        ]
        best = sorted(a for a, value in zip(exponents, values, strict=True) if value == min(values))
        assert weight == gcd(*np.subtract(best[0], best[-1]).tolist())
        assert H.cell(i).f_vector[-1:] in (
            (),
            (sum(face.as_polyhedron() <= H.cell(i) for face in H.faces(dim - 2) if face.dim >= 0),),
        )


def test_a_cubic_is_stored_and_drawn(tmp_path):
    exponents = [(i, j) for i in range(4) for j in range(4 - i)]
    H = tropical_hypersurface(exponents, [i * i + i * j + j * j for i, j in exponents])
    assert H.f_vector == (9, 18) and set(H.weights) == {1}
    H.save(tmp_path / "cubic.json")
    assert load(tmp_path / "cubic.json") == H == pickle.loads(pickle.dumps(H))
    H.plot(tmp_path / "cubic.tikz")
    assert (tmp_path / "cubic.tikz").read_text().count("\\draw") >= 2


def test_weights_tell_hypersurfaces_apart():
    assert tropical_hypersurface([[0], [2]]) != tropical_hypersurface([[0], [1]])
    with pytest.raises(UndefinedError, match="one monomial"):
        tropical_hypersurface([[1, 2]])
