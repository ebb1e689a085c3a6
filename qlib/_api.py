"""The names that ``qlib`` offers, which it loads when one of them is first used."""

from qlib import checks as check
from qlib.jobs import Jobs
from qlib.laws import JointLaw, MeasuredLaw
from qlib.output import say, table
from qlib.series import PiecewiseLinear, StepFunction
from qlib.sessions import JPL_CAPACITIES, Sessions, jpl_sessions, jpl_week
from qlib.simulation.capped import (
    EarliestDeadlineFirst,
    FirstComeFirstServed,
    LastComeFirstServed,
    LeastAttainedService,
    PriorityPolicy,
)
from qlib.simulation.deferral import EqualSharing, ExactScheduling, LaxityExpiring, LeastLaxityFirst
from qlib.simulation.fast_engine.engine import Layout
from qlib.simulation.policy import Policy, ThresholdScale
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
from qlib.study import Study, lengths
from qlib.traffic import Traffic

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
    "Layout",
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
    "Study",
    "ThresholdScale",
    "Traffic",
    "check",
    "jpl_sessions",
    "jpl_week",
    "lengths",
    "replicate",
    "say",
    "simulate",
    "table",
]
