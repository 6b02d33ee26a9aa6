"""Whatever stops a write, the old file stays whole."""

import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from polyshell import UndefinedError, load
from polyshell.storage import atomic
from tests.files import made, python

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these tests use POSIX signals and modes")

_HALF_WRITTEN = """
import os, sys, time
from polyshell import polytopes, use_cache
def pause(descriptor):
    print("writing", flush=True)
    time.sleep(60)
os.fsync = pause
use_cache(sys.argv[2], min_seconds=0)
polytopes.cube(3).save(sys.argv[1])
"""


@pytest.mark.parametrize("name", ["p.json", "p.ext.gz"])
def test_kill_9_in_the_middle_of_a_write(tmp_path, name):
    made("wedge").save(tmp_path / name)
    with python(_HALF_WRITTEN, tmp_path / name, "off") as writer:
        assert writer.stdout.readline() == "writing\n"
        writer.send_signal(signal.SIGKILL)
    assert load(tmp_path / name) == made("wedge")


def test_kill_9_leaves_no_cache_entry(tmp_path):
    with python(_HALF_WRITTEN, tmp_path / "p.poly", tmp_path / "cache") as writer:
        assert writer.stdout.readline() == "writing\n"
        writer.send_signal(signal.SIGKILL)
    assert {path.suffix for path in (tmp_path / "cache").iterdir()} <= {atomic.UNFINISHED}


def test_kill_9_leaves_nothing_where_a_file_needs_no_name(tmp_path):
    if (file := atomic._nameless_file(tmp_path)) is None:
        pytest.skip("this file system has no files without names")
    file.close()
    with python(_HALF_WRITTEN, tmp_path / "p.json", "off") as writer:
        assert writer.stdout.readline() == "writing\n"
        writer.send_signal(signal.SIGKILL)
    assert not os.listdir(tmp_path)


def test_a_save_removes_only_the_drafts_of_dead_writers(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "_nameless_file", lambda folder: None)
    with atomic.writing(tmp_path / "slow.txt") as file:
        for name in (f".{'0' * 16}", "mine"):
            (tmp_path / (name + atomic.UNFINISHED)).write_text("half")
        for path in tmp_path.iterdir():
            os.utime(path, (0, 0))
        atomic._remove_abandoned_drafts.cache_clear()
        made("wedge").save(tmp_path / "p.ine")
        file.write(b"whole")
    assert sorted(os.listdir(tmp_path)) == ["mine" + atomic.UNFINISHED, "p.ine", "slow.txt"]


_HINDERED = """
import os, resource, sys
os.environ["POLYSHELL_COMPILE"] = "never"
from polyshell import InputError, polytopes, use_cache
def attempt(path, cache):
    use_cache(cache, min_seconds=0)
    P = polytopes.cube(4)
    print(len(P.face_lattice))
    P.save(path)
attempt(sys.argv[3] + "/warm.json", sys.argv[3])  # All is imported before the hindrance starts.
if sys.argv[2] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
elif os.geteuid() == 0:
    os.seteuid(65534)
try:
    attempt(sys.argv[1] + "/p.json", sys.argv[1])
except InputError as error:
    print(error)
"""


@pytest.mark.parametrize("hindrance, cause", [("full", "too large"), ("read-only", "Permission denied")])
def test_a_full_disk_and_a_read_only_folder(tmp_path, hindrance, cause):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        made("wedge").save(folder / "p.json")
        folder.chmod(0o555 if hindrance == "read-only" else 0o755)
        _, faces, message = python(_HINDERED, folder, hindrance, tmp_path).communicate()[0].splitlines()
        assert faces == "82" and "cannot write" in message and cause in message
        assert os.listdir(folder) == ["p.json"]
        assert load(folder / "p.json") == made("wedge")


def test_an_interrupt_or_an_error_keeps_the_old_file(tmp_path):
    def interrupted():
        yield b"half"
        raise KeyboardInterrupt

    path = tmp_path / "p.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        atomic.write(path, interrupted())
    with pytest.raises(UndefinedError):
        made("wedge").save(path)
    assert (os.listdir(tmp_path), path.read_text()) == (["p.csv"], "old")


def test_the_data_and_then_the_name_reach_the_disk(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append((tmp_path / "p.ine").exists()))
    made("wedge").save(tmp_path / "p.ine")
    assert seen == [False, True]


def test_links_and_permissions_stay(tmp_path):
    target, link = tmp_path / "target.ine", tmp_path / "link.ine"
    target.touch(0o600)
    link.symlink_to(target)
    made("wedge").save(link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert load(target) == made("wedge")


@pytest.mark.parametrize("name", ["p.json", "p.ine", "p.poly", "p.csv"])
def test_reading_changes_nothing(tmp_path, name):
    path = tmp_path / name
    made("triangle").save(path)
    before = path.read_bytes(), path.stat().st_mtime_ns
    assert load(path).f_vector == (3, 3)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before and os.listdir(tmp_path) == [name]
