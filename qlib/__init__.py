"""The thin library under *Queueing for Power Systems*.

A law or a log gives `Jobs`; `simulate` serves them under a policy, in Ciw or in the book's fast
engine, and returns a `Run`; ``check`` compares the run with a result from ``qlib.theory``, which
never sees either engine.
"""

from importlib import import_module
from types import ModuleType

from qlib import checks as check
from qlib import moved as _moved
from qlib.jobs import Jobs
from qlib.laws import JointLaw, MeasuredLaw
from qlib.output import say, table
from qlib.series import PiecewiseLinear, StepFunction
from qlib.sessions import JPL_CAPACITIES, Sessions, jpl_sessions, jpl_week, read_sessions
from qlib.simulation.capped import (
    EarliestDeadlineFirst,
    FirstComeFirstServed,
    LastComeFirstServed,
    LeastAttainedService,
    PriorityPolicy,
)
from qlib.simulation.deferral import EqualSharing, ExactScheduling, LaxityExpiring, LeastLaxityFirst
from qlib.simulation.policy import Policy
from qlib.simulation.present import Present
from qlib.simulation.rates import CappedLeastLaxity, LeastLaxityRatio, ProcessorSharing, RatePolicy
from qlib.simulation.replications import replicate
from qlib.simulation.routing import (
    FreeSpaces,
    LeastLoaded,
    PowerOfChoices,
    RandomRouting,
    RoutingPolicy,
)
from qlib.simulation.run import Run, simulate
from qlib.simulation.snapshot import Snapshot
from qlib.traffic import Traffic

_moved.forward()

__all__ = [
    "JPL_CAPACITIES",
    "CappedLeastLaxity",
    "EarliestDeadlineFirst",
    "EqualSharing",
    "ExactScheduling",
    "FirstComeFirstServed",
    "FreeSpaces",
    "Jobs",
    "JointLaw",
    "LastComeFirstServed",
    "LaxityExpiring",
    "LeastAttainedService",
    "LeastLaxityFirst",
    "LeastLaxityRatio",
    "LeastLoaded",
    "MeasuredLaw",
    "PiecewiseLinear",
    "Policy",
    "PowerOfChoices",
    "Present",
    "PriorityPolicy",
    "ProcessorSharing",
    "RandomRouting",
    "RatePolicy",
    "RoutingPolicy",
    "Run",
    "Sessions",
    "Snapshot",
    "StepFunction",
    "Traffic",
    "check",
    "jpl_sessions",
    "jpl_week",
    "read_sessions",
    "replicate",
    "say",
    "simulate",
    "table",
]


def __getattr__(name: str) -> ModuleType:
    """Load a subpackage when it is first named, as in ``qlib.plots``."""
    if name in ("lot", "plots", "publish", "theory"):
        return import_module(f"qlib.{name}")
    raise AttributeError(f"module 'qlib' has no attribute {name!r}")
