"""A table of f-vectors over a folder. A file that cannot be read costs only its own line.

polyshell run f_vectors.py [FOLDER]
"""

import sys
from pathlib import Path

from polyshell import PolyshellError, load

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "data"
paths = sorted(path for path in folder.iterdir() if {".ine", ".ext", ".poly", ".json"} & set(path.suffixes))
width = max((len(path.name) for path in paths), default=4)

print(f"{'file':{width}}  dim  bounded  simple  f-vector")
for path in paths:
    try:
        P = load(path)
        print(f"{path.name:{width}}  {P.dim:3}  {P.is_bounded!s:7}  {P.is_simple!s:6}  {P.f_vector}")
    except PolyshellError as error:
        print(error, file=sys.stderr)
