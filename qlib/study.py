"""Simulations that choose their own length: as long as their checks need, up to a budget."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Generic, TypeVar

from qlib import budget, checks, validation
from qlib.simulation.capped import LeastAttainedService
from qlib.simulation.deferral import LaxityExpiring, LeastLaxityFirst
from qlib.simulation.policy import Policy
from qlib.simulation.rates import RatePolicy
from qlib.simulation.replications import replicate
from qlib.traffic import Traffic

Runs = TypeVar("Runs")

_ON_THE_RATE_NODE = (LeastLaxityFirst, LeastAttainedService, LaxityExpiring, RatePolicy)
#: A run is made this much longer than its interval suggests, since that width is itself noisy.
_MARGIN = 1.4


def lengths(
    first: float,
    cost: float,
    *,
    least: float = 0.0,
    share: float = 1.0,
    claim: str = "",
    unless: str = "",
    engine: str | None = None,
) -> Iterator[float]:
    """Yield longer and longer run lengths, until the checks in the loop's body can all decide.

    Only the rows of the last pass are shown. A check that still cannot decide when the budget is
    spent says "not tested here". A disagreement fails, as it does outside the loop: only an
    interval that is too wide asks for another pass.

    Parameters
    ----------
    first
        The length to start from, in any unit. It is cut if it is over the budget.
    cost
        The nominal seconds that one unit of length takes, from `qlib.budget.cost`.
    least
        The shortest length that means anything, such as a few times the warm-up.
    share
        The share of a study's budget that one pass may use.
    claim
        What the body checks. If it is given and `least` is over the budget, the body is skipped,
        and one row says that the claim is not tested here.
    unless
        A reason to skip the body in that way, if it is not empty.
    engine
        The engine that such a row names.

    Examples
    --------
    >>> import numpy as np
    >>> for draws in lengths(10, cost=1e-6):  # doctest: +ELLIPSIS
    ...     means = np.random.default_rng(0).exponential(size=(32, int(draws))).mean(axis=1)
    ...     _ = checks.exact("the mean is 1", theory=1, samples=means)
    pass | exact | the mean is 1 | ... times as long as at first
    """
    return Study(float, first, cost, least=least, share=share, engine=engine).testing(claim, unless)


class Study(Generic[Runs]):
    """Runs that several cells can check, and that grow longer when one of those checks needs it.

    ``for runs in study:`` is a loop like that of `lengths`, which starts from the latest runs.

    Parameters
    ----------
    make
        Returns the runs for a length.
    first, cost, least, share, engine
        As in `lengths`.

    Attributes
    ----------
    length
        The length of the latest runs.
    """

    def __init__(
        self,
        make: Callable[[float], Runs],
        first: float,
        cost: float,
        *,
        least: float = 0.0,
        share: float = 1.0,
        engine: str | None = None,
    ) -> None:
        self._make, self._least, self._engine = make, least, engine
        self._first = validation.number("first", first, above=True)
        allowed = validation.number("share", share, above=True) * budget.SECONDS * budget.factor()
        self._longest = allowed / validation.number("cost", cost, above=True)
        self._latest: list[Runs] = []
        self.length = max(min(first, self._longest), least)

    @staticmethod
    def replicating(
        traffic: Traffic,
        policy: Policy,
        *,
        horizon: float,
        least: float = 0.0,
        share: float = 1.0,
        crowd: float = 0.0,
        **options: Any,
    ) -> "Study[list[Any]]":
        """Return the study of `qlib.replicate`, whose `horizon` is only the first one tried.

        `crowd` is the mean number of jobs present, which sets Ciw's cost. The other options are
        those of `replicate`.
        """
        jobs = options.get("replications", 32) * traffic.peak_rate
        node = node_of(policy, options.get("engine"))
        return Study(
            lambda length: replicate(traffic, policy, horizon=length, **options),
            horizon,
            budget.cost(jobs, node, crowd=crowd, pools=getattr(policy, "pools", 0)),
            least=least,
            share=share,
            engine=node.split()[0],
        )

    @property
    def runs(self) -> Runs:
        """The latest runs."""
        self._latest = self._latest or [self._make(self.length)]
        return self._latest[0]

    @property
    def affordable(self) -> bool:
        """Whether runs of the least length are within the budget."""
        return self._least <= self._longest

    def testing(self, claim: str, unless: str = "") -> Iterator[Runs]:
        """Loop over the runs, or say why `claim` is not tested here, as `lengths` does."""
        if claim and not unless and not self.affordable:
            times = _about(self._least / self._longest)
            unless = f"the shortest useful runs would take {times} times the budget"
        if unless:
            checks.not_tested(claim or "the checks of this cell", unless, engine=self._engine)
            return
        while True:
            runs = self.runs
            with checks.held() as verdicts:
                yield runs
            if not self._lengthen(max((longer for _, longer in verdicts), default=0)):
                break
        for check, longer in verdicts:
            checks.publish(self._concluded(check, longer))

    def __iter__(self) -> Iterator[Runs]:
        return self.testing("")

    def _lengthen(self, longer: float) -> bool:
        """Move on to longer runs, if those that the budget allows might be long enough."""
        room = self._longest / self.length
        if not longer or room < _MARGIN or room * _MARGIN < longer:
            return False
        self.length *= min(max(_MARGIN * longer, 2), room)
        self._latest = []
        return True

    def _concluded(self, check: checks.Check, longer: float) -> checks.Check:
        if longer:
            why = (
                "the interval is too wide to tell, and a narrow one needs runs about "
                f"{_about(max(longer, _MARGIN))} times as long, which is over the budget"
            )
            return replace(check, tested=False, note=why)
        ratio, remark = self.length / self._first, ""
        if ratio > 1:
            remark = f"; runs {_about(ratio)} times as long as at first"
        elif ratio < 1:
            remark = f"; the budget cut the runs to {_about(ratio)} of their length"
        return replace(check, note=check.note + remark)


def node_of(policy: Policy, engine: str | None) -> str:
    """Return the name by which `qlib.budget.cost` knows the way that a policy is served."""
    if isinstance(policy, RatePolicy) or engine == "ciw":
        return "ciw rates" if isinstance(policy, _ON_THE_RATE_NODE) else "ciw"
    return "fast"


def _about(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,.12g}"
