"""Independent replications of a simulation, through joblib."""

from collections.abc import Callable
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from qlib import memory, progress, validation
from qlib.jobs import Jobs
from qlib.simulation.policy import Policy
from qlib.simulation.run import Run, choose_engine, simulate
from qlib.traffic import Seed, Traffic, seed_sequence


def replicate(
    traffic: Traffic | Jobs,
    policy: Policy,
    *,
    horizon: float | None = None,
    seed: Seed = 0,
    replications: int = 32,
    measure: Callable[[Run], Any] | None = None,
    workers: int | None = None,
    engine: str | None = None,
) -> list[Any]:
    """Simulate `policy` several times, independently, each time from an empty system.

    Each replication has a seed of its own, derived from `seed` and its position. So the results
    do not depend on where they are computed, and two policies replicated with one seed meet the
    same jobs.

    Parameters
    ----------
    traffic
        The traffic to draw fresh jobs from. Given a table of jobs instead, only the random
        choices of the policy differ between replications.
    policy
        The policy.
    horizon
        The hours of arrivals to draw from a `Traffic`.
    seed
        The seed of the whole study.
    replications
        How many runs to make.
    measure
        A function of a run. If given, only its results are kept, which saves memory.
    workers
        Processes to use, or -1 for one a core. Left out, an enclosing
        ``joblib.parallel_config`` decides, and without one the runs are serial.
    engine
        ``"ciw"`` or ``"fast"``, as for `simulate`. With one seed, both meet the same jobs.

    Returns
    -------
    list
        The runs, or what `measure` made of them.

    Examples
    --------
    >>> from qlib import EqualSharing
    >>> runs = replicate(Traffic(rate=4, service=1), EqualSharing(0.5), horizon=500, replications=8)
    >>> round(np.mean([run.power.mean(after=2) for run in runs]))
    4
    """
    replications = validation.count("replications", replications, 1)
    if isinstance(traffic, Traffic):
        size = traffic.peak_rate * validation.number("horizon", horizon)
    elif not isinstance(traffic, Jobs):
        raise ValueError(f"traffic must be a Traffic or a Jobs table, not {type(traffic).__name__}")
    elif horizon is not None:
        raise ValueError("horizon applies to a Traffic; a table of jobs has its own")
    else:
        size = len(traffic)
    engine = choose_engine(engine, policy, isinstance(traffic, Traffic) or traffic.at_unit_power)
    streams = get_active_backend()[0].supports_return_generator  # multiprocessing does not
    parallel = Parallel(n_jobs=workers, return_as="generator" if streams else "list")
    if measure is None:
        held, remedy = replications, "Pass measure= to keep only what you need of each run"
    else:
        held, remedy = min(replications, effective_n_jobs(workers)), "Lower the rate or horizon"
    request = f"{held:,} runs of {size:,.0f} jobs"
    memory.require(held * size * memory.bytes_per_job(engine), request, remedy)

    seeds = seed_sequence(seed).spawn(replications)
    results = []
    with progress.bar(replications, "runs") as bar:
        tasks = (delayed(_once)(traffic, policy, horizon, s, measure, engine) for s in seeds)
        for result in parallel(tasks):
            results.append(result)
            bar.update()
    return results


def _once(
    traffic: Traffic | Jobs,
    policy: Policy,
    horizon: Any,
    seed: np.random.SeedSequence,
    measure: Callable[[Run], Any] | None,
    engine: str,
) -> Any:
    jobs = traffic.sample(horizon, seed) if isinstance(traffic, Traffic) else traffic
    run = simulate(jobs, policy, seed, engine=engine, show_progress=False)
    return run if measure is None else measure(run)
