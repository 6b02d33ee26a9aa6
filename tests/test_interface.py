"""The public names, parameters and flags of every release keep working, and new ones are deliberate."""

import runpy

import pytest

from tests.reference import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "pin_interface.py"))
broken, added = SCRIPT["broken"], SCRIPT["added"]


def test_nothing_that_is_pinned_has_changed():
    assert not broken(SCRIPT["pinned"](), SCRIPT["current"]())


def test_every_public_name_is_pinned():
    new = added(SCRIPT["pinned"](), SCRIPT["current"]())
    assert not new, "make these private, or run scripts/pin_interface.py to promise them for ever"


def interface(function):
    return dict(SCRIPT["_named"]("f", function))


@pytest.mark.parametrize(
    ("changed", "problem"),
    [
        (lambda z, b=1, *, c=2: 0, "f(a) is gone"),
        (lambda a, c=2, b=1: 0, "f(b) has lost position=2"),
        (lambda a, /, b=1, *, c=2: 0, "f(a) has lost keyword"),
        (lambda a, b=5, *, c=2: 0, "f(b) has lost default=1"),
        (lambda a, b=1, *, c=2, d: 0, "f(d) has become required"),
        (7, "f has lost callable"),
    ],
)
def test_a_breaking_change_is_noticed(changed, problem):
    assert problem in broken(interface(lambda a, b=1, *, c=2: 0), interface(changed))


def test_a_compatible_change_is_only_an_addition():
    before, after = interface(lambda a, *, b=1: 0), interface(lambda a=0, b=1, c=2: 0)
    assert (broken(before, after), added(before, after)) == ([], ["f(a)", "f(b)", "f(c)"])
