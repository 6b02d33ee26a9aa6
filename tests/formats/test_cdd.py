"""The format of cdd and lrs, against the programs themselves and their sample files."""

import json

import pytest

from polyshell import Polyhedron, load
from polyshell.formats.files import parse
from tests.files import each_shape, made, needs, output_of, quietly, refusal, warned
from tests.reference import PUBLIC, agrees, needs_public

TRIANGLE = Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]])
EXPECTED = json.loads((PUBLIC / "expected.json").read_text()) if PUBLIC.is_dir() else {}
LARGE = (
    "mit.",
    "bv6",
    "mp6",
    "prodst62",
    "cross1",
    "cube12",
    "project2",
    "reg600",
    "ccp6",
    "ccc6",
    "kkd",
    "irbox200",
)


@pytest.mark.parametrize(
    "text",
    [
        "begin\n3 3 integer\n0 1 0\n0 0 1\n1 -1 -1\nend",
        "a title with linearity and hull in it\nH-representation\n"
        "begin 3 3 real 0 1.\n-0. 0 0 1 1.5E0 -1.5 -15e-1 end",
        "* V-representation\nBEGIN\n3 3 RATIONAL\n0 1 0\n# end\n0 0 1/2\n*cobasis\n"
        "1 -1 -1\nEND\nincidence\nmaximize 0 1 1",
        "nonnegative\nbegin\n1 3 integer\n1 -1 -1\nend\ndigits 50\nproject 1 1",
        "hull\nbegin\n3 3 integer\n1 0 0\n2 2 0\n-3 0 -3\nend",
        "V-representation\nbegin\n***** 3 rational\n1 0 0\nV#1 R#0 B#1 h=0 facets 1 2\n1 1 0\n"
        "*overflow\nV-representation\nbegin\n***** 3 rational\n1 0 0\n1 1 0\n1 0 1\nend\n*Totals: vertices=3",
    ],
)
@pytest.mark.filterwarnings("ignore:cdd and lrs")
def test_forms_of_a_triangle(text):
    assert parse(text) == TRIANGLE


@pytest.mark.parametrize("word", ["linearity", "equality", "partial_enum"])
@pytest.mark.filterwarnings("ignore:cdd and lrs")
def test_linearity_before_and_after(word):
    matrix = "begin\n2 3 integer\n0 1 0\n0 0 1\nend\n"
    for text in (f"{word} 1 2\n{matrix}", f"{matrix}{word} 1 2\n"):
        assert parse(text) == Polyhedron(rays=[[1, 0]])
        assert parse("V-representation\n" + text) == Polyhedron(rays=[[1, 0]], lines=[[0, 1]])


