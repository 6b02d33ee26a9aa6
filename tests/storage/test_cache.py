"""The cache: hits by content, retirement, bounds, and failures that must not reach a computation."""

import errno
import json
import os
import pickle
import random
import shutil

import numpy as np
import pytest

from polyshell import Arrangement, Polyhedron, load, polytopes, prefer, rule, use_cache
from polyshell.runtime.fingerprint import code_fingerprint
from polyshell.storage import cache
from polyshell.storage.document import checksum
from polyshell.storage.values import encode
from tests.files import learn, python
from tests.reference import ROOT

ROWS = [[0, 1, 0], [0, 0, 1], [4, -1, -2], [3, -1, 0]]
VERTICES = [(0, 0), (0, 2), (3, 0), (3, 0.5)]


@pytest.fixture
def folder(tmp_path):
    use_cache(tmp_path / "cache", min_seconds=0)
    yield tmp_path / "cache"
    use_cache(False)


@pytest.fixture
def counts_rest_on_lists():
    """The direct method would give the counts first."""
    with prefer("double_description"):
        yield


def restart(folder, **options):
    """Forget what is in memory, as a new process has."""
    use_cache(folder, min_seconds=0, **options)


def is_hit(rows=ROWS, **more):
    P = Polyhedron(inequalities=rows, **more)
    assert P.vertices == VERTICES
    return [step.note for step in P.history] == ["cache hit"]


def test_order_scaling_and_repeats_do_not_matter(folder):
    assert not is_hit()
    assert is_hit([[3 * x for x in row] for row in ROWS[::-1]] + ROWS[:1])
    restart(folder)
    assert is_hit([[f"{x}/7" for x in row] for row in ROWS])


def test_other_objects_do_not_hit(folder):
    is_hit()
    assert Polyhedron(inequalities=ROWS[:3], equations=ROWS[3:]).vertices == VERTICES[2:]
    assert Polyhedron(inequalities=[*ROWS[:3], [-3, 1, 0]]).n_vertices == 3
    assert Polyhedron(vertices=ROWS).ambient_dim == len(Polyhedron(vertices=ROWS).vertices[0]) == 3
    assert not is_hit(variables="u v")


def test_mixed_hits_agree_with_no_cache(folder):
    names = ["vertices", "facets", "incidences", "f_vector", "face_lattice", "volume", "n_edges", "is_simple"]
    use_cache(False)
    expected = {name: getattr(Polyhedron(inequalities=ROWS), name) for name in names}
    shuffler = random.Random(1)
    for _ in range(12):
        restart(folder)
        P = Polyhedron(inequalities=shuffler.sample(ROWS, len(ROWS)))
        for name in shuffler.sample(names, 3):
            assert getattr(P, name) == expected[name]
        shuffler.choice(list(folder.iterdir())).unlink()


@pytest.mark.usefixtures("counts_rest_on_lists")
def test_a_corrected_rule_retires_its_entries_and_all_that_rest_on_them(folder, monkeypatch):
    P = Polyhedron(inequalities=ROWS)
    assert (P.vertices, P.n_vertices) == (VERTICES, 4)
    used = Polyhedron._book.rules[next(step.rule for step in P.history if "vertices" in step.gives)]
    monkeypatch.setattr(used, "version", used.version + 1)
    P = Polyhedron(inequalities=ROWS)
    assert P.n_vertices == 4
    assert used.name in [step.rule for step in P.history]
    assert is_hit()


def test_an_entry_rests_on_the_rules_of_the_operands_too(folder, monkeypatch):
    def hits():
        P = Polyhedron(inequalities=ROWS)
        moved = P + Polyhedron(vertices=[[0, 0], [1, 1]])
        assert moved.n_vertices == 6
        return moved.history[0].note == "cache hit", P.history

    _, history = hits()
    assert hits()[0]
    used = Polyhedron._book.rules[next(step.rule for step in history if "vertices" in step.gives)]
    monkeypatch.setattr(used, "version", used.version + 1)
    assert not hits()[0]


def test_a_named_algorithm_always_runs_and_its_result_is_kept(folder):
    for _ in range(2):
        P = Polyhedron(inequalities=ROWS)
        assert P.compute("vertices", algorithm="double_description") == VERTICES
        assert "double_description" in [step.algorithm for step in P.history]
        assert is_hit()


