"""How much a chapter may compute, so that every value in a parameter's range gives a page soon.

Work is counted in *nominal seconds*, from the number of jobs and never from a clock. So a page
comes out the same on every machine. ``QLIB_BUDGET=10`` allows ten times as much of everything.
"""

import math
import os
from typing import TypeVar

from qlib.output import say

#: The nominal seconds that the runs of one study may take.
SECONDS = 10.0
#: Nominal microseconds for a job, and for each other job that is present with it.
_MICROSECONDS = {"fast": (10, 0), "ciw": (25, 0.5), "ciw rates": (40, 5)}

Size = TypeVar("Size", int, float)


def factor() -> float:
    """Return ``QLIB_BUDGET``, or 1 if it is not set."""
    setting = os.environ.get("QLIB_BUDGET") or "1"
    try:
        value = float(setting)
    except ValueError:
        value = 0.0
    if not 1 <= value < math.inf:
        raise ValueError(f"QLIB_BUDGET must be a number of at least 1, not {setting!r}")
    return value


def cost(jobs: float, engine: str = "fast", *, crowd: float = 0, pools: int = 0) -> float:
    """Return the nominal seconds that it takes to simulate `jobs`.

    Parameters
    ----------
    jobs
        How many jobs there are, in all the runs together.
    engine
        ``"fast"``, ``"ciw"``, or ``"ciw rates"`` for a policy that Ciw serves on the rate node.
    crowd
        The mean number of jobs present, which slows Ciw down.
    pools
        The number of pools, if the jobs are routed.

    Examples
    --------
    >>> cost(100_000), cost(100_000, "ciw", crowd=50)
    (1.0, 5.0)
    """
    if engine not in _MICROSECONDS:
        raise ValueError(f"engine must be one of {', '.join(_MICROSECONDS)}, not {engine!r}")
    each, for_others = _MICROSECONDS[engine]
    routing = pools * (0.4 if engine == "fast" else 3)
    return jobs * (each + for_others * crowd + routing) / 1e6


def reduced(what: str, wanted: Size, most: float) -> Size:
    """Return `wanted`, unless it is over `most`: then tell the reader, and return about `most`.

    A whole number stays whole, and at least 1.

    Examples
    --------
    >>> reduced("the load in this figure", 40.0, most=1234)
    40.0
    >>> reduced("the load in this figure", 5000.0, most=1234)
    *To stay within the time budget, the load in this figure is 1,230, not 5,000.*
    1230.0
    """
    most = float(f"{most * factor():.3g}")
    used = max(int(most), 1) if isinstance(wanted, int) else most
    if wanted <= used:
        return wanted
    say(f"*To stay within the time budget, {what} is {used:,.7g}, not {wanted:,.7g}.*")
    return type(wanted)(used)
