import json
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("name", "pictures"), [("1-scenarios", 2), ("2-training", 2), ("3-comparing", 0)]
)
def test_a_notebook_runs(tmp_path, name, pictures):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(Path(__file__).parents[1] / "notebooks" / f"{name}.ipynb", 4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.outputs for cell in cells)
    assert json.dumps(cells).count('"image/') == pictures
