"""Geomview's OFF files, also as `qconvex o` prints them. The polytope is the convex hull of the vertices."""

import re
from typing import NamedTuple

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, zeros
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.text.limits import check_size, count_in
from polyshell.text.scanning import scan
from polyshell.text.source import LineError, Source, line_at

# The letters announce textures, colours and normals, a homogeneous coordinate, and a dimension.
_KEYWORD = r"(?P<extras>(?:ST)?C?(?-i:N)?)(?P<four>4?)(?P<any>n?)OFF(?![a-z])"
_HEADER = re.compile(
    rf"(?i)\s*+(?P<keyword>{_KEYWORD})?\s*+(?P<dim>[0-9]++\s++)??"
    r"(?P<vertices>[0-9]++)[ \t]++(?P<faces>[0-9]++)(?P<rest>(?:[ \t]++[0-9]++){0,2})[ \t]*+(?=\n|\Z)"
)
_EXTRA_NUMBERS = {"S": 1, "T": 1, "C": 4, "N": 3}
_INFINITY = "-10.101"  # Qhull's stand-in for the far vertex of a Voronoi diagram.
_CHECKED_PAIRS, _CHECKED_FACES = 10**7, 1000
_ROUNDING = 1e-3


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Mesh(NamedTuple):
    dim: int
    is_homogeneous: bool
    vertices: list[_Line]
    faces: list[_Line]


def _plain(text: str) -> str:
    """The text without comments, `appearance` blocks and outer braces. Each line keeps its number."""
    text = without_comments(re.sub("(?:#|//).*", "", text))
    if "{" not in text and "=" not in text:
        return text
    while start := re.search(r"\bappearance\s*+\{", text):
        depth, stop = 0, len(text)
        for brace in re.compile("[{}]").finditer(text, start.start()):
            if not (depth := depth + (1 if brace[0] == "{" else -1)):
                stop = brace.end()
                break
        text = text[: start.start()] + "\n" * text.count("\n", start.start(), stop) + text[stop:]
    if opening := re.match(rf"[\s{{=]*+(?={_KEYWORD})", text):
        return re.sub("[{=]", " ", opening[0]) + text[opening.end() :].replace(
            "}", " ", opening[0].count("{")
        )
    return text


def recognises(source: Source) -> bool:
    """The keyword is optional. Without it a vertex must follow the sizes, and a face must come last."""
    head = _plain(source.head)
    if re.match(rf"(?i)\s*+{_KEYWORD}[ \t]*+(?:\n\s*+[0-9]|(?:[0-9]++\s++){{3}}|\s*\Z)", head):
        return True
    header = _HEADER.match(head)
    if header is None or not header["rest"] or source.rows == "distances":
        return False
    if source.suffix == ".off":
        return True
    dim = count_in((header["dim"] or "3").strip())
    first = head[header.end() :].lstrip().partition("\n")[0].split()
    last = _plain(source.text[-100_000:]).rstrip().rpartition("\n")[2].split()
    return len(first) == dim != len(last) and bool(last) and _is_face(last) and header["faces"] != "0"


def _is_face(words: list[str]) -> bool:
    size = count_in(words[0]) if re.fullmatch("[0-9]+", words[0]) else len(words)
    return 0 < size < len(words) and all(word.isascii() and word.isdigit() for word in words[: size + 1])


def _lines(text: str, start: int) -> list[_Line]:
    lines = enumerate(text[start:].split("\n"), line_at(text, start))
    return [_Line(number, words) for number, line in lines if (words := line.split())]


def _widths(header: re.Match[str], line: int) -> tuple[int, bool]:
    """The dimension, and whether a vertex ends in a homogeneous coordinate."""
    if header["four"] and len(header["rest"].split()) == 2:  # Stella counts cells too, in dimension 4.
        return 4, False
    if header["any"] and not header["dim"]:
        raise LineError(line, "nOFF needs the dimension, and then the numbers of vertices, faces and edges")
    return count_in((header["dim"] or "3").strip()), bool(header["four"])


def read(source: Source) -> Polyhedron:
    text = _plain(source.text)
    try:
        mesh = _line_by_line(text)
    except InputError:
        # Where neither layout fits, the fault in the usual one is the one to report.
        if (free := _in_free_form(text)) is None:
            raise
        mesh = free
    if mesh.vertices and set(mesh.vertices[0].words) == {_INFINITY}:
        raise InputError("it is a Voronoi diagram from Qhull; use voronoi_vertices on the points")
    points = _points(mesh.vertices, mesh.dim + mesh.is_homogeneous, mesh.is_homogeneous)
    if mesh.dim == 3:
        _check_convexity(source, points, mesh.faces)
    return from_generators(points, zeros(0, mesh.dim + 1))