def test_no_property_depends_on_what_the_key_ignores(folder):
    padded = [[9, -1, 0], *ROWS, ROWS[0]]
    learn(Polyhedron(inequalities=[[2 * x for x in row] for row in padded[-2::-1]]))
    restart(folder)
    cached = learn(Polyhedron(inequalities=padded))
    use_cache(False)
    fresh = learn(Polyhedron(inequalities=padded))
    for name in fresh.known - {"graph", "dual_graph"}:
        ours, truth = getattr(cached, name), getattr(fresh, name)
        assert np.array_equal(ours, truth) if isinstance(truth, np.ndarray) else ours == truth, name


def test_a_recalled_conversion_brings_what_the_incidences_need(folder, monkeypatch):
    assert len(Polyhedron(vertices=VERTICES).facets) == 4
    for name in ("evaluate_facets", "sift_generators", "facets_by_double_description"):
        monkeypatch.setattr(Polyhedron._book.rules[name], "cost", 1e3 if name != "sift_generators" else 0)
    monkeypatch.setattr(cache, "_WORTH_MEMORY_SECONDS", 0)
    restart(folder)
    P = Polyhedron(vertices=VERTICES)
    assert len(P.facets) == len(P.incidences) == 4
    assert not any(step.algorithm for step in P.history)


def test_arrangements_are_cached_too(folder):
    assert Arrangement(ROWS).n_vertices == 5
    restart(folder)
    again = Arrangement([[-x for x in row] for row in ROWS[::-1]])
    assert (again.n_vertices, again.history[0].note) == (5, "cache hit")


def test_rules_of_users_are_never_cached(folder):
    for answer in (1, 2):
        rule("guess")(lambda dim, *, answer=answer: answer)
        assert polytopes.cube(2).guess == answer


def test_cheap_results_stay_off_the_disk(folder):
    use_cache(folder, min_seconds=60)
    is_hit()
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda old, _: old[: len(old) // 2],
        lambda old, _: old.replace(b"1 0 2", b"1 0 5"),
        lambda _, other: other,
    ],
    ids=["cut off", "altered", "misplaced"],
)
def test_a_damaged_entry_is_computed_again(folder, damage):
    is_hit()
    (entry,), (other,) = folder.glob("*-vertices.*"), folder.glob("*-rays.*")
    damaged = damage(entry.read_bytes(), other.read_bytes())
    assert damaged != entry.read_bytes()
    entry.write_bytes(damaged)
    restart(folder)
    assert not is_hit()
    restart(folder)
    assert is_hit()


def test_the_folder_stays_within_its_bound(folder):
    restart(folder, max_bytes=3000)
    for size in range(1, 20):
        assert Polyhedron(vertices=[[0], [size]]).facets == [(0, 1), (size, -1)]
    assert 0 < sum(path.stat().st_size for path in folder.iterdir()) <= 3000


def test_the_memory_stays_within_its_bound(folder, monkeypatch):
    monkeypatch.setattr(cache, "MEMORY_BYTES", 20_000)
    restart(folder, max_bytes=0)
    assert not is_hit() and is_hit()
    for size in range(1, 30):
        assert Polyhedron(vertices=[[0], [size]]).n_facets == 2
    assert not is_hit()


def test_clear_removes_only_our_files(folder):
    is_hit()
    (folder / "thesis.json").write_text("mine")
    (folder / "notes.polyshell-cache").write_text("mine")
    assert cache.clear().entries > 0 == cache.info().entries
    assert sorted(path.name for path in folder.iterdir()) == ["notes.polyshell-cache", "thesis.json"]
    assert not is_hit()


