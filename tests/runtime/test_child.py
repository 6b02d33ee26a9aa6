"""Calls in a process of their own."""

import os
import subprocess
import time

import flint  # noqa: F401 (once it is loaded, small matrices go to it too)
import numpy as np
import pytest

from polyshell.algorithms.linear_programs.factors import DenseFactors
from polyshell.exact import linear
from polyshell.runtime.child import in_child
from polyshell.runtime.progress import activity


def test_the_call_runs_elsewhere_unless_no_process_can_start(monkeypatch, tmp_path):
    assert in_child(os.getpid) != os.getpid()
    monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    assert in_child(os.getpid) == os.getpid()


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_child(divmod, 1, 0)


def test_an_interrupt_ends_the_child(monkeypatch):
    children, start = [], subprocess.Popen

    def started(*args, **options):
        children.append(start(*args, **options))
        return children[-1]

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", started)
    with pytest.raises(KeyboardInterrupt), activity("sleeping", interrupt):
        in_child(time.sleep, 600)
    assert [child.returncode not in (None, 0) for child in children] == [True]


def test_flint_gives_the_same_there(monkeypatch):
    matrix = np.random.default_rng(0).integers(-9, 10, (20, 20))
    expected = linear.inverse(matrix).tolist(), linear.determinant(matrix)
    monkeypatch.setattr(linear, "_LONGEST_CALL_SECONDS", 0)
    assert (linear.inverse(matrix).tolist(), linear.determinant(matrix)) == expected


def test_a_dense_basis_is_solved_there(monkeypatch):
    monkeypatch.setattr(linear, "_LONGEST_CALL_SECONDS", 0)
    matrix, target = np.random.default_rng(0).integers(-9, 10, (40, 40)), np.arange(40).astype(object)
    numerators, denominator = DenseFactors(matrix).left(target)
    assert (numerators @ matrix.astype(object)).tolist() == (denominator * target).tolist()
