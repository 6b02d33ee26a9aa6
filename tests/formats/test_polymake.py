"""polymake's JSON and plain text, against its own files and the program."""

import json

import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load
from polyshell.formats.files import parse
from tests.files import SHAPES, each_shape, made, needs, output_of, refusal
from tests.reference import PUBLIC, needs_public

PYRAMID = [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [0, 3, 4]]


def document(kind="Polytope<Rational>", **properties):
    return json.dumps(
        {"_ns": {"polymake": ["https://polymake.org", "4.6"]}, "_type": f"polytope::{kind}"} | properties
    )


def golden_kite():
    root = sympy.sqrt(5)
    return Polyhedron(vertices=[[0, 0], [(1 + root) / 2, 0], [0, 1], [2 * root, 3]])


@needs_public
@pytest.mark.parametrize(
    "name, f_vector",
    [
        ("combinatorial", (5, 8, 5)),
        ("cube3", (8, 12, 6)),
        ("cyclic", (8, 28, 40, 20)),
        ("empty", ()),
        ("hypersimplex", (10, 30, 30, 10)),
        ("icosahedron", (12, 30, 20)),
        ("points", (3, 3)),
        ("slab", (0, 0, 2)),
        ("unbounded", (2, 3)),
    ],
)
def test_files_that_polymake_saved(tmp_path, name, f_vector):
    P = load(PUBLIC / "polymake" / f"{name}.poly")
    P.save(tmp_path / "again.poly")
    assert P.f_vector == load(tmp_path / "again.poly").f_vector == f_vector


def test_sparse_rows_beside_dense_ones():
    rows = [{"1": "1"}, ["0", 0, 1.0], {"0": "-1", "1": "1", "2": ["1", "0", "0"]}, {"cols": 3}]
    assert parse(document(INEQUALITIES=rows)) == made("wedge")
    assert parse(document("Cone<Rational>", INPUT_RAYS=[["1", "0"]])) == Polyhedron(rays=[[1, 0]])


