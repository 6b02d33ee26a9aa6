"""Our format: everything survives, nothing is computed again, and a changed file is not believed."""

import json
from fractions import Fraction

import networkx
import numpy as np
import pytest
import sympy

from polyshell import Arrangement, InputError, Polyhedron, load, polytopes, rule, tight_span
from polyshell.engine.lazy import Lazy, store_of
from polyshell.storage.document import VERSION, checksum
from polyshell.storage.values import decode, encode
from tests.files import SHAPES, learn, made, python, refusal
from tests.reference import DATA

MAKERS = {name: lambda name=name: made(name) for name in SHAPES if name != "wide"} | {
    "wide": lambda: Polyhedron(vertices=[[10**30, 0], [10**30 + 1, 0], [10**30, "1/" + "7" * 25]]),
    "named": lambda: Polyhedron("0 <= x <= 2", "0 <= y <= x"),
    "cube": lambda: polytopes.cube(3),
    "pentagon": lambda: polytopes.regular_polygon(5),
    "product": lambda: polytopes.simplex(1) * polytopes.simplex(2),
    "polar": lambda: polytopes.cross_polytope(3).polar(),
    "sum": lambda: made("wedge") + made("triangle"),
    "arrangement": lambda: Arrangement([[0, 1, 0], [0, 0, 1], [-1, 2, 2], [10**30, 1, -1]]),
    "combinatorial": lambda: Polyhedron(incidences=[[0, 1], [1, 2], [0, 2]]),
    "with far face": lambda: Polyhedron(incidences=[[0, 2], [0, 1], [1, 3]], far_face=[2, 3]),
}


def assert_same(loaded, original, depth=3):
    assert type(loaded) is type(original)
    if isinstance(original, Lazy):
        assert loaded.known == original.known
        for name in original.known if depth else ():
            assert_same(getattr(loaded, name), getattr(original, name), depth - 1)
        assert not loaded.history
    elif isinstance(original, networkx.Graph):
        assert networkx.utils.graphs_equal(loaded, original)
        assert networkx.is_frozen(loaded) == networkx.is_frozen(original)
    elif isinstance(original, np.ndarray):
        assert loaded.dtype == original.dtype and np.array_equal(loaded, original)
    else:
        assert loaded == original
        assert repr(loaded) == repr(original)


@pytest.mark.parametrize("name", MAKERS)
def test_every_property_survives_and_none_is_computed_again(tmp_path, name):
    original = learn(MAKERS[name]())
    original.save(tmp_path / "p.json")
    assert_same(load(tmp_path / "p.json"), original)


def test_a_complex_on_its_own(tmp_path):
    span = tight_span([[0, 2, 3], [2, 0, 4], [3, 4, 0]], labels="abc")
    for original in (made("half strip").bounded_subcomplex, made("wedge").face_lattice, span):
        original.save(tmp_path / "complex.json.gz")
        assert_same(load(tmp_path / "complex.json.gz"), original)
    assert load(tmp_path / "complex.json.gz").vertex_of == span.vertex_of
    with pytest.raises(InputError, match="only polyhedra"):
        span.save(tmp_path / "complex.ine")


def test_a_loaded_object_goes_on_in_another_process(tmp_path):
    P = polytopes.cube(3)
    assert len(P.face_lattice) == 28
    P.save(tmp_path / "p.json")
    code = "import polyshell, sys; P = polyshell.load(sys.argv[1])\n"
    code += "print(len(P.face_lattice), len(P.history), P.volume)"
    assert python(code, tmp_path / "p.json").communicate()[0].split() == ["28", "0", str(P.volume)]


@pytest.mark.parametrize("shape", SHAPES)
def test_incidences_follow_from_a_saved_conversion_without_another(tmp_path, shape):
    P = made(shape)
    P.compute("vertices" if "inequalities" in SHAPES[shape] else "facets", algorithm="double_description")
    P.save(tmp_path / "p.json")
    loaded = load(tmp_path / "p.json")
    assert loaded.incidences == P.incidences
    assert not any(step.algorithm or step.rule.startswith("evaluate") for step in loaded.history)


def test_saving_computes_nothing(tmp_path):
    P = made("wedge")
    P.save(tmp_path / "p.json")
    assert not P.history
    assert load(tmp_path / "p.json").known == P.known


@pytest.mark.parametrize(
    "value",
    [
        (None, True, "text", -(10**5000), Fraction(1, 10**5000), float("inf")),
        [{1: {2}}, frozenset({(3, 4)})],
        (1 + sympy.sqrt(5)) / 2,
        sympy.Poly(sympy.Symbol("t") ** 2 / 2 + 1),
        sympy.CRootOf(sympy.Symbol("x") ** 5 - sympy.Symbol("x") - 1, 0),
    ],
    ids=type,
)
def test_values(value):
    assert decode(json.loads(json.dumps(encode(value)))) == value


