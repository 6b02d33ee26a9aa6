"""`faces(k)` as an iterator and as a sequence, against the face lattice."""

from itertools import islice

import pytest

from polyshell import Polyhedron, polytopes
from polyshell.objects import face_stream
from tests.reference import CASES


def test_lengths_and_indices_on_the_small_cases():
    for case in CASES[::6]:
        P = Polyhedron(**case["input"])
        for k in range(-1, P.dim + 2):
            stream = P.faces(k)
            count, listed = len(stream), [face for face in stream]  # noqa: C416 (`list` would ask `len`)
            assert count == len(listed) == sum(face.dim == k for face in P.face_lattice)
            assert bool(stream) == bool(listed)
            assert [stream[i] for i in range(-count, count)] == listed * 2


def test_it_stays_an_iterator():
    stream = polytopes.cube(3).faces(1)
    first = next(stream)
    assert [len(list(islice(stream, 5))) for _ in range(4)] == [5, 5, 1, 0]
    assert (len(stream), stream[0], next(stream, None)) == (12, first, None)


def test_slices_and_blocks(monkeypatch):
    monkeypatch.setattr(face_stream, "_BLOCK", 5)
    stream, listed = polytopes.cube(4).faces(2), tuple(polytopes.cube(4).faces(2))
    assert [stream[i] for i in (23, 0, 4, 5, 11, 10)] == [listed[i] for i in (23, 0, 4, 5, 11, 10)]
    for part in (slice(3), slice(2, None, 7), slice(-3, None), slice(None, None, -1)):
        assert stream[part] == listed[part]
    assert tuple(reversed(stream)) == listed[::-1] and len(stream._kept[1]) <= 5
    for index in (24, -25, 10**30):
        with pytest.raises(IndexError, match="among 24 faces"):
            stream[index]


def test_the_first_of_very_many_faces_need_no_count():
    stream = Polyhedron(vertices=polytopes.simplex(40).vertices).faces(20)
    assert stream and stream[2].dim == 20 and stream[:2][0] == next(stream)
