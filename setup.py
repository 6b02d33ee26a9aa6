"""What pyproject.toml cannot say: the build compiles kernels, and so its wheel is for one platform."""

import os
import platform
import subprocess
import sys

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

EXTENT = os.environ.get("POLYSHELL_BUILD") or "common"
if EXTENT not in ("none", "common", "all"):
    sys.exit(f"POLYSHELL_BUILD must be none, common or all, not {EXTENT!r}")

# What the modules with kernels import.
COMPILER = ["numba>=0.61", "numpy>=2.0", "python-flint>=0.8"]


class BuildWithKernels(build_py):
    def run(self) -> None:
        super().run()
        root = os.path.abspath("." if self.editable_mode else self.build_lib)
        try:
            subprocess.run([sys.executable, "-B", "-m", "polyshell.cli.build"], cwd=root, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            if EXTENT == "all":
                raise
            self.warn(f"some kernels will be compiled at their first use instead: {error}")


class WithMachineCode(Distribution):
    def has_ext_modules(self) -> bool:
        return True


def platform_tag() -> dict[str, str]:
    """The code is for one family of processors, and names no version of a C library."""
    if sys.platform == "darwin":
        return {"plat_name": f"macosx_11_0_{platform.machine()}"}
    if EXTENT == "all" and platform.libc_ver()[0] == "glibc":
        return {"plat_name": f"manylinux_2_17_{platform.machine()}"}
    return {}


if EXTENT == "none":
    setup()
else:
    setup(
        setup_requires=COMPILER,
        cmdclass={"build_py": BuildWithKernels},
        distclass=WithMachineCode,
        options={"bdist_wheel": platform_tag()},
    )
