"""Machine code for the kernels: making it with Numba, keeping it on disk, and loading it without Numba."""

import os
import sys

HAS_LINKER = sys.platform == "linux" and os.uname().machine == "x86_64"
"""Whether `linker` can load code here, which saves the import of llvmlite."""
