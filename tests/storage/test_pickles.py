"""Pickles: those of every release load whole, and none names a private module."""

import copy
import inspect
import multiprocessing
import os
import pickle
import pickletools
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from io import BytesIO
from itertools import islice

import pytest

import polyshell
from polyshell import Arrangement, InputError, Polyhedron, PolyshellError, old_names, polytopes, rule
from polyshell.engine.storable import STORABLE, TAGS, storable
from polyshell.storage import classes, old_objects
from tests.files import python
from tests.reference import DATA, ROOT
from tests.storage.specimens import SHAPES, TAGS_OF_7D1FE87, later, pickles, plain, read_fixture, specimens

FIXTURES = sorted((DATA / "pickles").glob("*.xz"))
each_fixture = pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)


def modules_named(data):
    """The modules of ours that a pickle of protocol 2 or less names."""
    names = (argument.split()[0] for code, argument, _ in pickletools.genops(data) if code.name == "GLOBAL")
    return {name for name in names if name.startswith("polyshell")}


def differences(name, loaded, seen):
    """A later release may let a lazy object show more than it did, but never less."""
    if isinstance(loaded, Polyhedron | Arrangement):
        return [
            f"{name}: {key}"
            for key in seen
            if key not in loaded.known or differences(key, getattr(loaded, key), seen[key])
        ]
    return [] if plain(loaded) == seen else [name]


def test_there_is_a_fixture_of_each_form():
    assert {"a41f276", "tags1", "7d1fe87"} <= {path.stem for path in FIXTURES}


def test_the_fixtures_have_every_tag_of_7d1fe87():
    fixture = read_fixture(DATA / "pickles" / "7d1fe87.xz")
    data = b"".join(by_protocol[2] for by_protocol, *_ in fixture.values())
    assert not [
        tag
        for tag in TAGS_OF_7D1FE87
        if b"X%b%b" % (len(tag).to_bytes(4, "little"), tag.encode()) not in data
    ]


@each_fixture
@pytest.mark.parametrize("protocol", [4, *(pytest.param(p, marks=pytest.mark.slow) for p in (0, 1, 2, 3, 5))])
def test_every_pickle_of_a_fixture_is_whole_and_goes_on_computing(path, protocol):
    wrong = []
    for name, (by_protocol, seen, computed) in read_fixture(path).items():
        if protocol in by_protocol and name != "own value":
            loaded = pickle.loads(by_protocol[protocol])
            steps = len(getattr(loaded, "history", ()))
            wrong += differences(name, loaded, seen)
            assert len(getattr(loaded, "history", ())) == steps
            assert modules_named(pickle.dumps(loaded, 2)) <= {"polyshell"}, name
            if later(loaded) != computed:
                wrong.append(f"what {name} computes")
    assert not wrong


_IN_FRESH_PROCESSES = """
import lzma, os, pickle, sys
import numpy
fixture = pickle.load(lzma.open(sys.argv[1]))
for name in sys.argv[2:]:
    if len(sys.argv) == 3 or not os.fork():
        assert "polyshell" not in sys.modules
        loaded = pickle.loads(min(fixture[name][0].items())[1])
        print(name, "=", getattr(loaded, "n_vertices", type(loaded).__name__), flush=True)
        os._exit(0)
    os.wait()
"""


@each_fixture
def test_a_plain_load_in_a_fresh_process(path):
    expected = {"catalogue zonotope": 6, "catalogue thrackle_metric": "DistanceMatrix", "operation polar": 4}
    expected |= {"fresh number field": 3, "file error": "FileError"}
    groups = [expected] if hasattr(os, "fork") else [[name] for name in expected]
    printed = "".join(python(_IN_FRESH_PROCESSES, path, *names).communicate()[0] for names in groups)
    assert printed.splitlines() == [f"{name} = {value}" for name, value in expected.items()]


@each_fixture
def test_a_users_value_waits_for_its_rule(path):
    loaded = pickle.loads(pickle.dumps(pickle.loads(read_fixture(path)["own value"][0][0])))

    @rule("souvenir")
    def souvenir(vertices):
        raise AssertionError("it is known")

    assert loaded.souvenir == {"first": [(-1, 0)], "half": Fraction(1, 2), "others": range(3)}


def test_a_users_value_is_not_taken_for_a_later_property_of_that_name():
    rule("later_on")(lambda dim: "mine")
    P = SHAPES["kite"]()
    assert P.later_on == "mine"
    data = pickle.dumps(P)
    del Polyhedron._book.rules["user:<lambda>"]
    Polyhedron._book.rule("later_on", name="by_us")(lambda dim: "ours")
    assert pickle.loads(data).later_on == "ours"


def test_the_table_has_every_name_of_the_first_release():
    listed = {f"polyshell.{module} {name}" for module, names in old_names.OLD_NAMES.items() for name in names}
    for by_protocol, *_ in read_fixture(DATA / "pickles" / "a41f276.xz").values():
        named = {text for code, text, _ in pickletools.genops(by_protocol[2]) if code.name == "GLOBAL"}
        assert {text for text in named if text.startswith("polyshell")} <= listed


