"""How work runs: the compile switch, the driver of kernels, threads, the cluster, memory and progress."""

__all__: list[str] = []
