"""The list of kernels, and `polyshell compile`."""

import ast
import inspect
import pkgutil
from importlib import import_module

import numpy as np
import pytest

import polyshell
from polyshell.cli.compilers import listed
from polyshell.runtime import compiled
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.machine import folders, listing
from polyshell.runtime.machine.signatures import signature
from tests.commands import command
from tests.reference import ROOT
from tests.runtime import workload
from tests.runtime.recording import name_of, recording
from tests.runtime.sample_kernels import Inner, Outer
from tests.runtime.test_machine_code import posix

UPDATE = "scripts/test --list-kernels -m '' tests/runtime/test_compiling_ahead.py"
TOTAL = "tests.runtime.sample_kernels:total"


def modules():
    """Those that could run a kernel."""
    for entry in pkgutil.walk_packages(polyshell.__path__, "polyshell."):
        if entry.name.split(".")[1] not in ("__main__", "cli", "shell", "plot", "runtime"):
            yield import_module(entry.name)


def driven_kernels():
    """The kernels that ordinary functions of the package run or hand on, rather than just call."""
    for module in modules():
        tree = ast.parse(inspect.getsource(module))
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            called = {node.func for node in ast.walk(function) if isinstance(node, ast.Call)}
            names = {name for name in function_names(function) if name not in called}
            local = {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
            local |= {name.id for name in names if isinstance(name, ast.Name) and type(name.ctx) is ast.Store}
            for name in names:
                first, _, second = ast.unparse(name).partition(".")
                value = None if first in local else vars(module).get(first)
                value = vars(value).get(second) if inspect.ismodule(value) else None if second else value
                if isinstance(value, Kernel):
                    yield value


def function_names(function):
    return (node for node in ast.walk(function) if isinstance(node, ast.Name | ast.Attribute))


def test_every_kernel_is_listed(request):
    if request.config.getoption("--list-kernels"):
        pytest.skip("the list is being written")
    driven = set(driven_kernels())
    assert len(driven) > 10
    missing = sorted(map(name_of, driven - {variant.kernel for variant in listed().values()}))
    assert not missing, (
        f"run `{UPDATE}`; for any kernel that is still missing, add a task to workload.py first"
    )


def check_listed(met, request):
    assert len(met) > 10
    missing = [] if request.config.getoption("--list-kernels") else sorted(met - set(listing.lines()))
    assert not missing, f"run `{UPDATE}`"


@pytest.mark.slow
def test_every_signature_of_the_workload_is_listed(request, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    with recording() as met:
        workload.run()
    check_listed(met, request)


@pytest.mark.slow
def test_every_signature_of_the_benchmark_is_listed(request, monkeypatch, tmp_path):
    monkeypatch.setattr(compiled, "mode", "always")
    monkeypatch.syspath_prepend(ROOT / "scripts" / "benchmarks")
    instances = import_module("instances")
    with recording() as met:
        for name in instances.GENERATED:
            result = tmp_path / ("result.ext" if name.endswith("-h") else "result.ine")
            assert command("convert", instances.write(name, tmp_path), "-o", result).status == 0
    check_listed(met, request)


def test_a_line_gives_back_its_signature():
    kinds = signature((Outer(Inner(np.ones((2, 2)).T, 2.0), (1, np.uint64(1)), True), None))
    assert listing.variant_of(listing.line_of("tests.runtime.sample_kernels:rich", kinds)).signature == kinds


OUTDATED = [
    '["polyshell.gone:total", "int64"]',
    '["tests.runtime.sample_kernels:gone", "int64"]',
    '["tests.runtime.sample_kernels:STEP"]',
    f'["{TOTAL}", "int64 1 C"]',
    f'["{TOTAL}", {{"tests.runtime.sample_kernels:Inner": ["int64"]}}, "int64"]',
    "<<<<<<< HEAD",
]


@pytest.fixture
def small_list(tmp_path, monkeypatch):
    lines = [f'["{TOTAL}", "{kind} 1 C", "{kind}"]' for kind in ("int32", "float32")]
    lines += [*OUTDATED, f'["{TOTAL}", "none", "none"]']
    (tmp_path / "list").write_text("\n".join(lines))
    monkeypatch.setattr(listing, "PATH", str(tmp_path / "list"))
    monkeypatch.setenv("POLYSHELL_KERNELS", str(tmp_path))


def test_the_command_fills_the_folder_once_and_passes_over_outdated_lines(small_list, tmp_path):
    status, out, err = command("compile", "--jobs", 1)
    assert status == 0 and out.startswith(f"2 kernels are ready in {tmp_path}")
    assert "compiled 1/3: total\ncompiled 2/3: total\nwarning: cannot compile total (TypingError" in err
    assert [bool(folders.read(variant.key())) for variant in listed().values()] == [True, True, False]
    (tmp_path / "list").write_text("\n".join(listing.lines()[:-1]))
    assert command("compile")[::2] == (0, "")


@posix
def test_the_command_refuses_a_folder_that_others_can_write(small_list, tmp_path):
    tmp_path.chmod(0o777)
    status, _, err = command("compile")
    assert status == 1 and "safe from other users" in err
