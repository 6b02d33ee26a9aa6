"""The tests pass with the lowest release of each library that pyproject.toml allows."""

import subprocess
import sys
import tomllib

import pytest

from tests.reference import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
LIBRARIES = [
    *PROJECT["dependencies"],
    *(name for extra in EXTRAS if extra != "dev" for name in EXTRAS[extra]),
]


def test_each_library_declares_its_lowest_release():
    assert [requirement for requirement in LIBRARIES if ">=" not in requirement] == []


@pytest.mark.slow
def test_the_suite_passes_on_the_lowest_releases(tmp_path):
    """It needs a package index, and an interpreter for which those releases have wheels."""
    if sys.version_info[:2] != (3, 11):
        pytest.skip("the lowest releases belong to the lowest Python")
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    python = tmp_path / "venv" / "bin" / "python"
    pinned = [requirement.replace(">=", "==") for requirement in LIBRARIES]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *pinned, *EXTRAS["dev"]], check=True)
    done = subprocess.run(
        [python, "-m", "pytest", "-q", "--tb=short"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-20_000:]
