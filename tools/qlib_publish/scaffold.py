"""``qlib init``: a working copy of the book, for a reader or a class."""

import copy
import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from qlib_publish.book import SOURCES, Book, BookError, tags


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """Return a copy of a chapter in which the exercises are left to the reader."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [cell for cell in notebook.cells if "solution" not in tags(cell)]
    return notebook


def init(book: Book, target: Path, *, solutions: bool = True) -> None:
    """Copy a book's sources into ``target``, or copy nothing if any of them is already there."""
    if target.exists() and not target.is_dir():
        raise BookError(f"{target} is a file, not a directory")
    names = [name for name in (*SOURCES, "LICENSE", "CITATION.cff") if (book.root / name).exists()]
    taken = [name for name in names if (target / name).exists() or (target / name).is_symlink()]
    if taken:
        raise BookError(f"{target} already has {', '.join(taken)}; nothing was written")
    notebooks = {chapter: book.notebook(chapter) for chapter in book.chapters}
    files = [
        path.relative_to(book.root)
        for name in names
        if name != "notebooks"
        for path in (book.root / name, *(book.root / name).rglob("*"))
        if path.is_file() and ".ipynb_checkpoints" not in path.parts
    ]
    (target / "notebooks").mkdir(parents=True)
    for file in files:
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(book.root / file, target / file)
    for chapter, notebook in notebooks.items():
        edition = notebook if solutions else without_solutions(notebook)
        nbformat.write(edition, target / "notebooks" / f"{chapter}.ipynb")
