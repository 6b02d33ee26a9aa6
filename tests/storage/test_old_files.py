"""The `.json` files that each release saved load whole, and go on computing."""

import pytest

from polyshell import load, rule
from polyshell.engine.lazy import Lazy, store_of
from polyshell.storage import classes
from tests.reference import DATA
from tests.storage.specimens import TAGS_OF_7D1FE87, later, read_fixture
from tests.storage.test_pickles import differences


@pytest.mark.parametrize("release", ["a41f276", "7d1fe87"])
def test_every_file_of_a_release(release, tmp_path):
    @rule("keepsake")
    def keepsake(dim):
        raise AssertionError("it is in the file")

    path, wrong = tmp_path / "saved.json", []
    for name, (content, seen, computed) in read_fixture(DATA / "files" / f"{release}.xz").items():
        path.write_bytes(content)
        loaded = load(path)
        if isinstance(loaded, Lazy) and store_of(loaded).foreign:
            wrong.append(f"{name}: {sorted(store_of(loaded).foreign)} were not understood")
        if name.startswith("keepsake"):
            loaded = loaded.keepsake
        wrong += differences(name, loaded, seen)
        if later(loaded) != computed:
            wrong.append(f"what {name} computes")
    assert not wrong


def test_the_files_have_every_tag_of_7d1fe87():
    data = b"".join(content for content, *_ in read_fixture(DATA / "files" / "7d1fe87.xz").values())
    in_files = [tag for tag in TAGS_OF_7D1FE87 if classes.is_in_files(classes.class_of(tag))]
    assert not [tag for tag in in_files if b'"%b": {' % tag.encode() not in data]
