"""Machine code for the kernels: making it with Numba, keeping it on disk, and loading it without Numba."""
