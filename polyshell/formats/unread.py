"""Text formats that are known but not read. They are refused by name, lest they pass for tables."""

import re
from typing import NoReturn

from polyshell.errors import InputError
from polyshell.text.source import Source

_MESH = "a mesh in the format {}; save it as OFF, or keep its vertices as a table"
_SEQUENCES = "{}, and no distances; compute a distance matrix from it first"
_KINDS = {
    r"(?i)\A\s*<(?:\?xml|object|html|!doctype|svg)": "XML; if polymake 3 saved it, save it with polymake 4",
    r'\A\s*\{\s*(?:"|\}|\Z)|\A\s*\[\s*\{\s*"': "JSON, but neither polyshell's nor polymake's",
    r'"_type"\s*:|"format"\s*:\s*"polyshell"': "JSON, but something stands before its first `{`",
    r"\nv .*+\n(?:(?!v ).*+\n){0,9}?(?:f|vn|vt) ++[-0-9]": _MESH.format("OBJ"),
    r"(?i)\A\s*ply\s+format\s": _MESH.format("PLY"),
    r"(?i)\A\s*solid\b.*\s+facet\s+normal": _MESH.format("STL"),
    r"(?i)\A\s*# vtk datafile": _MESH.format("VTK"),
    r"\A\s*\$MeshFormat": _MESH.format("of Gmsh"),
    r"\A\s*MeshVersionFormatted": _MESH.format("of Medit"),
    r"\A\s*#VRML": _MESH.format("VRML"),
    r"\A\s*0\s+SECTION\s": "a drawing in the format DXF; keep its vertices as a table",
    r"(?m)^FIELDS .*\n(?:.*\n){1,8}DATA ": "a point cloud in the format PCD; keep its points as a table",
    r"(?i)\A\s*(?:multi)?(?:point|polygon|linestring)(?: z)? ?\(+[-0-9.]+ [-0-9.]": (
        "a geometry in well-known text (WKT); keep its points as a table"
    ),
    r"(?i)\A\s*%%MatrixMarket": "a Matrix Market file; read it with scipy.io.mmread",
    r"(?im)^@relation\s(?s:.*)^@data": "an ARFF file; save its data as CSV",
    r"(?m)^[ \t]*(?:NODE_COORD|EDGE_WEIGHT)_SECTION": "a TSPLIB file; keep its numbers as a table",
    r"(?m)^p (?:cnf|edge|sp|max|min) +[0-9]+ +[0-9]": "a DIMACS file, which describes no polyhedron",
    r"(?m)^[ \t]*var\s+\w[^;\n]*;": "a model in AMPL or MathProg; `glpsol --wlp` turns it into an LP file",
    r"(?m)^embedding dimension = [0-9]": "output of Normaliz; load the input file, which ends in .in",
    r"A (?:vertex at|ray in the direction|line in the direction) \(|An (?:inequality|equation) \(": (
        "a representation as Sage prints it; save the result of cdd_Vrepresentation() instead"
    ),
    r"(?i)\A\s*#mega": "a file of MEGA; export the distances as CSV",
    r"\A\s*>\S.*\n[-A-Za-z*]{8}": _SEQUENCES.format("a FASTA file of sequences"),
    r"\A\s*CLUSTAL": _SEQUENCES.format("a Clustal alignment"),
    r"\A\s*+[0-9]++ ++[0-9]++ *+\n\s*+(?:\S++ ++|.{10})[-A-Z?. ]{4,}+\n": _SEQUENCES.format(
        "a PHYLIP alignment"
    ),
    r"\A\s*+\(++[^\W\d][^\n;,<>=]*+,[^\n;<>=]*+;": _SEQUENCES.format("a tree in the Newick format"),
}


def _kind(source: Source) -> str | None:
    return next((kind for pattern, kind in _KINDS.items() if re.search(pattern, source.head)), None)


def recognises(source: Source) -> bool:
    return _kind(source) is not None


def read(source: Source) -> NoReturn:
    raise InputError(f"it is {_kind(source)}")
