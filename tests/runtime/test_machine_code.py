"""Machine code: that it computes what the plain kernel does, and how it is kept and loaded."""

import gc
import os
import pickle
import subprocess
import sys
import types
import warnings
import weakref
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from polyshell.runtime import compiled, progress
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.machine import folders, keys, loader, variant
from polyshell.runtime.machine.signatures import signature
from polyshell.runtime.parallel import in_order
from tests.runtime import sample_kernels as sample
from tests.runtime.sample_kernels import Inner, Outer

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes, forks or process groups")
VALUES = np.arange(10)
TOTAL = 75


@pytest.fixture(autouse=True)
def _always(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    monkeypatch.setattr(variant, "_warned", set())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("POLYSHELL_KERNELS", str(tmp_path / "kernels"))
    return Path(folders.writable())


@pytest.fixture(scope="module")
def code():
    """The key and the packed code of `total`. If this fails, a new Numba has broken `export`."""
    from polyshell.runtime.machine.export import export

    chosen = sample.total.variant(signature((VALUES, 0)))
    return chosen.key(), pickle.dumps(export(sample.total.native(), chosen.signature, keys.usable[0]))


@pytest.fixture(
    params=[True, False] if loader.HAS_LINKER else [False], ids=["llvmlite", "linker"].__getitem__
)
def each_linker(request, monkeypatch):
    monkeypatch.setattr(loader, "HAS_LINKER", request.param)
    if request.param:
        monkeypatch.delattr(loader, "_link_by_llvm")


def fresh_total():
    """`total` as a new process would see it."""
    return Kernel(sample.total.function, lean=True)


def python(program, **settings):
    start = "import os, sys, time, numpy as np\nfrom tests.runtime.sample_kernels import total\n"
    root = str(Path(__file__).parents[2])
    environment = os.environ | {"POLYSHELL_COMPILE": "auto", "POLYSHELL_JOBS": "2", "PYTHONPATH": root}
    options = {"env": environment | settings, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    # Python 3.12 warns of any fork in a process with threads.
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", start + program]
    return subprocess.run(command, text=True, timeout=200, **options).stdout


def test_loading_never_imports_numba(code, folder, each_linker):
    folders.write(str(folder), *code)
    program = f"""
from polyshell.runtime.machine import loader
loader.HAS_LINKER = {loader.HAS_LINKER}
f = total.select(1e6, np.arange(10), 0)
print(f is not total.plain, f(np.arange(10), 0), "numba" in sys.modules, "llvmlite" in sys.modules)
import numba
print(numba.njit(lambda: np.ones(2).sum())())
"""
    assert python(program) == f"True {TOTAL} False {not loader.HAS_LINKER}\n2.0\n"


def test_records_go_in_and_come_out(each_linker):
    rich = Kernel(sample.rich.function)
    values = np.array([1.0, 4.0, 9.0])
    state = Outer(Inner(values, 2.0), (1, np.uint64(2**63 + 1)), True)
    inner, view, same, pair, nothing = rich.run(0, state, None)
    assert type(inner) is Inner and inner.values.tolist() == [[4, 16, 36], [2, 4, 6]] and inner.scale == 0.5
    assert same is values and pair == (2**63 + 1, False) and nothing is None
    with pytest.raises(OverflowError, match="negative"):
        rich.run(0, state._replace(pair=(-1, np.uint64(0))), None)
    alive = weakref.ref(values)
    del values, state, same
    gc.collect()
    assert alive() is not None and view.tolist() == [4, 9]
    del view
    gc.collect()
    assert alive() is None


def test_code_takes_only_arguments_of_its_signature(code):
    fits = loader.load(pickle.loads(code[1])).fits
    frozen = VALUES.copy()
    frozen.flags.writeable = False
    unaligned = np.zeros(81, np.uint8)[1:].view(np.int64)
    arrays = [
        VALUES,
        VALUES[:0],
        frozen,
        VALUES.astype(np.longlong),
        VALUES[::2],
        VALUES.reshape(2, 5),
        unaligned,
    ]
    arrays += [
        *map(VALUES.astype, (object, float, np.uint64, np.int32, ">i8")),
        list(VALUES),
        np.ma.array(VALUES),
    ]
    scalars = [0, -(2**63), np.int64(1), np.longlong(1), 2**63, True, 1.0, np.uint64(1), None, (1,), "1"]
    cases = [(array, scalar) for array in arrays for scalar in scalars] + [(VALUES,), (VALUES, 0, 0)]
    assert [fits(case) for case in cases] == [signature(case) == signature((VALUES, 0)) for case in cases]
    assert sum(map(fits, cases)) == 16


@pytest.mark.parametrize("symbol", ["NRT_gone", "PyGone", "gone"])
def test_a_missing_symbol_is_an_error_and_no_crash(code, symbol):
    sound = pickle.loads(code[1])
    with pytest.raises((ImportError, KeyError, ValueError), match=r"[gG]one"):
        loader._link_by_llvm(sound._replace(imports=[*sound.imports, symbol]))


def test_a_selected_function_follows_a_change_of_types():
    function = sample.total.select(0, VALUES, 0)
    assert function(VALUES[::2], 0) == 35
    assert function(VALUES.astype(object), 10**30) == 10**30 + TOTAL


def test_instructions_agree_with_their_plain_twins():
    words = np.random.default_rng(0).integers(1, 2**64, 70, np.uint64)
    for word, mask in pairwise(words):
        assert sample.bits.run(0, words, word, mask) == sample.bits(words, word, mask)


def test_the_key_does_not_depend_on_how_numpy_prints_a_type(monkeypatch):
    before = keys.digest(sample.bits)
    monkeypatch.setitem(sample.sharing_block.function.__annotations__, "line", np.ndarray)
    assert keys.digest(sample.bits) == before


def test_the_key_covers_callees_and_constants_but_not_places(monkeypatch):
    before = keys.digest(sample.total)
    function = sample.total.function
    moved = function.__code__.replace(co_filename="elsewhere.py", co_firstlineno=999)
    assert keys.digest(Kernel(types.FunctionType(moved, function.__globals__), lean=True)) == before
    monkeypatch.setattr(sample, "STEP", 4)
    assert keys.digest(sample.total) != before
    before = keys.digest(sample.bits)
    monkeypatch.setattr(sample.instructions, "_ONE", np.uint64(2))
    assert keys.digest(sample.bits) != before


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"", lambda data: data[:99] + data[100:]]
)
def test_damaged_code_is_made_anew(code, folder, damage):
    folders.write(str(folder), *code)
    path = folder / f"{code[0]}.code"
    path.write_bytes(damage(path.read_bytes()))
    assert folders.read(code[0]) is None
    assert fresh_total().run(0, VALUES, 0) == TOTAL
    assert folders.read(code[0])


