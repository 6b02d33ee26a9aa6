"""Running the `polyshell` command: in this process where that shows enough, and else as a child."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import polyshell
from polyshell.cli.main import run
from tests.reference import ROOT

COMMAND = [sys.executable, "-m", "polyshell"]
PATIENCE = 120
"""Seconds. It is only ever used up by a test that fails."""

SQUARE = "H-representation\nbegin\n4 3 integer\n0 1 0\n0 0 1\n1 -1 0\n1 0 -1\nend\n"
TRIANGLE = "V-representation\nbegin\n3 3 rational\n1 0 0\n1 1/2 0\n1 0 1\nend\n"
WEDGE = "H-representation\nbegin\n3 3 integer\n0 1 0\n0 0 1\n-1 1 1\nend\n"


class Result(NamedTuple):
    status: int
    out: str
    err: str


def environment(**changes):
    return os.environ | {"PYTHONPATH": str(ROOT), "POLYSHELL_COMPILE": "never"} | changes


def child(*arguments, stdin="", **changes):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        env=environment(**changes),
        timeout=PATIENCE,
    )
    return Result(done.returncode, done.stdout, done.stderr)


def command(*arguments, stdin=""):
    """The command in this process, which it leaves as it was."""
    given, out, err = (
        io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n", write_through=True)
        for text in (stdin, "", "")
    )
    main = sys.modules["__main__"]
    with mock.patch.multiple(sys, stdin=given, path=sys.path[:]), redirect_stdout(out), redirect_stderr(err):
        try:
            status = run(list(map(str, arguments)))
        finally:
            sys.modules["__main__"] = main
            polyshell.use_cache(False)
            polyshell.set_jobs(None)
    return Result(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def write_endless(path):
    """A small file whose facets nobody will ever see: a cyclic polytope with 10^13 of them."""
    rows = "".join(" ".join(str(t**k) for k in range(25)) + "\n" for t in range(80))
    path.write_text(f"V-representation\nbegin\n80 25 integer\n{rows}end\n")
    return path
