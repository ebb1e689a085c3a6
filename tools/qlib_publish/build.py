"""``qlib build``: execute the chapters, audit what they recorded, and write the site."""

import json
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import joblib
from nbformat import NotebookNode

from qlib.checks import MAX_CHECKS
from qlib_publish import destination, site
from qlib_publish.book import Book
from qlib_publish.cache import Cache, fingerprint
from qlib_publish.execute import execute
from qlib_publish.parameters import at_defaults
from qlib_publish.records import Records, report_untested, report_warnings, required_figures
from qlib_publish.repository import Repository


def build(
    book: Book,
    notebooks: Mapping[str, NotebookNode],
    *,
    output: Path | None = None,
    workers: int | None = None,
    use_cache: bool = True,
    repository: Repository | None = None,
) -> Path:
    """Build the site and return its directory. Until all is well, the last site is not touched.

    Parameters
    ----------
    book
        The book whose pages and settings are used.
    notebooks
        Its chapters, in reading order, with their parameters set.
    output
        Where the site goes; ``_build/html`` in the book by default.
    workers
        How many chapters run at once; one for each available core by default.
    use_cache
        Whether a chapter may be taken from an earlier build.
    repository
        Where the Binder and Colab buttons lead. Without it there are none.
    """
    started = time.perf_counter()
    work = book.root / "_build"
    if output is not None:
        destination.require_replaceable(output)
    target = (output or work / "html").resolve()
    workers = workers or joblib.cpu_count()
    sources = required_figures(book)

    cache = Cache(work / "cache", fingerprint())
    executed, ran = _executed(notebooks, cache, workers, use_cache)
    report_warnings(executed)
    records = Records(executed)
    changed = [chapter for chapter, notebook in notebooks.items() if not at_defaults(notebook)]
    records.audit(sources, MAX_CHECKS, changed)
    report_untested(records.checks)

    print("Writing the pages")
    rendering = time.perf_counter()
    work.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work, prefix="next-") as scratch:
        # Editions for different places may be built at once, so each has a stage of its own.
        source = (Path(scratch) if output else work) / "src"
        site.stage(book, executed, records, sources, repository, source)
        html = site.render(source, Path(scratch, "out"))
        records.write(html)
        site.offer_notebooks(html, notebooks)
        (html / ".nojekyll").touch()  # or GitHub Pages may leave out _static and _sources
        destination.replace(html, target)

    finished = time.perf_counter()
    timings = {
        "seconds": round(finished - started, 2),
        "pages_seconds": round(finished - rendering, 2),
        "workers": workers,
        "chapters": {
            chapter: {**notebook.metadata["qlib"], "cached": chapter not in ran}
            for chapter, notebook in executed.items()
        },
    }
    (work / "timings.json").write_text(json.dumps(timings, indent=1) + "\n", encoding="utf-8")
    passed = sum(check["passed"] for check in records.checks)
    untested = f", {len(records.checks) - passed} not tested here," * (passed < len(records.checks))
    print(
        f"{passed} checks passed{untested} and {len(records.figures)} figures drawn, "
        f"in {finished - started:.0f} s. Open {target / 'index.html'}"
    )
    return target


def _executed(
    notebooks: Mapping[str, NotebookNode], cache: Cache, workers: int, use_cache: bool
) -> tuple[dict[str, NotebookNode], list[str]]:
    """Return every chapter executed, in reading order, and the names of those that had to run."""
    entries = {chapter: cache.entry(chapter, notebook) for chapter, notebook in notebooks.items()}
    results = {
        chapter: result
        for chapter, entry in entries.items()
        if use_cache and (result := cache.load(entry)) is not None
    }
    # Longest first, so that no core is left with a long chapter at the end.
    stale = sorted(
        (chapter for chapter in notebooks if chapter not in results),
        key=cache.last_seconds,
        reverse=True,
    )
    print(f"Notebooks: {len(stale)} to execute, {workers} at a time; {len(results)} from the cache")
    results |= execute(
        {chapter: notebooks[chapter] for chapter in stale},
        workers,
        on_done=lambda chapter, result: cache.store(entries[chapter], result),
    )
    return {chapter: results[chapter] for chapter in notebooks}, stale
