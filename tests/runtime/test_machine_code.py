"""Machine code: that it computes what the plain kernel does, and how it is kept and loaded."""

import gc
import os
import subprocess
import sys
import time
import types
import weakref
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from polyshell.runtime import compiled
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.machine import compilers, folders, keys, loader, variant
from polyshell.runtime.machine.signatures import signature
from tests.runtime import sample_kernels as sample
from tests.runtime.sample_kernels import Inner, Outer

pytestmark = pytest.mark.skipif(not loader.is_supported(), reason="the quick path is for Linux on x86-64")
VALUES = np.arange(10)
TOTAL = 75


@pytest.fixture(autouse=True)
def _always(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("POLYSHELL_KERNELS", str(tmp_path / "kernels"))
    return Path(folders.writable())


@pytest.fixture(scope="module")
def code():
    """The key and the packed code of `total`. If this fails, a new Numba has broken `native.export`."""
    from polyshell.runtime.machine import native

    chosen = sample.total.variant(signature((VALUES, 0)))
    return chosen.key, loader.pack(native.export(sample.total.native(), chosen.signature))


def fresh_total():
    """`total` as a new process would see it. No other process can find it, so it compiles in this one."""
    return Kernel(sample.total.function, lean=True)


def python(program, **settings):
    start = "import os, sys, time, numpy as np\nfrom tests.runtime.sample_kernels import total\n"
    root = str(Path(__file__).parents[2])
    environment = os.environ | {"POLYSHELL_COMPILE": "auto", "POLYSHELL_JOBS": "2", "PYTHONPATH": root}
    options = {"env": environment | settings, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    # Python 3.12 warns of any fork in a process with threads.
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", start + program]
    return subprocess.run(command, text=True, timeout=200, **options).stdout


def test_the_quick_path_works_with_this_numba(code, folder):
    folders.write(str(folder), *code)
    program = "f = total.select(1e6, np.arange(10), 0)\n"
    program += "heavy = [name for name in sys.modules if 'numba' in name or 'llvm' in name]\n"
    program += "print(f is not total.plain, f(np.arange(10), 0), heavy)\n"
    program += "import numba; print(numba.njit(lambda: np.ones(2).sum())())"
    assert python(program) == f"True {TOTAL} []\n2.0\n"


def test_records_go_in_and_come_out():
    values = np.array([1.0, 4.0, 9.0])
    state = Outer(Inner(values, 2.0), (1, np.uint64(2**63 + 1)), True)
    inner, view, same, pair, nothing = sample.rich.run(0, state, None)
    assert folders.read(sample.rich.variant(signature((state, None))).key) != variant._NOT_EXPORTABLE
    assert type(inner) is Inner and inner.values.tolist() == [[4, 16, 36], [2, 4, 6]] and inner.scale == 0.5
    assert same is values and pair == (2**63 + 1, False) and nothing is None
    with pytest.raises(OverflowError, match="negative"):
        sample.rich.run(0, state._replace(pair=(-1, np.uint64(0))), None)
    alive = weakref.ref(values)
    del values, state, same
    gc.collect()
    assert alive() is not None and view.tolist() == [4, 9]
    del view
    gc.collect()
    assert alive() is None


def test_code_takes_only_arguments_of_its_signature(code):
    fits = loader.load(code[1]).fits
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


def test_a_selected_function_follows_a_change_of_types():
    function = sample.total.select(0, VALUES, 0)
    assert function(VALUES[::2], 0) == 35
    assert function(VALUES.astype(object), 10**30) == 10**30 + TOTAL


def test_instructions_agree_with_their_plain_twins():
    words = np.random.default_rng(0).integers(1, 2**64, 70, np.uint64)
    for word, mask in pairwise(words):
        assert sample.bits.run(0, words, word, mask) == sample.bits(words, word, mask)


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
    monkeypatch.setenv("POLYSHELL_KERNELS", "/dev/null/kernels")
    kernel = fresh_total()
    assert kernel.select(0, VALUES, 0) is not kernel.plain and kernel.run(0, VALUES, 0) == TOTAL


def test_numba_takes_over_on_another_platform(folder, monkeypatch):
    monkeypatch.setattr(loader, "is_supported", lambda: False)
    kernel = fresh_total()
    assert kernel.select(0, VALUES, 0) is not kernel.plain and kernel.run(0, VALUES, 0) == TOTAL
    assert not list(folder.iterdir())


def test_numba_takes_over_where_the_export_fails(folder):
    for _ in range(2):
        kernel = Kernel(sample.listed.function)
        assert kernel.select(0, 7) is not kernel.plain and kernel.run(0, 7) == [7]


def test_a_kernel_that_cannot_compile_runs_plain_with_a_warning(folder, monkeypatch):
    kernel = Kernel(lambda value: len(os.sep * value) + os.getpid() * 0)
    with pytest.raises(variant.CompilationError, match="TypingError"):
        kernel.run(0, 2)
    monkeypatch.setattr(compiled, "mode", "auto")
    with pytest.warns(RuntimeWarning, match="plain Python runs instead"):
        assert kernel.run(1e12, 2) == 2


def test_plain_code_runs_while_another_process_compiles(folder):
    program = """
values, slices = np.arange(10_000), 0
while (function := total.select(0, values, 0)) is total.plain:
    slices += function(values, 0) == 50_025_000
print(slices > 3, function(values, 0), "numba" in sys.modules)
"""
    assert python(program) == "True 50025000 False\n"


@pytest.mark.parametrize("ending", ["sys.exit()", "os._exit(0)", "os.kill(os.getpid(), 9)"])
def test_no_compiler_outlives_its_parent(folder, ending):
    program = f"""
from polyshell.runtime.machine import compilers
assert total.select(1e6, np.arange(9), 0) is total.plain and compilers.busy() == 1
print(compilers._compilers[0].process.pid, flush=True)
if not os.fork():
    sys.exit(compilers.busy())
assert os.wait()[1] == 0 and compilers._compilers[0].process.poll() is None
{ending}
"""
    status = Path(f"/proc/{int(python(program))}/stat")
    for _ in range(600):
        try:
            if status.read_text().split()[2] == "Z":
                return
        except OSError:
            return
        time.sleep(0.05)
    pytest.fail("the compiler is still there")


def test_repeated_short_runs_end_up_compiled(folder, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "auto")
    monkeypatch.setenv("POLYSHELL_JOBS", "1")
    monkeypatch.setattr(variant.Variant, "compile_seconds", 1.0)
    kinds = signature((VALUES, 0))
    runs = [fresh_total().variant(kinds).obtain(0.1, 0, 0, False) is not None for _ in range(30)]
    assert not any(runs[:8]) and runs == sorted(runs) and runs[-1]
    assert not compilers.busy()


def test_ctrl_c_ends_the_wait_and_the_kernel_still_works(folder):
    program = """
import signal, threading
from polyshell.runtime.machine import compilers
def interrupt():
    while not compilers.busy():
        time.sleep(0.01)
    os.killpg(0, signal.SIGINT)
os.setpgid(0, 0)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    total.run(1e12, np.arange(10), 0)
except KeyboardInterrupt:
    print("still compiling:", compilers.busy())
print(total.run(1e12, np.arange(10), 0), "numba" in sys.modules)
"""
    assert python(program) == f"still compiling: 1\n{TOTAL} False\n"


@pytest.mark.slow
def test_many_processes_fill_one_folder(folder):
    program = """
import multiprocessing
def work(start):
    return total.run(1e12, np.arange(10), start), "numba" in sys.modules
with multiprocessing.get_context("fork").Pool(4) as pool:
    print(pool.map(work, range(4), 1))
"""
    assert python(program) == f"{[(TOTAL + start, False) for start in range(4)]}\n"
    assert len(list(folder.glob("*.code"))) == 1 and not list(folder.glob("*.part"))


def test_work_done_in_a_kernels_place_counts_toward_compiling_it(folder, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "auto")
    monkeypatch.setenv("POLYSHELL_JOBS", "1")
    monkeypatch.setattr(variant.Variant, "compile_seconds", 1.0)
    kernel = fresh_total()
    answers = [kernel.takes_over(0.1 / compiled._STEP_SECONDS, VALUES, 0) for _ in range(30)]
    assert not any(answers[:8]) and answers == sorted(answers) and answers[-1]
