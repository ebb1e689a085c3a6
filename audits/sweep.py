"""Rerun the chapters at the ends of their parameters' ranges, and at random combinations."""

import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import nbformat

from audits import settings
from audits.trial import BOOK
from qlib_publish.book import Book
from qlib_publish.parameters import declared
from qlib_publish.records import checks_of, outputs

#: The seconds within which every rerun must give its page.
LIMIT = 120
_NO_NUMBER = re.compile(r"(?<![\w\\])(nan|inf)(?![a-z])")


@dataclass
class Rerun:
    """One ``qlib run``, and how it went."""

    chapter: str
    values: settings.Values
    seconds: float = 0.0
    passed: int = 0
    untested: int = 0
    faults: list[str] = field(default_factory=list)

    @property
    def arguments(self) -> list[str]:
        """What follows ``qlib run`` on its command line."""
        pairs = (("-p", name, _text(value)) for name, value in self.values.items())
        return [self.chapter, *(word for pair in pairs for word in pair)]


def planned(book: Book, chapter: str, combinations: int, seed: int, ends: bool) -> list[Rerun]:
    """Return a chapter's reruns. Its random ones do not depend on which others are swept."""
    parameters, rng = declared(book.notebook(chapter)), Random(f"{chapter} {seed}")
    values = list(settings.at_the_ends(parameters)) if ends else []
    values += [settings.at_random(parameters, rng) for _ in range(combinations)]
    return [Rerun(chapter, each) for each in values]


def carry_out(rerun: Rerun, book: Book = BOOK) -> Rerun:
    """Run the command, and note whatever is wrong with its time or its page."""
    with tempfile.TemporaryDirectory(prefix="sweep-") as folder:
        command = [sys.executable, "-m", "qlib_publish", "run", *rerun.arguments]
        command += ["--book", str(book.root), "-o", folder]
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            try:
                errors = process.communicate(timeout=LIMIT)[1]
            except subprocess.TimeoutExpired:
                process.terminate()  # the command stops its kernel
                process.communicate()
                errors = f"no page in {LIMIT} s"
        rerun.seconds = time.perf_counter() - started
        if errors or process.returncode:  # a warning too
            lines = errors.strip().splitlines() or [f"exit status {process.returncode}"]
            rerun.faults.append(lines[0][:400])
        if not process.returncode:
            executed = nbformat.read(Path(folder, f"{rerun.chapter}-run.ipynb"), as_version=4)
            checks = checks_of(rerun.chapter, executed)
            rerun.passed = sum(check["passed"] for check in checks)
            rerun.untested = len(checks) - rerun.passed
            for output in outputs(executed):
                text = output.get("data", {}).get("text/markdown", "")
                if found := _NO_NUMBER.search(text):
                    around = text[max(found.start() - 60, 0) : found.end() + 20]
                    rerun.faults.append(f"the text has no number in “{' '.join(around.split())}”")
    return rerun


def audit(chapters: list[str], combinations: int, seed: int, ends: bool = True) -> bool:
    """Print how each rerun went, one on each core at a time. Say whether all gave sound pages."""
    reruns = [
        r for c in chapters or BOOK.chapters for r in planned(BOOK, c, combinations, seed, ends)
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for rerun in pool.map(carry_out, reruns):
            counts = f"{rerun.passed} passed, {rerun.untested} not tested"
            outcome = f"FAULT: {'; '.join(rerun.faults)}" if rerun.faults else counts
            print(f"{' '.join(rerun.arguments)}: {rerun.seconds:.0f} s, {outcome}", flush=True)
    sound = [rerun for rerun in reruns if not rerun.faults]
    print(
        f"\n{len(sound)} of {len(reruns)} reruns gave a sound page; the slowest took "
        f"{max((rerun.seconds for rerun in reruns), default=0):.0f} s. "
        f"{sum(r.passed for r in sound):,} checks passed, and {sum(r.untested for r in sound):,} "
        f"rows on {sum(r.untested > 0 for r in sound)} pages said “not tested here”."
    )
    return 0 < len(sound) == len(reruns)


def _text(value: object) -> str:
    """Write a value with no exponent, which the command line would take for a flag if negative."""
    return f"{value:.12f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