@posix
def test_code_is_not_read_from_where_others_can_write(code, folder):
    key, packed = code
    folders.write(str(folder), key, packed)
    path = folder / f"{key}.code"
    for place, mode in ((folder, 0o775), (folder, 0o1777), (path, 0o646)):
        place.chmod(mode)
        assert folders.read(key) is None
        place.chmod(0o755)
        assert folders.read(key) == packed
    path.rename(folder / f"{'0' * 40}.code")
    assert folders.read("0" * 40) is None


def test_an_unwritable_folder_costs_only_time(monkeypatch):
    monkeypatch.setenv("POLYSHELL_KERNELS", os.path.join(__file__, "kernels"))
    kernel = fresh_total()
    assert kernel.select(0, VALUES, 0) is not kernel.plain and kernel.run(0, VALUES, 0) == TOTAL


def test_the_code_of_a_build_is_as_trusted_as_its_source(code, tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "BUILT", str(tmp_path))
    folders.write(folders.BUILT, *code)
    tmp_path.chmod(0o775)
    assert folders.read(code[0], folders.BUILT) == code[1]


@pytest.mark.skipif(len(keys.usable) < 2, reason="this processor has one target")
def test_code_for_a_lesser_processor_is_loaded_but_none_for_a_better_one(folder, monkeypatch):
    from polyshell.runtime.machine.export import export

    chosen = fresh_total().variant(signature((VALUES, 0)))
    best, *_, least = keys.usable
    packed = pickle.dumps(export(sample.total.native(), chosen.signature, least))
    folders.write(str(folder), chosen.key(least), packed)
    assert chosen.obtain(0, False).call((VALUES, 0)) == TOTAL
    (folder / f"{chosen.key(least)}.code").unlink()
    folders.write(str(folder), chosen.key(best), packed)
    monkeypatch.setattr(keys, "usable", [least])
    assert fresh_total().variant(chosen.signature).obtain(0, False) is None


