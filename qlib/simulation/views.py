"""A run as a table, a plot and a summary. `Run` has a method for each."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from qlib.simulation.capped import Capped
from qlib.simulation.routing import RoutingPolicy

if TYPE_CHECKING:
    from qlib.simulation.run import Run


def frame(run: "Run") -> pd.DataFrame:
    """Return the table of the run's jobs, with what became of each."""
    outcome = {"attained": run.attained, "departure": run.departure, "missed": run.missed}
    if isinstance(run.policy, RoutingPolicy):
        outcome |= {"pool": run.pool, "blocked": run.blocked}
    return run.jobs.to_frame().assign(**outcome)


def plot(run: "Run", after: float | None, before: float | None, axes: Sequence[Any] | None) -> Any:
    """Draw the power above the occupancy, and return the two axes."""
    after, before = run.power.window(after, before)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(2, sharex=True, layout="constrained")[1]
    if np.shape(axes) != (2,):
        raise ValueError("axes must be two Matplotlib axes, for the power and the jobs present")
    upper, lower = axes
    run.power.plot(after, before, ax=upper, label="power")
    if isinstance(run.policy, Capped):
        cap = run.policy.cap_over_time()
        if cap.values.min() < math.inf and cap.times[0] < before:
            cap.plot(max(after, cap.times[0]), before, ax=upper, label="cap", color="grey", ls="--")
            upper.legend()
    run.occupancy.plot(after, before, ax=lower)
    upper.set(xlabel="", ylabel="power", xlim=(after, before))
    upper.set_title(run.policy.name, parse_math=False)
    lower.set_ylabel("jobs present")
    lower.locator_params(axis="y", integer=True)
    return axes


def facts(run: "Run") -> list[tuple[str, str]]:
    """Return the rows of the run's summary."""
    rows = [
        ("Policy", run.policy.name),
        ("Engine", "Ciw" if run.engine == "ciw" else "fast"),
        ("Jobs", f"{len(run.jobs):,}"),
    ]
    if not len(run.jobs):
        return rows
    wanted, delivered = run.jobs.service @ run.jobs.power, run.attained @ run.jobs.power
    share = f", {delivered / wanted:.1%} of that wanted" if wanted else ""
    rows.append(("Work delivered", f"{delivered:,.6g}{share}"))
    if isinstance(run.policy, RoutingPolicy):
        rows.append(("Turned away", f"{run.blocked.sum():,} ({run.blocked.mean():.1%})"))
    else:
        rows.append(("Late or left short", f"{run.missed.sum():,} ({run.missed.mean():.1%})"))
    after, before = run.power.window()
    for name, series in [("Power", run.power), ("Jobs present", run.occupancy)]:
        mean, peak = series.mean(after, before), series.max(after, before)
        rows.append((name, f"mean {mean:,.4g}, peak {peak:,.4g}"))
    return [*rows, ("Over the hours", f"{after:,.7g} to {before:,.7g}")]
