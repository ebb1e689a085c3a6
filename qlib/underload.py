"""What a chapter about overload shows when its parameters give an underload."""

import copy
from itertools import pairwise

import numpy as np
from scipy import stats

from qlib import checks, scaling, validation
from qlib.laws import Law
from qlib.output import say, table
from qlib.simulation.capped import Capped
from qlib.simulation.run import simulate
from qlib.theory import partial_service
from qlib.traffic import Seed, Traffic

#: The load per server at which such a chapter goes on.
OVERLOAD = 1.6
_WARMUP, _JOBS, _BATCHES = 30.0, 60_000, 16


def overloading_rate(rate: float, law: Law, *policies: Capped, seed: Seed = 0) -> float:
    """Return `rate` if it overloads the policies' servers.

    Otherwise show and check what happens at that rate, and return one that does overload them.
    """
    servers = validation.count("servers", policies[0].servers, 1)
    load = partial_service.load(validation.number("rate", rate, above=True), law)
    if load > servers:
        return rate

    say(rf"""
    **With these parameters the lot is in underload:** the load is $\rho = {load:.4g}$, for
    $C = {servers}$ servers. In the fluid model nobody waits, the threshold is infinite, and every
    job gets $\min(S, T)$. A real lot is sometimes full by chance, but any efficient policy delivers
    at least {_floor(load, servers):.2%} of that work, by the lower bound in the chapter on system
    load.
    """)
    shown_rate, size = scaling.smaller_lot(rate, servers)
    edges = _WARMUP + np.linspace(0, max(_JOBS / shown_rate, 5.0 * _BATCHES), _BATCHES + 1)
    jobs = Traffic(shown_rate, law).sample(edges[-1] + _WARMUP, seed)
    usable = np.minimum(jobs.service, jobs.sojourn)
    batches = [jobs.arrived(*batch) for batch in pairwise(edges)]
    rows = []
    for policy in map(copy.copy, policies):
        policy.servers = size
        run = simulate(jobs, policy, engine="fast")
        shares = np.array([run.attained[batch].sum() / usable[batch].sum() for batch in batches])
        checks.bound(
            f"share of the usable work that is delivered in underload, under {policy.name}",
            at_least=round(_floor(load * shown_rate / rate, size), 9),
            samples=shares.round(9),
            engine="fast",
        )
        crowded = 1 - run.occupancy.cdf(size, edges[0], edges[-1])
        rows.append((policy.name, f"{shares.mean():.2%}", f"{crowded:.1%}"))
    table(["Policy", "Usable work delivered", "Time with more jobs than servers"], rows)

    raised = OVERLOAD * servers / load * rate
    say(rf"""
    The results below are about overload. So the rest of this page keeps the servers and raises the
    arrival rate to $\lambda = {raised:.4g}$, which makes $\rho = {OVERLOAD:g}\,C$.
    """)
    return raised


def _floor(load: float, servers: int) -> float:
    """Return the least share of the usable work that an efficient policy delivers."""
    return float(stats.poisson.sf(np.arange(servers), load).sum() / load)
