"""Execute chapters side by side, with progress, and leave no kernel behind."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait

from nbformat import NotebookNode
from tqdm import tqdm

from qlib_publish.kernel import Execution


def execute(
    notebooks: Mapping[str, NotebookNode],
    workers: int = 1,
    on_done: Callable[[str, NotebookNode], object] = lambda chapter, notebook: None,
) -> dict[str, NotebookNode]:
    """Execute notebooks in the current directory, starting them in the order given.

    The first failure, or Ctrl-C, stops the others. ``on_done`` receives each one that finishes.
    """
    cells = sum(
        cell.cell_type == "code" and bool(cell.source.strip())
        for notebook in notebooks.values()
        for cell in notebook.cells
    )
    executed: dict[str, NotebookNode] = {}
    runs: dict[Future[NotebookNode], Execution] = {}
    counting = threading.Lock()
    # disable=None draws the bar only on a terminal; a log gets the line for each chapter alone.
    with tqdm(total=cells, unit="cell", leave=False, disable=None) as bar:

        def advance() -> None:
            with counting:
                bar.update()

        pool = ThreadPoolExecutor(workers)
        try:
            for chapter, notebook in notebooks.items():
                execution = Execution(chapter, notebook, advance)
                runs[pool.submit(execution.run)] = execution
            for future in as_completed(runs):
                chapter = runs[future].chapter
                executed[chapter] = future.result()
                on_done(chapter, executed[chapter])
                seconds = executed[chapter].metadata["qlib"]["seconds"]
                bar.write(f"[{len(executed):2}/{len(runs)}] {chapter:<28}{seconds:6.1f} s")
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            _stop(runs.items())
    return executed


def _stop(runs: Iterable[tuple[Future[NotebookNode], Execution]]) -> None:
    """Kill the kernels, again and again until every run has ended, since one may start late."""
    while unfinished := {future: run for future, run in runs if not future.done()}:
        with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl-C must not cut this short
            for run in unfinished.values():
                run.stop()
            wait(unfinished, timeout=0.2)
