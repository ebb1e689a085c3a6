"""Put a finished site in its place, and touch nothing there that a build did not write."""

import contextlib
import json
import os
import shutil
import tempfile
from pathlib import Path

from qlib_publish.book import BookError

#: Lists, a line each, the files that the build wrote.
MANIFEST = ".qlib-files"
_NO_JEKYLL = Path(".nojekyll")
#: The pages that Sphinx adds to those of the book.
_OWN_PAGES = ["index", "genindex", "search", "py-modindex"]


def require_replaceable(target: Path) -> None:
    """Refuse a destination that is not an earlier site, and holds more than a host's own files."""
    if not target.exists() or _is_site(target):
        return
    if target.is_file() or any(p.name[0] != "." and p.name != "CNAME" for p in target.iterdir()):
        raise BookError(f"{target} is neither empty nor a site of this book; choose another place")


def replace(site: Path, target: Path) -> None:
    """Move a finished site's files to ``target``, and remove those of the last build.

    Anything else there stays. If the move is interrupted, the old site is put back.
    """
    new = {path.relative_to(site) for path in site.rglob("*") if path.is_file()} | {Path(MANIFEST)}
    old = {name for name in _written(target, new) if _is_plain_file(target, name)}
    if (target / _NO_JEKYLL).exists() and _NO_JEKYLL not in old:
        new.discard(_NO_JEKYLL)  # the reader's own does the same job
    for name in sorted(new - old):
        folders = (target / folder for folder in name.parents[:-1])
        if os.path.lexists(target / name) or any(f.is_symlink() or f.is_file() for f in folders):
            raise BookError(f"the site needs the name {target / name}; move what is in its way")
    listing = "".join(f"{name.as_posix()}\n" for name in sorted(new))
    (site / MANIFEST).write_text(listing, encoding="utf-8")

    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target, prefix=".qlib-") as scratch:
        coming, going = Path(shutil.move(site, Path(scratch, "new"))), Path(scratch, "old")
        _move_all(
            [(target / name, going / name) for name in old]
            + [(coming / name, target / name) for name in new]
        )
    for folder in sorted({f for name in old - new for f in name.parents[:-1]}, reverse=True):
        with contextlib.suppress(OSError):  # it is not empty
            (target / folder).rmdir()


def _is_site(target: Path) -> bool:
    return (target / "checks.json").is_file() and (target / "searchindex.js").is_file()


def _written(target: Path, new: set[Path]) -> set[Path]:
    """Return the files of the last build: from its manifest, or else from its search index."""
    if (target / MANIFEST).is_file():
        return set(map(Path, (target / MANIFEST).read_text(encoding="utf-8").splitlines()))
    if not _is_site(target):
        return set()
    pages, sources = [], []
    with contextlib.suppress(OSError, ValueError, KeyError):
        text = (target / "searchindex.js").read_text(encoding="utf-8")
        index = json.loads(text[text.index("{") : text.rindex("}") + 1])
        pages, sources = index["docnames"], index["filenames"]
    assets = {name for name in new if name.suffix != ".html" or name.parts[0] == "_static"}
    written = {Path(f"{page}.html") for page in pages + _OWN_PAGES}
    return assets | written | {Path("_sources", source) for source in sources}


def _is_plain_file(target: Path, name: Path) -> bool:
    """Say whether `name` is a file inside `target`, reached through no link."""
    path = target.resolve() / name
    return not name.is_absolute() and path.is_file() and path.resolve() == path


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, destination))
            source.replace(destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not source.exists():
                destination.replace(source)
        raise