def test_arrays_keep_their_type():
    for array in (np.array([[2**70, -1]], object), np.zeros((0, 3), np.int32), np.array([True, False])):
        again = decode(encode(array))
        assert again.dtype == array.dtype and np.array_equal(again, array)


def saved_data(tmp_path):
    P = made("triangle")
    assert P.f_vector == (3, 3) and len(P.face_lattice) == 8 and P.n_edges == 3
    P.save(tmp_path / "p.json")
    return json.loads((tmp_path / "p.json").read_text())


def resealed(data):
    return json.dumps(data | {"checksum": checksum(data)})


def test_a_changed_or_cut_off_file_is_refused(tmp_path):
    data = saved_data(tmp_path)
    text = json.dumps(data)
    assert "cut off" in refusal(text[: len(text) // 2].rpartition('"')[0])
    data["derived"]["f_vector"]["value"] = [3, 4]
    assert "checksum" in refusal(json.dumps(data))


def test_indices_are_checked_even_under_a_right_checksum(tmp_path):
    data = saved_data(tmp_path)
    data["derived"]["incidences"]["value"]["sets"]["family"]["family"]["members"] = "0 1 0 2 1 99"
    assert "out of range" in refusal(resealed(data))
    data = saved_data(tmp_path)
    data["derived"]["face_lattice"]["value"]["face_lattice"]["arcs"]["array"]["rows"][0] = "0 99"
    assert "face_lattice is malformed" in refusal(resealed(data))


def test_a_newer_version_is_refused(tmp_path):
    assert "upgrade" in refusal(resealed(saved_data(tmp_path) | {"version": VERSION + 1}))


def test_unknown_properties_and_tags_survive(tmp_path):
    data = saved_data(tmp_path)
    future = {
        "chow_ring": {"rules": {"by_fans": 3}, "value": {"ring": {"relations": [1, 2]}}},
        "volume": {"rules": {}, "value": {"interval": [1, 2]}},
    }
    data["derived"] |= future
    (tmp_path / "p.json").write_text(resealed(data))
    load(tmp_path / "p.json").save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["derived"] == data["derived"]


def test_a_value_from_a_rule_that_was_corrected_is_dropped(tmp_path):
    data = saved_data(tmp_path)
    entry = data["derived"]["f_vector"]
    entry |= {"value": [9, 9], "rules": dict.fromkeys(entry["rules"], 0)}
    (tmp_path / "p.json").write_text(resealed(data))
    assert load(tmp_path / "p.json").f_vector == (3, 3)


def test_properties_of_users(tmp_path):
    @rule("excess handle")
    def mine(n_vertices):
        return n_vertices - 1, object()

    P = made("triangle")
    assert P.excess == 2
    P.save(tmp_path / "p.json")
    assert load(tmp_path / "p.json").known == P.known - {"handle"}


def test_errors_name_the_file(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.json"):
        load(tmp_path / "absent.json")
    with pytest.raises(InputError, match="cannot tell a format"):
        made("point").save(tmp_path / "p.txt")


def test_every_version_has_a_fixture():
    assert all((DATA / f"version{number}").is_dir() for number in range(1, VERSION + 1))


def test_version_1():
    """These files were saved by the first release, and never change."""
    cube, wedge, pentagon, shape = (
        load(DATA / "version1" / f"{name}.json") for name in ("cube", "wedge", "pentagon", "combinatorial")
    )
    assert (cube.f_vector, cube.volume, cube.n_lattice_points, cube.flag_vector[0, 2]) == (
        (8, 12, 6),
        1,
        8,
        24,
    )
    assert (len(cube.face_lattice), cube.face_lattice[9].vertices) == (28, [(0, 0, 0), (0, 0, 1)])
    assert networkx.is_isomorphic(cube.graph, networkx.cubical_graph())
    assert (wedge.vertices, wedge.rays) == ([(0, Fraction(10**30, 3)), (10**30, 0)], [(0, 1), (1, 0)])
    assert (wedge.bounded_subcomplex.f_vector, wedge.projective_closure.f_vector) == ((2, 1), (4, 4))
    assert "y" in repr(wedge.facets)
    assert pentagon.volume == (1 + sympy.sqrt(5)) / 4 + 3 and pentagon.n_facets == 5
    assert shape.f_vector == (2, 3)
    arrangement, segment = (load(DATA / "version1" / f"{name}.json") for name in ("arrangement", "segment"))
    assert arrangement.vertices == [(0, 0), (0, 0.5), (0.5, 0)] and not arrangement.history
    assert segment.vertices == [(0,), (3,)] and segment.incidences == [{0}, {1}]
    span = load(DATA / "version1" / "tight_span.json")
    assert (span.f_vector, span.vertices[span.vertex_of["b"]]) == ((4, 3), (2, 0, 4))
    for loaded in (cube, wedge, pentagon, shape):
        assert not store_of(loaded).foreign
