"""The memory guard, on copies of the files in which Linux describes its control groups."""

import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from polyshell.errors import OutOfMemoryError
from polyshell.runtime import memory
from tests.commands import environment

V1 = "36 25 0:31 {} /sys/fs/cgroup/memory rw,nosuid shared:14 - cgroup cgroup rw,memory\n"
V2 = "30 23 0:26 {} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
DISK = "23 1 8:1 / / rw,relatime - ext4 /dev/sda1 rw\n"


def v1(limit, used, above=2**63):
    facts = f"cache 70\nrss 1\nhierarchical_memory_limit {min(limit, above)}\ntotal_rss {used}\n"
    return {"memory.limit_in_bytes": limit, "memory.stat": facts}


def v2(limit, used):
    return {"memory.max": limit, "memory.stat": f"anon {used - 5}\nfile 70\nshmem 5\n"}


SYSTEMS = {
    "a container": ("0::/", V2.format("/"), {"": v2(1000, 100)}, 900),
    "no limit": ("0::/user", V2.format("/"), {"user": v2("max", 100)}, float("inf")),
    "a step of a Slurm job": (
        "0::/slurm/job_7/step_0",
        V2.format("/"),
        {"slurm": v2(9000, 500), "slurm/job_7": v2(1000, 300), "slurm/job_7/step_0": v2("max", 100)},
        700,
    ),
    "a step of a Slurm job, version 1": (
        "5:cpu,cpuacct:/other\n4:memory:/job_7/step_0\n0::/",
        V1.format("/"),
        {
            "memory/job_7": v1(1000, 300),
            "memory/job_7/step_0": v1(2**63, 100, 1000),
            "memory/other": v1(9, 1),
        },
        700,
    ),
    "a container, version 1": ("4:memory:/docker/a", V1.format("/docker/a"), {"memory": v1(1000, 100)}, 900),
    "a limit above the mount": ("4:memory:/a/b", V1.format("/a/b"), {"memory": v1(2**63, 100, 500)}, 400),
    "unreadable files": ("nonsense", V2.format("/"), {"": v2(1000, 100)}, float("inf")),
}


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_tightest_control_group_counts(system, tmp_path):
    own, mounts, groups, room = SYSTEMS[system]
    files = {"proc/self/cgroup": own, "proc/self/mountinfo": DISK + mounts}
    for group, contents in groups.items():
        files |= {f"sys/fs/cgroup/{group}/{name}": text for name, text in contents.items()}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(text))
    assert memory._room_in_groups(str(tmp_path)) == room


def test_the_guard_works_without_proc(monkeypatch):
    def missing(path):
        raise FileNotFoundError(path)

    monkeypatch.setattr(memory, "_lines", missing)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**9))
    memory.reserve(7e8, "the rows")
    with pytest.raises(OutOfMemoryError, match="the rows would take 2 GB more, and 1 GB is free"):
        memory.reserve(2e9, "the rows")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_limit_on_the_address_space_counts():
    program = "import resource; from polyshell.runtime.memory import available; available()\n"
    program += "resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32)); assert 0 < available() < 2**32"
    subprocess.run([sys.executable, "-c", program], env=environment(OPENBLAS_NUM_THREADS="1"), check=True)