def test_a_numba_that_breaks_the_export_gives_one_warning(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "polyshell.runtime.machine.export", None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for kernel in (fresh_total(), fresh_total()):
            assert kernel.select(0, VALUES, 0) is not kernel.plain and kernel.run(0, VALUES, 0) == TOTAL
    (warning,) = caught
    assert "each run compiles anew" in str(warning.message)


def test_a_kernel_that_cannot_compile_runs_plain_with_a_warning(folder, monkeypatch):
    kernel = Kernel(lambda value: len(os.sep * value) + os.getpid() * 0)
    with pytest.raises(variant.CompilationError, match="TypingError"):
        kernel.run(0, 2)
    monkeypatch.setattr(compiled, "mode", "auto")
    with pytest.warns(RuntimeWarning, match="plain Python runs instead"):
        assert kernel.run(1e12, 2) == 2


def test_a_missing_kernel_compiles_once_plain_python_has_cost_as_much(folder, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "auto")
    monkeypatch.setattr(variant, "_START_SECONDS", 0)
    monkeypatch.setattr(variant.Variant, "compile_seconds", 1.0)
    kernel, choices = fresh_total(), []
    for _ in range(6):
        choices.append(kernel.select(0, VALUES, 0) is not kernel.plain)
        kernel._book(0.3, (VALUES, 0))
    assert choices == [False] * 4 + [True] * 2
    later = fresh_total()
    later._book(0.05, (VALUES, 0))
    assert later.select(0, VALUES, 0) is not later.plain


def test_no_activity_counts_the_time_of_the_compiler(monkeypatch):
    now = [0.0]
    monkeypatch.setenv("POLYSHELL_JOBS", "2")
    monkeypatch.setattr(progress, "time", types.SimpleNamespace(perf_counter=lambda: now[0]))
    with progress.activity("work") as work:
        now[0] += 3
        list(in_order(lambda end: progress.shielded("compiling", lambda: now.__setitem__(0, end)), [50, 50]))
        now[0] += 4
        assert work.seconds == 7


@posix
@pytest.mark.parametrize("then", ["print(run())", "print(75)"], ids=["going on", "exit"])
def test_ctrl_c_ends_the_wait_for_the_compiler(folder, then):
    program = f"""
import signal, threading
from polyshell.runtime.parallel import in_order
def interrupt():
    while "polyshell.runtime.machine.export" not in sys.modules:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
def run(_=None):
    return total.run(1e12, np.arange(10), 0)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    list(in_order(run, range(2)))
except KeyboardInterrupt:
    print("interrupted")
{then}
"""
    assert python(program) == f"interrupted\n{TOTAL}\n"


@posix
@pytest.mark.slow
def test_many_processes_fill_one_folder(folder):
    program = """
import multiprocessing
def work(start):
    return total.run(1e12, np.arange(10), start), "numba" in sys.modules and os.getpid()
with multiprocessing.get_context("fork").Pool(4) as pool:
    answers = pool.map(work, range(4), 1)
print([answer for answer, _ in answers], len({pid for _, pid in answers if pid}))
"""
    assert python(program) == f"{[TOTAL + start for start in range(4)]} 1\n"
    assert len(list(folder.glob("*.code"))) == 1 and not list(folder.glob("*.part"))