@pytest.mark.parametrize(
    "text, message",
    [
        (document("PointConfiguration<Rational>"), "not a Polytope"),
        (document(), "none of POINTS"),
        (document(POINTS=[["1", "0"], ["1"]]), "POINTS[1] has 1 entries"),
        (document(POINTS=[["1", "0 0", ""]]), "POINTS[0]: '0 0'"),
        (document(POINTS=[{"5": "1"}, {"cols": 2}]), "column '5'"),
        (document(POINTS=[["0", "1"]]), "no point"),
        (document(POINTS=[{"cols": 10**9}]), "limit"),
        (document(POINTS=[["1", "0"]])[:-4], "cut off"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)


def plain(kind="RationalPolytope", **properties):
    values = "".join(
        f"{name}\n" + "".join(f"{' '.join(map(str, r))}\n" for r in rows) + "\n"
        for name, rows in properties.items()
    )
    return f"_application polytope\n_version 2.3\n_type {kind}\n\n{values}"


@pytest.mark.parametrize("written", [document, plain])
@pytest.mark.parametrize("kind", ["Polytope<Rational>", "Cone<Rational>"])
def test_every_pairing_of_rows_and_linear_rows(written, kind):
    variables = "x y" if "Polytope" in kind else "w x y"
    for rows in ("POINTS", "INPUT_RAYS", "VERTICES", "RAYS"):
        for linear in ("INPUT_LINEALITY", "LINEALITY_SPACE"):
            P = parse(written(kind, **{rows: [[1, 0, 0], [0, 1, 0]], linear: [[0, 0, 1]]}))
            assert Polyhedron("x >= 0" + "; w >= 0" * ("w" in variables), variables=variables) == P
    for rows in ("INEQUALITIES", "FACETS"):
        for linear in ("EQUATIONS", "AFFINE_HULL", "LINEAR_SPAN"):
            P = parse(written(kind, **{rows: [[0, 1, 0]], linear: [[0, 0, 1]]}))
            assert Polyhedron("x >= 0; y = 0", variables=variables) == P


def test_a_side_with_its_linear_rows_is_preferred():
    assert parse(document(VERTICES=[[1, 0, 0]], FACETS=[[1, 0, 0]], AFFINE_HULL=[[0, 1, 0]])).n_lines == 1


def test_plain_text_with_all_that_polymake_wrote():
    text = (
        "# a kite\n_version 1.4\n\nDESCRIPTION\nPOINTS of a kite\n\nSIMPLE\n1\n\n!CENTERED\n\n"
        "POINTS\n(3) (0 1)\n# the tip\n1 1/2+1/2r5 0\n1 0 1.0\n1 2r5 3\n\nGRAPH\n{1 2}\n{0 3}\n"
    )
    assert parse(text) == golden_kite()
    sets = "".join("{" + " ".join(map(str, facet)) + "}\n" for facet in PYRAMID)
    assert parse("VERTICES_IN_FACETS\n" + sets).f_vector == (5, 8, 5)


def test_plain_text_without_a_header(tmp_path):
    text = "POINTS\n1 0 0\n1 4 0\n1 0 3\n"
    with pytest.warns(UserWarning, match="polymake's text"):
        assert parse(text).volume == 6
    (tmp_path / "p.poly").write_text(text)
    assert load(tmp_path / "p.poly").volume == 6


@pytest.mark.parametrize(
    "text, message",
    [
        (plain(POINTS=[[1, 0], [1]]), "line 7: POINTS[1] has 1 entries"),
        (plain(POINTS=[[1, "x"]]), "line 6: POINTS[0]: 'x' is not a number"),
        (plain(POINTS=[["(2) (0"]]), "line 6: '(2) (0' is not a sparse row"),
        (plain(POINTS=[["(999999999) (0 1)"]]), "limit"),
        (plain("SimplicialComplex", FACETS=[]), "not a Polytope"),
        ("_application topaz\n\nFACETS\n{0 1}\n", "application 'topaz'"),
        (plain(POINTS=[[1, 0]]) + "POINTS\n1 2\n", "second time"),
        (plain(POINTS=[[1, 0]]) + "1 2\n" + "VERTICES_IN_FACETS\n0 1\n", "not a set"),
    ],
)
def test_faults_in_plain_text_are_named(text, message):
    assert message in refusal(text)


@each_shape
def test_round_trip(tmp_path, shape):
    made(shape).save(tmp_path / "p.poly")
    assert load(tmp_path / "p.poly") == made(shape)


def test_one_square_root_and_no_more(tmp_path):
    golden_kite().save(tmp_path / "p.poly")
    assert load(tmp_path / "p.poly") == golden_kite()
    with pytest.raises(UndefinedError, match="one square root"):
        Polyhedron(vertices=[[sympy.sqrt(2)], [sympy.sqrt(3)]]).save(tmp_path / "p.poly")


_SCRIPT = r"""
use application "polytope";
for my $file (@ARGV) {
  my $p = load($file);
  my $feasible = $p->lookup("FEASIBLE") // 1;
  my @answer = $feasible ? ($p->COMBINATORIAL_DIM, $p->N_VERTICES, $p->N_FACETS) : ($p->DIM);
  push @answer, @{$p->F_VECTOR} if $answer[0] > 0;
  print "@answer\n";
  if (defined $p->lookup("VERTICES")) {
    # From the vertices alone, it must find as many facets as the file lists.
    my $q = $p->type->full_name =~ /Quadratic/ ? new Polytope<QuadraticExtension>()
      : new Polytope<Rational>();
    $q->POINTS = $p->VERTICES;
    $q->INPUT_LINEALITY = $p->LINEALITY_SPACE;
    die "facets of $file" if $q->N_FACETS != $p->N_FACETS or $q->CONE_DIM != $p->CONE_DIM;
    die "incidences of $file" if $q->VERTICES_IN_FACETS->cols != $p->VERTICES_IN_FACETS->cols;
  }
  save($p, "$file.again.poly");
}
"""


@pytest.mark.slow
@needs("polymake")
def test_polymake_loads_ours_and_agrees(tmp_path):
    objects = [*map(made, SHAPES), golden_kite(), Polyhedron(incidences=PYRAMID)]
    objects.append(Polyhedron(incidences=[[0, 2], [0, 1], [1, 3]], far_face=[2, 3]))
    paths = [tmp_path / f"{index}.poly" for index in range(len(objects))]
    for P, path in zip(objects, paths, strict=True):
        P.save(path)
    (tmp_path / "script").write_text(_SCRIPT)
    lines = output_of("polymake", "--script", tmp_path / "script", *paths).splitlines()
    for P, path, line in zip(objects, paths, lines, strict=True):
        answer = list(map(int, line.split()))
        if P.is_empty:
            assert answer == [-1]
        else:
            assert answer[:2] == [P.dim - P.n_lines, P.n_vertices + P.n_rays]
        if P.is_pointed and P.dim > 0:
            assert tuple(answer[3:]) == P.projective_closure.f_vector
        assert load(f"{path}.again.poly").f_vector == P.f_vector
