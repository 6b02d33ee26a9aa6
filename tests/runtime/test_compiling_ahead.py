"""`polyshell compile`, and the workload by which it finds the kernels."""

import ast
import inspect
import sys

import numpy as np
import pytest

from polyshell.cli import workload
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.machine import folders, loader
from polyshell.runtime.machine.signatures import signature
from tests.commands import command
from tests.runtime import sample_kernels as sample


def driven_kernels():
    """The kernels that ordinary functions of the package run or hand on, rather than just call."""
    workload.kernel_modules()
    ours = [module for name, module in sys.modules.items() if name.startswith("polyshell.")]
    for module in (module for module in ours if vars(module).get("__file__")):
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


@pytest.mark.slow
def test_the_workload_asks_for_every_kernel():
    driven, asked = (
        set(driven_kernels()),
        {kernel for mode in ("never", "always") for kernel, _ in workload.survey(mode)},
    )
    assert len(driven) > 10
    missed = sorted(".".join(kernel.address()) for kernel in driven - asked)
    assert not missed, (
        "`polyshell compile` would miss these kernels. Reach each of them from an example in a docstring "
        "of its module, or from a task in polyshell/cli/workload.py."
    )


def test_the_plain_workload_finds_most_kernels():
    asked = {kernel for kernel, _ in workload.survey("never")}
    assert len(asked & set(driven_kernels())) > len(set(driven_kernels())) / 2


@pytest.mark.skipif(not loader.is_supported(), reason="the quick path is for Linux on x86-64")
def test_the_command_fills_the_folder_once(tmp_path, monkeypatch):
    wanted = [(sample.total, signature((np.zeros(1, kind), kind(0)))) for kind in (np.int32, np.float32)]
    monkeypatch.setattr(workload, "survey", lambda mode: wanted)
    monkeypatch.setenv("POLYSHELL_KERNELS", str(tmp_path))
    status, out, err = command("compile", "--jobs", 1)
    assert status == 0 and out.startswith(f"2 kernels are ready in {tmp_path}")
    assert "compiled 1/2: total\ncompiled 2/2: total\n" in err
    assert all(folders.read(kernel.variant(kinds).key) for kernel, kinds in wanted)
    assert "compiled" not in command("compile").err
    tmp_path.chmod(0o777)
    status, _, err = command("compile")
    assert status == 1 and "safe from other users" in err