def test_a_module_that_still_exists_keeps_its_old_names():
    """If this fails, end the module with `keep_old_names(__name__)`; see polyshell/old_names.py."""
    wrong = []
    for module, names in old_names.OLD_NAMES.items():
        for name, meaning in names.items():
            found = getattr(import_module(f"polyshell.{module}"), name, None) if name != "*" else True
            if found is None:
                wrong.append(f"{module} has lost {name}")
            elif isinstance(meaning, tuple):
                fields = getattr(found, "_old_fields", None) or getattr(found, "_fields", ())
                wrong += [] if " ".join(fields) == meaning[1] else [f"{module}.{name} has other fields"]
    assert not wrong


_FINDERS = """
import sys, numpy
before = list(sys.meta_path)
import polyshell, polyshell.formats.files as module
print(sys.meta_path[:-1] == before, "__getattr__" in vars(module), "create_module" in vars(module.__loader__))
"""


def test_the_finder_comes_last_and_leaves_other_modules_alone():
    assert python(_FINDERS).communicate()[0] == "True False False\n"


class _AfterEveryClassMoved(pickle.Unpickler):
    def find_class(self, module, name):
        meaning = old_names.OLD_NAMES.get(module.removeprefix("polyshell."), {}).get(name)
        return old_objects.stand_in(name, meaning) if meaning else super().find_class(module, name)


def test_the_table_alone_suffices_at_the_lowest_protocol():
    for name, (by_protocol, seen, _) in read_fixture(DATA / "pickles" / "a41f276.xz").items():
        loaded = _AfterEveryClassMoved(BytesIO(by_protocol[min(by_protocol)])).load()
        assert name == "own value" or not differences(name, loaded, seen)


@pytest.mark.parametrize("protocol", [0, 4])
def test_a_named_tuple_that_became_another_kind_of_class(protocol, monkeypatch):
    class Outcome:
        def __init__(self, **parts):
            vars(self).update(parts)

        def _parts(self):
            return vars(self)

    data = read_fixture(DATA / "pickles" / "a41f276.xz")["optimal"][0][protocol]
    monkeypatch.setitem(STORABLE, "lp_result", STORABLE["lp_result"])
    storable("lp_result", in_files=False)(Outcome)
    monkeypatch.setattr(old_objects, "stand_in", old_objects.stand_in.__wrapped__)
    loaded = _AfterEveryClassMoved(BytesIO(data)).load()
    assert isinstance(loaded, Outcome) and (loaded.value, loaded.point) == (3, (1, 1))
    again = pickle.loads(pickle.dumps(loaded))
    assert (type(again), again.status) == (Outcome, "optimal")


def test_functions_that_the_first_release_pickled():
    assert pickle.loads(b"cpolyshell.constructions.standard\ncube\n.") is polytopes.cube
    assert pickle.loads(b"cpolyshell.constructions.polarity\npolar\n.") is Polyhedron.polar
    assert pickle.loads(b"cpolyshell.formats.cache\nuse_cache\n.") is polyshell.use_cache
    with pytest.raises(ModuleNotFoundError):
        pickle.loads(b"cpolyshell.constructions.nothing\ncube\n.")


@pytest.mark.slow
def test_no_specimen_names_a_private_module_or_loses_anything():
    for name, value in specimens():
        by_protocol = pickles(value)
        assert modules_named(by_protocol[2]) <= {"polyshell"}, name
        seen = plain(value)
        for clone in (pickle.loads(by_protocol[5]), copy.copy(value), copy.deepcopy(value)):
            assert type(clone) is type(value) and plain(clone) == seen, name


@pytest.mark.parametrize("clone", [lambda value: pickle.loads(pickle.dumps(value)), copy.copy, copy.deepcopy])
def test_groups_survive_alone_and_inside_their_polyhedron(clone):
    P = polytopes.cube(3)
    group = P.automorphism_group
    for again in (clone(group), clone(clone(P)).automorphism_group):
        assert again.generators == group.generators and again.order() == len(again.elements) == 48


def _results(holder):
    """Each public attribute, and what each public method gives for the arguments that it accepts."""
    for name in dir(holder):
        if name.startswith("_") or name in ("plot", "save"):
            continue
        with suppress(PolyshellError):
            value = getattr(holder, name)
            if not inspect.ismethod(value):
                yield name, value
                continue
            for arguments in [(), (holder,), (1,), ([1, 1],), ([[1, 1], [0, 1]],), ("f_vector",)]:
                with suppress(PolyshellError, TypeError, ValueError):
                    yield f"{name}()", value(*arguments)


