"""Measure how often the checks raise a false alarm, by running the book on other seeds."""

from collections import Counter

from audits.trial import BOOK, Trial, results
from qlib import table


def audit(chapters: list[str], seeds: range) -> bool:
    """Print each check that fails or cannot decide, and counts by kind. Say if there was none."""
    trials = [Trial(c, seed=seed, whole=True) for c in chapters or BOOK.chapters for seed in seeds]
    made: Counter[str] = Counter()
    failed: Counter[str] = Counter()
    for trial, result in zip(trials, results(trials), strict=True):
        made.update(check["kind"] for check in result.checks)
        alarms = result.failed + result.untested
        failed.update(check["kind"] for check in alarms)
        faults = [f"“{c['claim']}” ({c['engine']}): {c['note']}" for c in alarms]
        if result.error:
            failed["error"] += 1
            faults.append(result.error)
        for fault in faults:
            print(f"{trial.chapter}, seed {trial.seed}: {fault}", flush=True)
    rows = [(kind, made[kind], failed[kind]) for kind in made | failed]
    table(["Kind", "Checks made", "False alarms"], rows)
    return not failed
