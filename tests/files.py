"""What the tests of files share."""

import shutil
import subprocess
import sys
import warnings

import pytest

from polyshell import InputError, Polyhedron, UndefinedError
from polyshell.engine.lazy import Lazy
from polyshell.errors import OutOfMemoryError
from polyshell.formats.files import parse
from polyshell.text.source import FileWarning
from tests.reference import ROOT

SHAPES = {
    "triangle": {"vertices": [[0, 0], ["1/2", 0], [0, "-7/3"]]},
    "wedge": {"inequalities": [[0, 1, 0], [0, 0, 1], [-1, 1, 1]]},
    "half strip": {"vertices": [[0, 0], [1, 0]], "rays": [[0, 3]]},
    "cone": {"rays": [[2, 1, 0], [0, 1, 2], [-2, 1, 0], [0, 1, -2]]},
    "slab": {"inequalities": [[0, 1, 0, 0], [3, -2, 0, 0]]},
    "flat": {"vertices": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]},
    "line": {"vertices": [[1, 2]], "lines": [[1, -1]]},
    "point": {"vertices": [["1/3", 2]]},
    "space": {"inequalities": [], "ambient_dim": 2},
    "empty": {"vertices": [], "ambient_dim": 2},
    "wide": {"vertices": [[10**30, 0], [0, 2**63], ["-1/" + "7" * 25, 1]]},
}
each_shape = pytest.mark.parametrize("shape", SHAPES)


def made(shape):
    return Polyhedron(**SHAPES[shape])


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"{program} is not installed")


def output_of(*command, **options):
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=120, **options
    ).stdout


def python(code, *arguments, **options):
    """Start another process that runs this code."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, **options)


def refusal(text, rows=None, **options):
    """The one-line message with which a text is refused."""
    with pytest.raises(InputError) as caught:
        parse(text, rows, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def warned(text, rows=None, **options):
    """What a text is read as, and its one warning."""
    with pytest.warns(FileWarning) as caught:
        parsed = parse(text, rows, **options)
    assert len(caught) == 1 and "\n" not in str(caught[0].message)
    return parsed, str(caught[0].message)


def quietly(text, rows=None, **options):
    """What a text is read as, without a warning."""
    with warnings.catch_warnings(action="error"):
        return parse(text, rows, **options)


def learn(lazy, depth=2):
    """Compute every public property that it has, and those of the objects among them."""
    for name in lazy._book.public_names:
        try:
            value = getattr(lazy, name)
        except (UndefinedError, OutOfMemoryError):
            continue
        if isinstance(value, Lazy) and depth > 1:
            learn(value, depth - 1)
    return lazy
