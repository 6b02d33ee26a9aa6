"""Searches on a Dask cluster of our own on loopback, and what is said when it fails."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from polyshell import InputError, Polyhedron, PolyshellError, polytopes, prefer, use_cluster
from polyshell.formats.stream import write_stream
from polyshell.runtime import cluster as cluster_module
from polyshell.storage import checkpoint
from tests.reference import ROOT
from tests.runtime.test_long_jobs import bare_cube, cube_rows, streamed_rows

distributed = pytest.importorskip("distributed")


@contextmanager
def local_cluster(workers, processes=True):
    options = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    options |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(processes=processes, protocol="tcp", **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        use_cluster(client)
        try:
            yield client
        finally:
            use_cluster(None)


def test_a_cluster_that_loses_a_worker_gives_each_row_once():
    with local_cluster(2) as client:
        workers, found = client.run(os.getpid), []
        for vertex in bare_cube(17).iter_vertices():
            found.append((1, *vertex))
            if len(found) == 5000:
                os.kill(min(workers.values()), signal.SIGKILL)
        assert sorted(found) == cube_rows(17)
        before = client.cluster.scheduler.n_tasks
        P = Polyhedron(vertices=polytopes.Birkhoff_polytope(4).vertices)
        assert P.f_vector == (24, 240, 978, 1968, 2176, 1392, 528, 120, 16)
        assert client.cluster.scheduler.n_tasks > before > 2


@pytest.mark.parametrize("method", ["primal_dual", "facet_search"])
def test_the_other_streams_run_on_it_too(method):
    with local_cluster(1, processes=False) as client, prefer(method):
        assert sorted((1, *vertex) for vertex in bare_cube(4).iter_vertices()) == cube_rows(4)
        assert client.cluster.scheduler.n_tasks > 1


@pytest.mark.parametrize("cluster", ["", 8786])
def test_a_cluster_must_be_named(cluster):
    with pytest.raises(InputError, match="scheduler's address"):
        use_cluster(cluster)


def test_no_worker(monkeypatch):
    monkeypatch.setattr(cluster_module, "_PATIENCE", 0.3)
    with (
        local_cluster(0, processes=False),
        pytest.raises(PolyshellError, match=r"no worker.*dask worker tcp"),
    ):
        list(bare_cube(3).iter_vertices())


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("raise ImportError('not here')", "cannot import polyshell .ImportError: not here"),
        ("", "another release"),
    ],
)
def test_a_worker_with_the_wrong_code(addition, message, tmp_path):
    shutil.copytree(ROOT / "polyshell", tmp_path / "polyshell", ignore=shutil.ignore_patterns("__pycache__"))
    with open(tmp_path / "polyshell" / "__init__.py", "a") as file:
        file.write(addition + "\n")
    with local_cluster(0, processes=False) as client:
        line = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
        line += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        line += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        with subprocess.Popen(line, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL) as worker:
            try:
                client.wait_for_workers(1, timeout=60)
                with pytest.raises(PolyshellError, match=message):
                    list(bare_cube(3).iter_vertices())
            finally:
                worker.kill()


def test_a_worker_whose_check_raises_gives_no_results(monkeypatch):
    monkeypatch.setattr(cluster_module, "_PATIENCE", 0.3)
    with local_cluster(1, processes=False):
        monkeypatch.setattr(cluster_module, "_release_finder", lambda: lambda: 1 / 0)
        with pytest.raises(PolyshellError, match="does not say which release"):
            next(bare_cube(3).iter_vertices())


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["client", "scheduler"])
def test_a_checkpoint_resumes_after_the_cluster_is_lost(lost, monkeypatch, tmp_path):
    output, state = str(tmp_path / "out.ext"), str(tmp_path / "state")
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN", 0)
    monkeypatch.setattr(cluster_module, "_STEPS_A_SHIFT", 1)
    monkeypatch.setattr(cluster_module, "_ANSWER_SECONDS", 2)
    note = checkpoint.Checkpoint.note
    with local_cluster(1, processes=False) as client, monkeypatch.context() as patch:

        def note_and_lose(keeper, file):
            note(keeper, file)
            if lost == "client":
                client.close()
            else:
                client.cluster.sync(client.cluster.scheduler.close)

        patch.setattr(checkpoint.Checkpoint, "note", note_and_lose)
        for _ in range(2):
            with pytest.raises(PolyshellError, match=r"^the client of the scheduler at tcp\S+ [^\n]+$"):
                write_stream(bare_cube(9), output, state)
    write_stream(bare_cube(9), output, state)
    assert streamed_rows(tmp_path / "out.ext") == cube_rows(9)


@pytest.mark.slow
def test_a_command_whose_scheduler_goes_away_prints_one_line(tmp_path):
    polytopes.cube(30).save(tmp_path / "cube.ine")
    with local_cluster(1, processes=False) as client:
        line = [sys.executable, "-m", "polyshell", "convert", tmp_path / "cube.ine", "--stream"]
        line += ["--scheduler", client.scheduler.address]
        with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
            command.stdout.read(10_000)
            client.cluster.sync(client.cluster.scheduler.close)
            complaint = command.communicate()[1].decode()
    assert command.returncode == 1 and complaint.count("\n") == 1 and "the scheduler at" in complaint