@pytest.mark.parametrize(
    "text, message",
    [
        ("begin\n3 2 integer\n0 1\n1 -1\nend", "declares 3 rows of 2 numbers, but there are 2 rows"),
        ("begin\n3 2 integer\n0 1\n1\n1 1\nend", "line 4"),
        ("begin\n2 2 integer\n0 1\n1 -1\n", "cut off"),
        ("H-representation\n", "cut off"),
        ("begin\n1 2 integer\n0 1/0\nend", "line 3: '1/0' has a zero denominator"),
        ("begin\n1 2 real\n0 nan\nend", "line 3: 'nan' is not a finite number"),
        ("linearity 1 3\nbegin\n1 2 integer\n0 1\nend", "lists row 3"),
        ("linearity 2 1\nbegin\n1 2 integer\n0 1\nend", "declares 2 rows, but lists 1"),
        ("begin\n1 2 integer\n0 1\nend\n" * 2, "second matrix"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)


@each_shape
@pytest.mark.parametrize("name", ["p.ine", "p.ext", "P.EXT.gz"])
def test_round_trip(tmp_path, shape, name):
    made(shape).save(tmp_path / name)
    assert load(tmp_path / name) == made(shape)


@each_shape
@pytest.mark.parametrize("name", ["p.ine", "p.ext"])
@pytest.mark.parametrize("peer", [pytest.param(p, marks=needs(p)) for p in ("lrs", "cddexec_gmp")])
def test_the_peers_read_ours_and_we_read_theirs(tmp_path, peer, name, shape):
    if shape == "empty" and name == "p.ext":
        pytest.skip("neither program takes a file without generators")
    path = tmp_path / name
    made(shape).save(path)
    printed = output_of(peer, path) if peer == "lrs" else output_of(peer, "--rep", input=path.read_text())
    assert quietly(printed) == made(shape), printed


@needs("lrs")
@pytest.mark.parametrize(
    "option", ["incidence", "printcobasis 1", "volume", "verbose", "geometric", "allbases", "printslack"]
)
@pytest.mark.parametrize("name", ["p.ine", "p.ext"])
def test_lrs_with_options(tmp_path, name, option):
    made("half strip").save(tmp_path / name)
    assert parse(output_of("lrs", input=(tmp_path / name).read_text() + option + "\n")) == made("half strip")


CUBE = "begin\n6 4 rational\n1 1 0 0\n1 0 1 0\n1 0 0 1\n1 -1 0 0\n1 0 -1 0\n1 0 0 -1\nend\n"


@needs("lrs")
@pytest.mark.parametrize(
    "side, options, cause",
    [
        ("H", "maxdepth 1", "`maxdepth`"),
        ("V", "maxdepth 0", "`maxdepth`"),
        ("H", "mindepth 2", "`mindepth`"),
        ("H", "maxoutput 5", "`maxoutput`"),
        ("V", "maxoutput 7", "`maxoutput`"),
        ("H", "maxcobases 2", "`maxcobases`"),
        ("H", "truncate", "`truncate`"),
        ("H", "maximize 0 1 1 1\nbound 0", "`bound`"),
        ("H", "minimize 0 1 1 1\nbound 0", "`bound`"),
        ("H", "restart 2 0 2 1 1 5 6", "`restart`"),
        ("H", "maximize 0 1 1 1\nlponly", "without a matrix"),
        ("H", "countonly", "not printed"),
        ("V", "countonly", "not printed"),
        ("V", "voronoi", "Voronoi diagram"),
    ],
)
def test_partial_output_of_lrs_is_refused(side, options, cause):
    assert cause in refusal(output_of("lrs", input=f"{side}-representation\n{CUBE}{options}\n"))


@needs("lrs")
@pytest.mark.parametrize("side", "HV")
@pytest.mark.parametrize("option", ["maxdepth 9", "maxoutput 9", "maxcobases 99", "allbases", "*maxdepth 1"])
def test_a_limit_that_lrs_did_not_reach_does_no_harm(side, option):
    text = f"{side}-representation\n{CUBE}{option}\n"
    assert quietly(output_of("lrs", input=text)) == quietly(text)


def test_the_totals_of_lrs():
    printed = (
        "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 1 0\n1 0 1\nend\n*Totals: vertices={} rays={}\n"
    )
    assert quietly(printed.format(3, 0)) == TRIANGLE
    assert "line 8: the totals of lrs count 4 vertices, but the file has 3" in refusal(printed.format(4, 0))
    assert "2 vertices" in refusal(printed.format(2, 0))
    assert "1 rays" in refusal(printed.format(3, 1))
    edited, message = warned(printed.format(4, 0).replace("*****", "3"))
    assert edited == TRIANGLE and "totals" in message


@pytest.mark.parametrize(
    "above, below, n_vertices, cause",
    [
        ("", "hull", 6, "only cdd obeys `hull`"),
        ("H-representation", "hull", 8, "read as inequalities"),
        ("hull", "", 6, "only lrs obeys `hull`"),
        ("nonnegative", "", 8, "only lrs obeys `nonnegative`"),
        ("", "nonnegative", 8, "skip it there"),
        ("", "V-representation", 8, "after `end`"),
        ("equality 1 1", "", 4, "lrs skips `equality`"),
        ("* its V-representation is small", "", 8, "from a comment"),
        ("* linearity 1 1", "", 8, "in a comment"),
        ("V-representation", "voronoi", 6, "Voronoi"),
    ],
)
def test_where_cdd_and_lrs_disagree(above, below, n_vertices, cause):
    P, message = warned(f"{above}\n{CUBE}{below}\n")
    assert cause in message and P.n_vertices == n_vertices
    assert ((-1, -1, -1) in P) == (n_vertices != 6 and above != "nonnegative")


@needs("cddexec_gmp")
@pytest.mark.parametrize("option", ["--repall", "--redcheck"])
@pytest.mark.parametrize("shape", ["wedge", "line"])
def test_cddexec_with_options(tmp_path, option, shape):
    made(shape).save(tmp_path / "p.ine")
    assert parse(output_of("cddexec_gmp", option, input=(tmp_path / "p.ine").read_text())) == made(shape)


@needs("lrs")
def test_lrs_starting_again_with_wider_integers(tmp_path):
    P = Polyhedron(vertices=[[t**k for k in range(1, 9)] for t in range(12)])
    P.save(tmp_path / "p.ext")
    printed = output_of("lrs", tmp_path / "p.ext")
    assert printed.count("begin") > 1
    assert parse(printed).facets == P.facets


@needs_public
@pytest.mark.filterwarnings("error::polyshell.text.source.FileWarning")
@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * any(map(n.__contains__, LARGE))) for n in EXPECTED]
)
def test_public_samples(name):
    P = load(PUBLIC / name)
    assert {
        key: getattr(P, key) for key, value in EXPECTED[name].items() if not agrees(getattr(P, key), value)
    } == {}
