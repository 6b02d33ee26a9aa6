"""A notebook, executed by a real kernel."""

import os
import sys
from pathlib import Path

import pytest

import polyshell

nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
pytest.importorskip("ipykernel")
pytest.importorskip("matplotlib")

CELLS = {
    "start": "import numpy as np\nfrom polyshell import Polyhedron, polytopes",
    "number": "t = np.arange(12) * np.pi / 6 + 0.1\nP = Polyhedron(vertices=np.c_[np.cos(t), np.sin(t)])"
    "\nP.volume",
    "rows": "P.facets",
    "result": "P.maximize([1, 2]), P.bounding_box",
    "table": "P",
    "log": "np.log(P.volume)",
    "one": "P.plot()",
    "loop": "for k in range(3):\n    P.plot(alpha=0.3, dots=False)",
    "show": "import matplotlib.pyplot as plt\nfor k in range(2):\n    P.plot()\nplt.show()",
    "noise": "Q = Polyhedron(vertices=[[0.1 + 0.2, 0.7], [1, 0], [0, 1]])\nQ.dim",
    "long": "import time\nfrom polyshell import rule\n@rule('nap')\ndef nap():\n    time.sleep(2.5)\nP.nap",
}


@pytest.mark.slow
def test_a_notebook_shows_short_numbers_pictures_progress_and_hints(tmp_path, monkeypatch):
    path = [str(Path(polyshell.__file__).parents[1]), *filter(None, sys.path)]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(path))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    seen = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, cell, index):
            seen.append((index, str(message["content"].get("data"))))
            return super().process_message(message, cell, index)

    Client(book, timeout=120, allow_errors=True, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = {name: cell.outputs for name, cell in zip(CELLS, book.cells, strict=True)}

    def shown(name, kind="text/plain"):
        return [each.data[kind] for each in outputs[name] if each.get("data", {}).get(kind)]

    def told(name):
        return "".join(each.get("text", "") for each in outputs[name])

    assert [name for name in CELLS if any("ename" in each for each in outputs[name])] == ["log"]
    assert shown("number") == ["≈3.000000000"]
    assert r"{\approx}" in shown("rows", "text/latex")[0] and "≈" in shown("rows")[0]
    assert len(shown("result")[0]) < 200 and "≈3.000000000" in shown("table", "text/html")[0]
    assert "P.approx" in told("log") and "snap" in told("noise")
    assert [len(shown(name, "image/png")) for name in ("one", "loop", "show")] == [1, 3, 2]
    assert any(index == len(CELLS) - 1 and "nap [" in data for index, data in seen) and not shown("long")
