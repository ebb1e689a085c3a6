"""Run a chapter's code in a process of its own, with no figures, and collect its checks."""

import multiprocessing
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qlib_publish.book import Book, tags
from qlib_publish.parameters import with_values

BOOK = Book(Path(__file__).resolve().parent.parent)


@dataclass(frozen=True)
class Trial:
    """One run of a chapter.

    Attributes
    ----------
    prelude
        Code to run before the chapter's own.
    edit
        A text that occurs once in the chapter's code, and what to put in its place.
    whole
        Whether to run the solutions too, and to go on after a check has failed.
    """

    chapter: str
    prelude: str = ""
    edit: tuple[str, str] | None = None
    seed: int | None = None
    whole: bool = False

    def cells(self) -> list[str]:
        """Return the code to run, in order."""
        values = {} if self.seed is None else {"seed": str(self.seed)}
        notebook = with_values(BOOK.notebook(self.chapter), self.chapter, values)
        code = [
            cell.source
            for cell in notebook.cells
            if cell.cell_type == "code"
            and (self.whole or "solution" not in tags(cell))
            and "except check.CheckFailed" not in cell.source  # those checks are meant to fail
        ]
        if self.edit:
            count = sum(source.count(self.edit[0]) for source in code)
            if count != 1:
                raise ValueError(f"{self.chapter} has {self.edit[0]!r} {count} times, not once")
            code = [source.replace(*self.edit) for source in code]
        return [self.prelude, *code]


@dataclass
class Result:
    """The records of a trial's checks, and any error other than a failed check."""

    checks: list[dict[str, Any]] = field(default_factory=list)
    error: str = ""

    @property
    def failed(self) -> list[dict[str, Any]]:
        """The checks that found a disagreement."""
        return [check for check in self.checks if check["tested"] and not check["passed"]]

    @property
    def untested(self) -> list[dict[str, Any]]:
        """The checks that could not decide."""
        return [check for check in self.checks if not check["tested"]]


def results(trials: Iterable[Trial]) -> Iterator[Result]:
    """Yield the result of each trial, in order, using every core."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", QLIB_PROGRESS="0")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["qlib._api", "qlib.plots", __name__])
    with ProcessPoolExecutor(mp_context=context, max_tasks_per_child=1) as pool:
        yield from pool.map(_run, trials)


def _run(trial: Trial) -> Result:
    from qlib import checks, output, plots
    from qlib.plots import interactive

    result, publish = Result(), checks.publish

    def keep(data: Any, check: Any = None, **other: Any) -> None:
        result.checks += [check] if check else []

    def lenient(check: checks.Check) -> None:
        with suppress(checks.CheckFailed):
            publish(check)

    stand_ins: list[tuple[Any, str, Any]] = [(output, "emit", keep)]
    stand_ins += [(plots, "show", _skip), (plots, "slider", _skip), (interactive, "slider", _skip)]
    for module, name, stand_in in stand_ins + [(checks, "publish", lenient)] * trial.whole:
        setattr(module, name, stand_in)
    names: dict[str, Any] = {"__name__": "__main__"}
    try:
        with redirect_stdout(None):
            for source in trial.cells():
                # Without the worked examples' asserts, which would stop a fault before the checks.
                exec(compile(source, trial.chapter, "exec", optimize=1), names)
    except checks.CheckFailed:
        pass
    except Exception as error:
        result.error = f"{type(error).__name__}: {error}"
    return result


def _skip(*arguments: Any, **options: Any) -> None:
    """Stand in for showing a figure."""
