"""Build a fresh copy of the book, then build it again with one notebook changed."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

ROOT = Path(__file__).parent.parent


def _qlib(*arguments: str | Path) -> None:
    subprocess.run(
        [sys.executable, "-m", "qlib_publish", *arguments], check=True, stdout=sys.stderr
    )


def _build(book: Path) -> dict[str, Any]:
    _qlib("build", "--book", book, "--jobs", "2")
    return json.loads((book / "_build" / "timings.json").read_text(encoding="utf-8"))


def builds() -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the timings that the two builds wrote."""
    with tempfile.TemporaryDirectory() as directory:
        book = Path(directory) / "book"
        _qlib("init", book, "--book", ROOT)
        whole = _build(book)
        path = book / "notebooks" / "primer.ipynb"
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell("changed = True"))
        nbformat.write(notebook, path)
        return whole, _build(book)