@pytest.mark.parametrize("shape", ["square", "wedge", "arrangement"])
def test_no_result_of_a_public_name_names_a_private_module(shape):
    """If this fails for a new class, give the class a tag with `storable`."""
    waiting = [(shape, SHAPES[shape]())]
    walked, wrong = set(), {}
    while waiting:
        path, value = waiting.pop(0)
        if isinstance(value, Iterator):
            value = tuple(islice(value, 2))
        elif isinstance(value, Mapping) and type(value) not in TAGS:
            value = tuple(value.values())
        is_ours = type(value).__module__.startswith("polyshell")
        if type(value) not in walked and is_ours:
            walked.add(type(value))
            waiting += [(f"{path}.{name}", result) for name, result in _results(value)]
        if type(value) in (tuple, list) and value:
            waiting.append((f"{path}[0]", value[0]))
        if private := modules_named(pickle.dumps(value, 2)) - {"polyshell"}:
            wrong[path] = private
    assert not wrong
    assert len(walked) >= 3


def test_a_fresh_process_finds_every_tag_and_operation():
    """If this fails, add the module to `MODULES` in storage/classes.py."""
    declaring = re.compile(r"^@?storable\(|^class \w+\(Lazy\b|= Operation\(", re.MULTILINE)
    needed = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in (ROOT / "polyshell").rglob("*.py")
        if declaring.search(path.read_text(encoding="utf-8"))
    } - {f"polyshell.{name}" for name in classes.NEEDING_EXTRAS.values()}
    code = "import sys, polyshell.storage.classes as c; c.import_classes(); print(*sys.modules)"
    missing = needed - set(python(code).communicate()[0].split())
    assert not missing


def test_an_operation_pickles_without_computing_and_shares_its_operands():
    P = Polyhedron(inequalities=polytopes.cube(40).facets)
    total = P + P
    again, operand = pickle.loads(pickle.dumps((total, P)))
    assert not (total.history or P.history or again.history or operand.history)
    assert len(pickle.dumps(total)) < 1.2 * len(pickle.dumps(P))


def test_a_long_chain_of_operations():
    P = SHAPES["kite"]()
    for _ in range(119):
        P = P.translation([1, 0])
    for clone in (pickle.loads(pickle.dumps(P)), copy.deepcopy(P)):
        assert clone.vertices[0] == (118, 0)


def test_a_value_that_refers_back_to_its_polyhedron():
    rule("notes")(lambda dim: [])
    P = SHAPES["kite"]()
    P.notes.append(P)
    for clone in (pickle.loads(pickle.dumps(P)), copy.deepcopy(P)):
        assert clone.notes[0] is clone is not P


class Plot(Polyhedron):
    pass


class Complaint(InputError):
    pass


def test_subclasses_of_users_stay_what_they_are():
    for protocol in (0, 5):
        plot, error = pickle.loads(pickle.dumps((Plot(vertices=[[0], [2]]), Complaint("no")), protocol))
        assert (type(plot), plot.volume, type(error), str(error)) == (Plot, 2, Complaint, "no")


def test_an_error_whose_class_is_gone_becomes_its_base():
    error = polyshell._restore("error", {"kinds": ("Gone", "InputError"), "args": (3, "x"), "text": "line 3"})
    assert (type(error), str(error)) == (InputError, "line 3")


def test_what_a_later_release_pickled_asks_for_an_upgrade():
    with pytest.raises(InputError, match="upgrade"):
        pickle.loads(pickle.dumps(polytopes.cube(2).vertices, 0).replace(b"Vrows", b"Vcolumns"))
    with pytest.raises(InputError, match="upgrade"):
        pickle.loads(pickle.dumps(SHAPES["kite"]().polar(), 0).replace(b"Vpolar_", b"Vlunar_"))


def test_a_picture():
    pytest.importorskip("matplotlib")
    picture = polytopes.cube(2).plot()
    data = pickle.dumps(picture, 2)
    assert modules_named(data) == {"polyshell"}
    assert repr(pickle.loads(data)) == repr(picture) and len(pickle.loads(data).axes) == 1


def test_other_processes_get_objects_and_give_results_and_errors():
    shapes = [SHAPES["kite"]().polar(), SHAPES["wedge"]()]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert [Q.n_vertices for Q in pool.map(Polyhedron.prism, shapes)] == [8, 4]
        assert pool.apply(getattr, (shapes[1], "incidences")) == shapes[1].incidences
        with pytest.raises(polyshell.UndefinedError, match="centroid"):
            pool.apply(getattr, (shapes[1], "centroid"))


def test_cloudpickle_carries_a_users_function_among_the_values():
    cloudpickle = pytest.importorskip("cloudpickle")
    rule("scale")(lambda dim: lambda x: dim * x)
    P = SHAPES["kite"]()
    assert P.scale(1) == 2
    data = cloudpickle.dumps(P, 2)
    assert modules_named(data) == {"polyshell"} and pickle.loads(data).scale(5) == 10


def test_public_arrays_stay_read_only(tmp_path):
    P = SHAPES["kite"]()
    assert P.slack_matrix.shape == P.incidence_matrix.shape == (4, 4)
    P.save(tmp_path / "p.json")
    for clone in (polyshell.load(tmp_path / "p.json"), pickle.loads(pickle.dumps(P, 4)), copy.deepcopy(P)):
        assert not (clone.slack_matrix.flags.writeable or clone.incidence_matrix.flags.writeable)
