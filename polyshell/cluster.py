"""Budgeted searches on Dask distributed. Dask schedules the pieces, and reruns those of a lost worker."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.exact import parallel
from polyshell.exact.parallel import Step
from polyshell.progress import library

_SHIFT = 0.3
"""The seconds for which a worker goes on with what a task leaves over, so that messages are few."""
_STEPS_A_SHIFT = 64
_CONNECT_SECONDS = 10

_own_client: Any = None


def use_cluster(cluster: Any) -> None:
    """Run reverse search and face counts on a Dask cluster from now on; with None, here again.

    `cluster` is a `distributed.Client`, which stays yours to close, or the address of a scheduler.
    Every worker needs the same release of polyshell.

    >>> use_cluster(None)
    """
    global _own_client
    client = None if cluster is None else _client(cluster)
    if _own_client is not None:
        _own_client.close()
    _own_client = None if client is cluster else client
    parallel.explorer = None if client is None else partial(_explore, client)


def _client(cluster: Any) -> Any:
    try:
        distributed = library("distributed")
    except ImportError:
        raise PolyshellError(
            'a cluster needs Dask; in a clone of polyshell, run: pip install ".[cluster]"'
        ) from None
    if isinstance(cluster, distributed.Client):
        return cluster
    # Given no address, Dask would start a cluster of its own.
    if not isinstance(cluster, str) or not cluster.strip():
        raise InputError(
            f"a cluster is a distributed.Client or a scheduler's address, not {excerpt(cluster)}"
        )
    try:
        return distributed.Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {cluster}: {' '.join(str(error).split())}") from None


def _work(step: Step, shared: Any, tasks: list[Any], hurry: bool) -> tuple[list[Any], list[Any]]:
    """One shift on a worker. In a `hurry`, others are idle, so it shares its tasks as soon as it has two."""
    deadline = time.monotonic() + _SHIFT
    results: list[Any] = []
    backlog = tasks[::-1]
    while backlog and len(results) < _STEPS_A_SHIFT and time.monotonic() < deadline:
        result, rest = step(shared, backlog.pop())
        results.append(result)
        backlog += reversed(rest)
        if hurry and len(backlog) > 1:
            break
    return results, backlog


def _explore(client: Any, step: Step, shared: Any, tasks: list[Any]) -> Iterator[Any]:
    distributed = library("distributed")
    backlog = tasks[::-1]
    running: set[Any] = set()
    # As the result of a task, unlike scattered data, it can be made again when its worker dies.
    common = client.submit(lambda: shared, pure=False)
    try:
        while backlog or running:
            slots = 2 * max(1, sum(client.nthreads().values()))
            while backlog and len(running) < slots:
                hurry = len(backlog) + len(running) < slots
                share = [backlog.pop() for _ in range(1 + len(backlog) // slots)]
                running.add(client.submit(partial(_work, step, tasks=share, hurry=hurry), common, pure=False))
            with client.as_current():
                finished, running = distributed.wait(running, return_when="FIRST_COMPLETED")
            for results, rest in client.gather(list(finished)):
                backlog += rest
                yield from results
    except (distributed.CancelledError, distributed.KilledWorker, OSError) as error:
        raise PolyshellError(f"the cluster failed: {' '.join(str(error).split())}") from None
