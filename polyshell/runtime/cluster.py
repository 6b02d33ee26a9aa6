"""Budgeted searches on Dask distributed. Dask schedules the pieces, and reruns those of a lost worker."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.runtime import parallel
from polyshell.runtime.parallel import Step
from polyshell.runtime.progress import check, library

_SHIFT = 0.3
"""The seconds for which a worker goes on with what a task leaves over, so that messages are few."""
_STEPS_A_SHIFT = 64
_PATIENCE = 10
"""The seconds to wait for a connection, or for a worker where there is none."""
_POLL_SECONDS, _ANSWER_SECONDS = 0.2, 20

_own_client: Any = None


def use_cluster(cluster: Any) -> None:
    """Run long searches on a Dask cluster from now on; with None, here again.

    They are the pivoting methods, face counts, the adjacency decomposition, and volumes by signed
    decomposition or isomorphic descent.
    `cluster` is a `distributed.Client`, which stays yours to close, or the address of a scheduler.
    Every worker needs the same release of polyshell.

    >>> use_cluster(None)
    """
    global _own_client
    client = None if cluster is None else _client(cluster)
    if _own_client is not None:
        _own_client.close()
    _own_client = None if client is cluster else client
    parallel.explorer = None if client is None else _Cluster(client).explore


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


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
    # What goes wrong with a client of our own is said in one line, and Dask's log would bury that.
    for handler in logging.getLogger("distributed").handlers:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        return distributed.Client(cluster, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {cluster}: {_one_line(error)}") from None


def _work(step: Step, tasks: list[Any], hurry: bool, shared: Any) -> tuple[list[Any], list[Any]]:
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


def _release_finder() -> Callable[[], tuple[str | None, str]]:
    """A function that gives a hash of polyshell's source and its folder, or None and what is wrong.

    It is a local function, which is sent whole, so it runs where polyshell is missing.
    """

    def release() -> tuple[str | None, str]:
        import hashlib
        import importlib
        from pathlib import Path

        try:
            folder = Path(importlib.import_module("polyshell.algorithms").__path__[0]).parent
        except Exception as error:
            return None, f"{type(error).__name__}: {error}"
        texts = (path.read_bytes().replace(b"\r", b"") for path in sorted(folder.rglob("*.py")))
        return hashlib.sha256(b"".join(texts)).hexdigest(), str(folder)

    return release


class _Cluster:
    """A client, and the workers that are known to run this release."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = getattr(client.scheduler, "address", "the scheduler")
        self._release = _release_finder()()[0]
        self._approved: set[str] = set()

    def _threads(self) -> int:
        """The threads of all workers, of which each has been checked. It waits a while for a first one."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            check()
            if self._client.status != "running":
                raise OSError
            threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
            if new := sorted(threads.keys() - self._approved):
                self._approve(new)
            silent = sorted(threads.keys() - self._approved)
            if threads and not silent:
                return int(sum(threads.values()))
            if time.monotonic() > deadline:
                raise PolyshellError(
                    f"the worker {silent[0]} does not say which release of polyshell it has; see its log"
                    if silent
                    else f"the cluster at {self._address} has had no worker for {_PATIENCE} s; "
                    f"start one with: dask worker {self._address}"
                )
            time.sleep(_POLL_SECONDS)

    def _approve(self, workers: list[str]) -> None:
        # A worker that gives no answer stays unapproved. If it has died, the scheduler soon drops it.
        answers = self._client.run(_release_finder(), workers=workers, on_error="ignore")
        for worker, (release, detail) in answers.items():
            if release is None:
                raise PolyshellError(f"the worker {worker} cannot import polyshell ({_one_line(detail)})")
            if release != self._release:
                raise PolyshellError(
                    f"the worker {worker} has another release of polyshell, in {detail}; "
                    "install this one there and restart it"
                )
            self._approved.add(worker)

    def _failure(self, error: BaseException) -> PolyshellError:
        if isinstance(error, library("distributed").KilledWorker):
            return PolyshellError(f"workers of the cluster at {self._address} keep dying; see their logs")
        # The client closes itself once it has given up on the scheduler.
        what = "is closed, or has lost it" if self._client.status != "running" else "gets no answer"
        return PolyshellError(
            f"the client of the scheduler at {self._address} {what}; connect anew, or go on without a cluster"
        )

    def explore(self, step: Step, shared: Any, tasks: list[Any]) -> Iterator[Any]:
        """`parallel.explore` on the workers."""
        distributed = library("distributed")
        try:
            yield from self._explore(step, shared, tasks)
        except PolyshellError:
            raise
        except (distributed.CancelledError, distributed.KilledWorker, OSError) as error:
            raise self._failure(error) from None
        except Exception as error:
            # Dask has many ways to say that a client is gone.
            if self._client.status == "running":
                raise
            raise self._failure(error) from None

    def _explore(self, step: Step, shared: Any, tasks: list[Any]) -> Iterator[Any]:
        client, backlog = self._client, tasks[::-1]
        running: set[Any] = set()
        slots = 2 * self._threads()
        # Work travels as bytes, so the scheduler needs no polyshell. As the result of a task, unlike
        # scattered data, the shared part can be made again when its worker dies.
        common = client.submit(bytes, pickle.dumps(shared), pure=False)
        while backlog or running:
            while backlog and len(running) < slots:
                hurry = len(backlog) + len(running) < slots
                share = [backlog.pop() for _ in range(1 + len(backlog) // slots)]
                work = pickle.dumps(partial(_work, step, share, hurry))
                running.add(
                    client.submit(lambda a, b: pickle.loads(a)(pickle.loads(b)), work, common, pure=False)
                )
            with client.as_current(), suppress(TimeoutError):
                library("distributed").wait(running, _POLL_SECONDS, "FIRST_COMPLETED")
            finished = [future for future in running if future.status in ("finished", "error", "cancelled")]
            # A worker that has just joined is checked before its results count.
            slots = 2 * self._threads()
            running.difference_update(finished)
            for results, rest in client.gather(finished):
                backlog += rest
                yield from results