def test_the_variable_names_the_folder_or_is_off(folder, monkeypatch):
    use_cache(min_seconds=0)
    assert not is_hit() and not is_hit()
    monkeypatch.setenv("POLYSHELL_CACHE", str(folder / "named"))
    use_cache(min_seconds=0)
    assert not is_hit() and any((folder / "named").iterdir())


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EIO])
def test_a_failing_disk_fails_no_computation(folder, monkeypatch, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    assert not is_hit()
    assert not any(folder.iterdir())


def test_a_file_in_place_of_the_folder(folder):
    folder.write_text("mine")
    assert not is_hit()
    assert folder.read_text() == "mine"


_WORKER = """
import sys
from polyshell import Arrangement, Polyhedron, use_cache
for turn in range(2):
    use_cache(sys.argv[1], min_seconds=0, max_bytes=4000)
    for size in range(1, 6):
        assert Polyhedron(vertices=[[0], [size]]).facets == [(0, 1), (size, -1)]
print("right")
"""


def test_eight_processes_share_a_folder(folder):
    workers = [python(_WORKER, folder) for _ in range(8)]
    assert [worker.communicate()[0] for worker in workers] == ["right\n"] * 8
    assert {path.suffix for path in folder.iterdir()} == {".polyshell-cache"}


_ASK = """
import os, sys
os.chdir(sys.argv[1])
from polyshell import Polyhedron, use_cache
use_cache(sys.argv[2], min_seconds=0)
exec(sys.argv[3])
P = Polyhedron(vertices=[[0], [3]])
print(P.n_facets, P.history[-1].note)
"""


def test_a_change_anywhere_in_the_code_retires_every_entry_and_a_copy_does_not(folder, tmp_path):
    def is_hit_in(place, first=""):
        count, *note = python(_ASK, place, folder, first).communicate()[0].split()
        assert count == "2"
        return note == ["cache", "hit"]

    copied = tmp_path / "copy"
    shutil.copytree(ROOT / "polyshell", copied / "polyshell", ignore=shutil.ignore_patterns("*.nb[ci]"))
    assert not is_hit_in(ROOT) and is_hit_in(copied)
    # A session that outlives an upgrade runs the old code, so it must not write in the name of the new.
    upgrade = "print('FIXED = True', file=open('polyshell/exact/matrix.py', 'a'), flush=True)"
    assert not is_hit_in(copied, upgrade)
    assert not is_hit_in(copied) and is_hit_in(copied)


def test_a_hit_needs_none_of_the_rules_behind_it_to_be_imported(folder):
    code = "import polyshell, sys; polyshell.use_cache(sys.argv[1], min_seconds=0)\n"
    code += "P = polyshell.Polyhedron(vertices=[[0, 0], [0, 2], [3, 0]])\n"
    code += "print(P.diameter, [step.note for step in P.history] == ['cache hit'])"
    assert [python(code, folder).communicate()[0] for _ in range(2)] == ["1 False\n", "1 True\n"]


def test_neither_a_miss_nor_a_hit_reads_the_sources(folder, monkeypatch):
    assert not is_hit()
    use_cache(folder, min_seconds=60)
    monkeypatch.setattr(cache, "code_fingerprint", lambda: pytest.fail("it costs milliseconds"))
    assert is_hit() and not is_hit(variables="u v")


def test_a_wrong_value_in_an_old_file_spoils_no_other_object(folder, tmp_path):
    use_cache(False)
    P = Polyhedron(inequalities=ROWS)
    assert P.vertices == VERTICES
    P.save(tmp_path / "p.json")
    data = json.loads((tmp_path / "p.json").read_text())
    data["derived"] = {"vertices": data["derived"]["vertices"] | {"value": encode(P.vertices[:3])}}
    (tmp_path / "p.json").write_text(json.dumps(data | {"checksum": checksum(data)}))
    restart(folder)
    for note in ("", "cache hit"):
        loaded = load(tmp_path / "p.json")
        assert (loaded.n_vertices, loaded.history[-1].note) == (3, note)
    assert Polyhedron(inequalities=ROWS).n_vertices == 4


@pytest.mark.usefixtures("counts_rest_on_lists")
def test_what_rests_on_a_pickle_is_kept_only_if_this_code_wrote_the_pickle(folder):
    use_cache(False)
    P = Polyhedron(inequalities=ROWS)
    assert P.vertices == VERTICES
    ours = pickle.dumps(P)
    restart(folder)
    for data, is_kept in [(ours.replace(code_fingerprint().encode(), b"0" * 32), False), (ours, True)]:
        assert pickle.loads(data).n_vertices == 4
        assert any(folder.glob("*-n_vertices.*")) == is_kept
