"""The option `--list-kernels`, which adds the signatures that a run of tests meets to `kernels.jsonl`."""

import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from polyshell.runtime import compiled
from polyshell.runtime.machine import listing


@cache
def name_of(kernel):
    """`module:name` for a kernel of the package, and None for any other."""
    module = kernel.function.__module__ or ""
    scope = vars(sys.modules[module]) if module.startswith("polyshell.") else {}
    return next((f"{module}:{name}" for name, value in scope.items() if value is kernel), None)


def _is_asked_by_the_package():
    """A test may run a kernel by itself, on types that no user would meet."""
    frame = sys._getframe(2)
    while frame.f_globals.get("__name__", "").startswith(("polyshell.runtime.", __name__)):
        frame = frame.f_back
    return frame.f_globals.get("__name__", "").startswith(("polyshell.", "threading"))


@contextmanager
def recording():
    """Gives a set that holds, after the block, a line for each kernel and signature that it has met."""
    met, lines, outer = set(), set(), compiled.observer

    def observe(kernel, kinds):
        if (kernel, kinds) not in met and name_of(kernel) and _is_asked_by_the_package():
            met.add((kernel, kinds))
        if outer:
            outer(kernel, kinds)

    compiled.observer = observe
    try:
        yield lines
    finally:
        compiled.observer = outer
        lines.update(listing.line_of(name_of(kernel), kinds) for kernel, kinds in met)


def pytest_addoption(parser):
    parser.addoption(
        "--list-kernels", action="store_true", help="add the signatures met to the list of kernels"
    )


_met = set()


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop(session):
    if not session.config.getoption("--list-kernels"):
        return (yield)
    with recording() as lines:
        result = yield
    if hasattr(session.config, "workeroutput"):
        session.config.workeroutput["kernels"] = sorted(lines)
    else:
        kept = sorted(filter(listing.variant_of, {*listing.lines(), *lines, *_met}))
        Path(listing.PATH).write_text("".join(f"{line}\n" for line in kept), newline="\n")
    return result


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    _met.update(getattr(node, "workeroutput", {}).get("kernels", ()))
