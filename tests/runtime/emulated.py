"""`python -m tests.runtime.emulated COMMAND...` checks every listed kernel on AArch64 Linux.

The command starts Python under an emulator. There the workload runs on machine code alone, and must give the
answers that it gives here. Numba would take most of an hour under the emulator, so the code is compiled here.
"""

import hashlib
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence

from polyshell.cli.compilers import listed
from polyshell.runtime import compiled
from polyshell.runtime.machine import folders, listing
from tests.runtime import workload

TRIPLE = "aarch64-unknown-linux-gnu"


def keys(_):
    return {line: variant.key() for line, variant in listed().items()}


def cross_compile(wanted):
    """Numba takes its target from llvmlite, so this process can compile for nothing else."""
    os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    from llvmlite import binding

    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    binding.get_process_triple = binding.get_default_triple = lambda: TRIPLE
    from polyshell.runtime.machine import export, keys

    keys.TARGETS["generic"], keys.usable = "", ["generic"]
    export.export_only()
    for line, key in wanted.items():
        if not folders.read(key):
            variant = listing.variant_of(line)
            code = export.export(variant.kernel.native(), variant.signature, "generic")
            folders.write(folders.writable(), key, pickle.dumps(code))


def _digest(answer):
    if hasattr(answer, "adj"):  # A graph of networkx prints as its address.
        answer = [*answer.nodes, *answer.edges]
    items = answer if isinstance(answer, Sequence) else [answer]
    return hashlib.sha256(repr(sorted(map(repr, items))).encode()).hexdigest()


def answers(only):
    """The workload's answers, the lines whose code it has run, and whether it had to compile."""
    compiled.mode = "always"
    found = {name: _digest(answer) for name, answer in workload.run(only).items()}
    return found, [line for line, variant in listed().items() if variant._entry], "numba" in sys.modules


def ask(python, step, argument=None):
    command = [*python, "-m", __spec__.name, "--step", step.__name__]
    done = subprocess.run(command, input=json.dumps(argument), stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout)


def main(emulated):
    wanted = ask(emulated, keys)
    ask([sys.executable], cross_compile, wanted)
    ours, _, _ = ask([sys.executable], answers)
    theirs, ran, has_compiled = ask(emulated, answers, list(ours))
    different = [task for task in ours if ours[task] != theirs.get(task)]
    kernels, reached = ({json.loads(line)[0] for line in lines} for lines in (wanted, ran))
    print(f"{len(ours) - len(different)} of {len(ours)} answers agree", *different, sep="\n")
    print(
        f"{len(reached)} of {len(kernels)} kernels ran as machine code", *sorted(kernels - reached), sep="\n"
    )
    print(
        f"That is {len(ran)} of {len(wanted)} signatures. Numba was {'' if has_compiled else 'not '}imported."
    )
    return bool(different or kernels - reached)


if __name__ == "__main__":
    if sys.argv[1] == "--step":
        json.dump(globals()[sys.argv[2]](json.load(sys.stdin)), sys.stdout)
    else:
        sys.exit(main(sys.argv[1:]))