def _line_by_line(text: str) -> _Mesh:
    """The usual layout, in which the sizes, each vertex and each face have a line of their own."""
    # In `nOFF 4 5 0 0` the first number is the dimension.
    text = re.sub(r"\A(\s*+\w*nOFF[ \t]++[0-9]++)[ \t]", "\\1\f", text)
    header = _HEADER.match(text)
    if header is None:
        raise InputError("an OFF file starts with the numbers of its vertices, faces and edges")
    line = line_at(text, header.end())
    dim, is_homogeneous = _widths(header, line)
    count, width = count_in(header["vertices"]), dim + is_homogeneous
    n_faces = count_in(header["faces"]) + sum(map(count_in, header["rest"].split()[1:]))
    check_size(count, dim + 1, line)
    check_size(count, width, line)
    lines = _lines(text, header.end())
    if len(lines) != count + n_faces:
        declared = f"it declares {count} vertices and {n_faces} faces"
        raise LineError(line, f"{declared}, but {len(lines)} lines follow")
    vertices, faces = lines[:count], lines[count:]
    for number, words in vertices:
        if len(words) < width or (len(words) > width and not header["extras"]):
            raise LineError(number, f"the vertex has {len(words)} numbers, but needs {width}")
    for number, words in faces:
        if not _is_face(words):
            raise LineError(number, f"{excerpt(' '.join(words))} is no face: a count, then that many indices")
    return _Mesh(dim, is_homogeneous, vertices, faces)


def _in_free_form(text: str) -> _Mesh | None:
    """Geomview's own layout, in which a line end is a space. It is None unless every word finds its place."""
    keyword = re.match(rf"(?i)\s*+{_KEYWORD}", text)
    if keyword is None:
        return None
    words = [(number, word) for number, line in _lines(text, keyword.end()) for word in line]
    start = 4 if keyword["any"] else 3
    if len(words) < start or not all(re.fullmatch("[0-9]+", word) for _, word in words[:start]):
        return None
    dim, count, n_faces, _ = [3, *(count_in(word) for _, word in words[:start])][-4:]
    is_homogeneous = bool(keyword["four"])
    width = dim + is_homogeneous + sum(_EXTRA_NUMBERS[letter] for letter in keyword["extras"].upper())
    stop = start + count * width
    if not dim or stop > len(words):
        return None
    check_size(count, dim + 1)
    vertices = [_joined(words[place : place + width]) for place in range(start, stop, width)]
    # A missing vertex shifts the words, so faces that start in mid-line must be plain polygons.
    start_a_line = stop == len(words) or words[stop][0] != words[stop - 1][0]
    for has_colours in (False, True) if start_a_line else (False,):
        faces = _free_faces(words[stop:], count, has_colours)
        if faces is None or len(faces) != n_faces:
            continue
        if start_a_line or all(len(set(face.words[1:])) >= 3 for face in faces):
            return _Mesh(dim, is_homogeneous, vertices, faces)
    return None


def _joined(words: list[tuple[int, str]]) -> _Line:
    return _Line(words[0][0], [word for _, word in words])


def _free_faces(words: list[tuple[int, str]], n_vertices: int, has_colours: bool) -> list[_Line] | None:
    """The faces that these words spell, if they do. A colour takes the rest of its face's last line."""
    faces, place = [], 0
    while place < len(words):
        size = count_in(words[place][1]) if re.fullmatch("[0-9]+", words[place][1]) else 0
        face = _joined(words[place : place + size + 1])
        if not _is_face(face.words) or max(map(count_in, face.words[1:])) >= n_vertices:
            return None
        faces.append(face)
        place += size + 1
        while has_colours and place < len(words) and words[place][0] == words[place - 1][0]:
            place += 1
    return faces


def _points(vertices: list[_Line], width: int, is_homogeneous: bool) -> Matrix:
    # Each vertex keeps its line, so that faults keep their places.
    lines = [""] * (vertices[-1].number if vertices else 0)
    for number, words in vertices:
        lines[number - 1] += " " + " ".join(words[:width])
    numbers, places, lengths = scan("\n".join(lines))
    for number in places[lengths % width != 0][:1].tolist():
        raise LineError(number, "a number has a control character in it")
    if not is_homogeneous:
        return numbers.matrix(width, 1)
    rows = np.roll(numbers.matrix(width), 1, axis=1)
    return np.where(rows[:, :1] < 0, -rows, rows)


def _check_convexity(source: Source, points: Matrix, faces: list[_Line]) -> None:
    """Warn of a face that has vertices well on both sides. Of a large mesh, a sample of faces is tried."""
    try:
        places = np.array([[x / row[0] for x in row[1:]] for row in points.tolist()] if faces else [])
    except (OverflowError, ZeroDivisionError):
        return
    tried = max(1, min(_CHECKED_FACES, _CHECKED_PAIRS // max(1, len(points))))
    for number, words in faces[:: 1 + len(faces) // tried]:
        indices = list(map(count_in, words[1 : count_in(words[0]) + 1]))
        if max(indices, default=-1) >= len(points):
            raise LineError(number, f"the face has vertex {max(indices)}, but the last is {len(points) - 1}")
        if len(indices) < 3:
            continue
        with np.errstate(all="ignore"):
            moved = places - places[indices].mean(axis=0)
            corners = moved[indices]
            heights = moved @ np.cross(corners, np.roll(corners, 1, axis=0)).sum(axis=0)
            margin = _ROUNDING * np.abs(moved).max() * np.square(corners).sum()
            if min(heights.max(), -heights.min()) > margin:
                source.warn("the mesh is not convex at this face, so its convex hull is read", number)
                return
