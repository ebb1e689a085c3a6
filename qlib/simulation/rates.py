"""Policies that are a rule over the jobs now present. The Ciw engine carries them out."""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from qlib import validation
from qlib.jobs import Jobs
from qlib.series import StepFunction
from qlib.simulation.capped import Capped
from qlib.simulation.fast_engine.engine import Layout
from qlib.simulation.policy import ThresholdScale, require_laxities
from qlib.simulation.present import Present
from qlib.validation import Floats


class RatePolicy(Capped):
    """Give each job present a rate, by any rule. Subclass it and define `rates`.

    The rule is asked after each arrival, each departure and each change of the cap, and again
    whenever `step` hours pass with none of these. Between askings the rates hold. So a rule whose
    answer changes only at those events is followed exactly. Any other switches up to `step` late
    each time, and its error shrinks with `step`, unless it defines `review`.

    A run that cannot end is stopped with a ValueError. So is one whose rule has been asked 20,000
    times in a row with no sign that a job will leave, or arrive, within five million askings.

    Each run works on a fresh copy of the policy, which may remember things in its attributes.

    Parameters
    ----------
    servers
        The cap: any number from 0 up, or a `StepFunction` of time. Left out, there is none.
    step
        The longest time between askings, in hours: one minute, unless the class sets another.
        With ``math.inf`` the rule is asked only at events and reviews.

    Examples
    --------
    >>> from qlib import simulate
    >>> class ShortestRemainingFirst(RatePolicy):
    ...     def rates(self, present, cap):
    ...         return present.in_order(present.remaining, cap)
    >>> simulate(Jobs([0, 2.5], [3, 1]), ShortestRemainingFirst(servers=1)).departure.round(9)
    array([3., 4.])
    """

    step: float = 1 / 60
    #: Whether a job leaves at its deadline, as in Part III, or stays until served, as in Part I.
    leave_at_deadline: bool = True

    def __init__(
        self, servers: float | StepFunction = math.inf, *, step: float | None = None
    ) -> None:
        super().__init__(servers)
        if step is not None:
            self.step = step
        self._require_step()

    @abstractmethod
    def rates(self, present: Present, cap: float) -> ArrayLike:
        """Return the share of its full power, from 0 to 1, that each job present is to draw.

        The total, ``rates @ present.power``, must not exceed `cap`.
        """

    def review(self, present: Present, rates: Floats) -> float:
        """Return the hours for which `rates`, just given, stay right if nothing else happens.

        Define it where that can be worked out, and the rule is asked again at just that time.
        """
        return math.inf

    def require_servable(self, jobs: Jobs) -> None:
        super().require_servable(jobs)
        self._require_step()

    def _require_step(self) -> None:
        if self.step != math.inf:
            validation.number(f"step of {self.name}", self.step, above=True)

    def layout(self, jobs: Jobs) -> Layout:
        """Refuse: the fast engine has no node that asks a rule."""
        raise ValueError(f'the fast engine cannot serve {self.name}: use engine="ciw"')


class CappedLeastLaxity(RatePolicy):
    """Give the cap to the jobs with the least laxity. Tied jobs run at one rate, exactly.

    Unlike under `LeastLaxityFirst`, a job leaves at its deadline. The run's threshold is the
    greatest laxity of any job in service.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 0, 0], [1, 1, 3], [2, 2, 3])  # earliest deadline first cannot fill these
    >>> simulate(jobs, CappedLeastLaxity(servers=2)).attained
    array([1., 1., 3.])
    """

    step = math.inf
    threshold_scale = ThresholdScale(clock=-1.0)

    def require_servable(self, jobs: Jobs) -> None:
        super().require_servable(jobs)
        require_laxities(jobs, self.name)

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return present.in_order(present.laxity, cap, share_ties=True)

    def review(self, present: Present, rates: Floats) -> float:
        return present.until_keys_meet(present.laxity, rates - 1)


class LeastLaxityRatio(RatePolicy):
    """Give the cap to the jobs with the least time left for each hour of work left.

    The policy is from Zeballos, Ferragut and Paganini (2019). Ratios that have met stay level only
    under rates that change all the time, so the order is taken afresh every `step` instead, and
    such jobs take turns.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 0], [2, 4], [3, 3])
    >>> simulate(jobs, LeastLaxityRatio(servers=1)).attained.round(1)
    array([0.5, 2.5])
    """

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return present.in_order(present.time_left / present.remaining, cap)


class ProcessorSharing(RatePolicy):
    """Run every job at the same share of its full power, the largest that the cap allows.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 0], [1, 3]), ProcessorSharing(servers=1)).departure
    array([2., 4.])
    """

    step = math.inf

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return np.full(len(present), min(1.0, cap / present.power.sum()))
