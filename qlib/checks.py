"""Theory against simulation: estimates with intervals, and the four kinds of check.

A check shows one table row, which also carries its record for the build, and raises `CheckFailed`
if it does not pass. Chapters use this module as ``qlib.check``. Inside a loop over `qlib.lengths`
or a `qlib.Study`, a check that cannot decide asks for longer runs instead, and at the end of the
budget says "not tested here".

Each check takes an `engine`, which its row states: ``"ciw"`` or ``"fast"`` for the engine that
made the estimate, ``"both"`` for a comparison of the two, and ``"none"`` for two computations.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from qlib import check_row, validation
from qlib.simulation.run import Run, simulate

#: The most checks that a build may hold, and the chance that sampling noise fails any of them.
#: Each interval gets an equal share of that chance (Bonferroni's inequality).
MAX_CHECKS = 400
FALSE_ALARM = 0.01
#: The widest half-width that an exact check accepts: relative, and for a probability.
PRECISION = 0.05
PROBABILITY_PRECISION = 0.01
#: The hours by which the two engines may differ on any job, for rounding.
ENGINE_TOLERANCE = 1e-7
#: An error under this share of its allowance counts as none.
_ROUNDING = 1e-6
#: The relative error that sums over a long run may owe to floating point.
_FLOATING = 1e-12
_TOO_WIDE = "the interval is too wide to tell; simulate for longer"


class CheckFailed(AssertionError):
    """A check did not pass."""


@dataclass(frozen=True)
class Estimate:
    """A mean with its confidence interval."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        """Half the length of the interval."""
        return (self.high - self.low) / 2


@dataclass(frozen=True)
class Check:
    """The record of one check. `note` gives its margin, or the reason that it did not pass.

    A check that could not decide has neither `passed` nor `tested`. Its numbers are NaN if nothing
    was simulated.
    """

    claim: str
    kind: str
    theory: float
    estimate: float
    low: float
    high: float
    passed: bool
    note: str
    engine: str | None = None
    tested: bool = True

    def _ipython_display_(self) -> None:
        """Show nothing: the check showed its row when it ran."""


#: A check, and how many times as long its runs must be for it to decide; 0 if it has decided.
Verdict = tuple[Check, float]
_held: ContextVar[list[Verdict] | None] = ContextVar("held", default=None)


def estimate(samples: ArrayLike, *, risk: float = FALSE_ALARM / MAX_CHECKS) -> Estimate:
    """Return the mean of independent `samples`, with Student's interval.

    The interval misses the true mean with probability `risk`, if the samples are near normal,
    as the averages of long runs are.

    Examples
    --------
    >>> e = estimate([9.0, 10.0, 11.0], risk=0.05)
    >>> print(f"{e.mean:.2f} ± {e.half_width:.2f}")
    10.00 ± 2.48
    """
    risk = validation.number("risk", risk, 0, 1, above=True)
    x = np.asarray(samples, dtype=float)
    if x.ndim != 1 or len(x) < 2:
        raise ValueError("samples must be one number from each of two or more replications")
    if not np.isfinite(x).all():
        raise ValueError(f"samples must be finite, but one is {x[~np.isfinite(x)][0]}")
    mean = float(x.mean())
    half = float(stats.t.isf(risk / 2, len(x) - 1) * x.std(ddof=1) / math.sqrt(len(x)))
    return Estimate(mean, mean - half, mean + half)


def exact(
    claim: str,
    *,
    theory: float,
    samples: ArrayLike | None = None,
    value: float | None = None,
    tolerance: float = 1e-9,
    probability: bool = False,
    scale: float | None = None,
    engine: str | None = None,
) -> Check:
    """Check that `theory` lies in an interval whose half-width is at most 5% of it.

    Parameters
    ----------
    claim
        What is checked, in plain text.
    theory
        The value that the theory gives.
    samples
        One estimate from each independent replication.
    value, tolerance
        In place of `samples`: the result of a second computation, with no randomness, and its
        absolute accuracy.
    probability
        Whether the quantity is a probability. The half-width may then be 0.01.
    scale
        For a theory of zero, the size that the 5% refers to, such as 1 for a correlation.
    engine
        What made the estimate.

    Examples
    --------
    >>> exact("a third", theory=1 / 3, value=0.3333, tolerance=1e-3).passed
    pass | exact | a third | theory 0.33333 | estimate 0.3333 [0.3323, 0.3343] | half-width 0.001
    True
    """
    found = _observed(samples, value, tolerance)
    widest = PRECISION * abs(theory if scale is None else scale)
    widest = PROBABILITY_PRECISION if probability else widest
    check, longer = _agreement(claim, theory, found, widest)
    return _report(check, engine, longer if value is None else 0)


def law(claim: str, *, theory: ArrayLike, samples: ArrayLike, engine: str | None = None) -> Check:
    """Check several probabilities at once, as one exact check, and show the one that fits worst.

    `theory` lists the probabilities, and `samples` has a row of estimates from each replication.
    The intervals share one check's risk. Use events that every replication sees many times: the
    share of time in a rare state is far from normal.
    """
    expected, rows = np.asarray(theory, dtype=float), np.asarray(samples, dtype=float)
    if expected.ndim != 1 or expected.size == 0 or rows.shape[1:] != expected.shape:
        raise ValueError("samples must have a row for each replication, as long as theory")
    risk = FALSE_ALARM / MAX_CHECKS / len(expected)
    verdicts = [
        _agreement(claim, p, estimate(shares, risk=risk), PROBABILITY_PRECISION)
        for p, shares in zip(expected, rows.T, strict=True)
    ]

    def badness(verdict: Verdict) -> tuple[bool, float, float]:
        check, longer = verdict
        return not (check.passed or longer), longer, abs(check.estimate - check.theory)

    worst, longer = max(verdicts, key=badness)
    widest = max(check.high - check.low for check, _ in verdicts) / 2
    margin = f"widest half-width {widest:.2g}" if worst.passed else worst.note
    note = f"worst of {len(verdicts)} probabilities; {margin}"
    return _report(replace(worst, note=note), engine, longer)


def engines(claim: str, *runs: Run) -> Check:
    """Serve the jobs of each run again in the other engine, and compare the two job by job.

    Every job must get the same work, and leave at the same time, to within 1e-7 hours, or 1e-12 of
    a clock that runs past 100,000. Pools are not compared, since the engines draw them differently.

    Examples
    --------
    >>> from qlib import Jobs, LeastAttainedService
    >>> run = simulate(Jobs([0, 1], [3, 1]), LeastAttainedService(1), engine="ciw")
    >>> _ = engines("two jobs", run)  # doctest: +ELLIPSIS
    pass | exact | two jobs | theory 0 | estimate 0 | ... | both engines
    """
    count = sum(len(run.jobs) for run in runs)
    if not count:
        raise ValueError(f"{claim}: there are no jobs to compare")
    gaps = []
    for run in runs:
        other = simulate(run.jobs, run.policy, engine="fast" if run.engine == "ciw" else "ciw")
        gaps += [run.attained - other.attained, run.departure - other.departure]
    gap = float(np.abs(np.concatenate(gaps)).max())
    allowed = max(ENGINE_TOLERANCE, *(_FLOATING * run.departure.max(initial=0) for run in runs))
    note = (
        f"largest difference in work or departure among {count:,} jobs, in hours; "
        f"{allowed:.2g} is allowed"
    )
    found = Estimate(gap, gap, gap)
    return _report(_check(claim, "exact", 0.0, found, gap <= allowed, note), "both")


def bound(
    claim: str,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    samples: ArrayLike | None = None,
    value: float | None = None,
    scale: float | None = None,
    clearly: bool = False,
    engine: str | None = None,
) -> Check:
    """Check a bound, and show the slack.

    Part of the interval must lie on the allowed side, and the rest must rule out a breach of over
    10% of the bound, or of `scale`. A bound of zero with no `scale` has 1. Give `at_most` or
    `at_least`, and `samples` or a computed `value`. With `clearly`, the whole interval must lie on
    the allowed side, which shows that the quantity differs from the bound.
    """
    side, theory = _one_of(at_most=at_most, at_least=at_least)
    found = _observed(samples, value, 0.0)
    slack = theory - found.mean if side == "at_most" else found.mean - theory
    passed = slack >= -found.half_width
    note = f"{side.replace('_', ' ')} the bound; slack {slack:.3g}"
    widest = slack if clearly else slack + 2 * PRECISION * abs(scale or theory or 1)
    if passed and found.half_width > widest:
        check = _check(claim, "bound", theory, found, False, _TOO_WIDE)
        return _report(check, engine, _longer(found.half_width, abs(widest)))
    return _report(_check(claim, "bound", theory, found, passed, note), engine)


def limit(
    claim: str,
    *,
    theory: float,
    scales: Sequence[float],
    samples: Sequence[ArrayLike],
    allowance: float | None = None,
    order: float | None = None,
    noise: float = 0.0,
    engine: str | None = None,
) -> Check:
    """Check that an error ends within its allowance, and that no scale contradicts its fall.

    A scale contradicts it if the error there is clearly above every earlier one, and is too large
    to reach the allowance by falling in proportion to the scale. The last scale does so whenever
    its error is clearly above every earlier one. An error of zero passes.

    Parameters
    ----------
    claim
        What is checked, in plain text.
    theory
        The limit.
    scales
        Three or more increasing scales.
    samples
        For each scale, one estimate from each replication, or a single computed value.
    allowance
        The absolute error allowed at the largest scale.
    order
        In place of `allowance`: the error falls like ``scale ** -order``. The allowance is then
        measured. It is the half-width of the last interval, plus twice what the error at the
        scale before would have shrunk to. The half-width must be under half of `theory`.
    noise
        How far chance may move a sample that is a single value. It stands for the half-width.
    engine
        What made the estimates.
    """
    if len(scales) < 3 or len(samples) != len(scales) or not np.all(np.diff(scales) > 0):
        raise ValueError("scales must be three or more increasing numbers, with samples for each")
    found = [estimate(s) if np.ndim(s) else _observed(None, s, noise) for s in samples]
    errors = [abs(e.mean - theory) for e in found]
    if math.isnan(sum(errors)):
        raise ValueError(f"{claim}: the errors must be numbers, not {errors}")
    given, allowed = _one_of(allowance=allowance, order=order)
    allowed = validation.number(given, allowed, above=given == "order")
    if given == "order":
        shrinks_to = (scales[-2] / scales[-1]) ** allowed
        if not np.ndim(samples[-1]) or not math.isfinite(errors[-2]):
            raise ValueError("order needs an interval at the last scale, and a finite error before")
        if shrinks_to > 1 / 3:  # or an error that did not fall at all could pass
            raise ValueError("the last two scales are too close: the error must fall threefold")
        allowed = found[-1].half_width + 2 * errors[-2] * shrinks_to

    def contradicts(i: int) -> bool:
        least = errors[i] - found[i].half_width
        within_reach = allowed * (scales[-1] / scales[i] if i < len(scales) - 1 else _ROUNDING)
        return least > within_reach and least >= max(errors[:i])

    against = [scales[i] for i in range(1, len(scales)) if contradicts(i)]
    path = ", ".join(f"{error:.2g} at {at:,g}" for error, at in zip(errors, scales, strict=True))
    note = f"error by scale: {path}; allowance {allowed:.2g}"
    if against:
        note += f"; the error has not fallen at {against[0]:,g}"
    passed = errors[-1] <= allowed and not against
    half, longer = found[-1].half_width, 0.0
    if given == "order" and half > abs(theory) / 2:
        longer = _longer(half, abs(theory) / 2) if passed else 0.0
        passed, note = False, _TOO_WIDE if passed else note
    elif given == "allowance" and not against and allowed < errors[-1] <= allowed + half:
        longer = 2.0  # chance could account for the excess
    return _report(_check(claim, "limit", theory, found[-1], passed, note), engine, longer)


def trace(
    claim: str,
    *,
    value: float,
    equals: float | None = None,
    at_most: float | None = None,
    at_least: float | None = None,
    tolerance: float = 1e-9,
    engine: str | None = None,
) -> Check:
    """Check an identity or a comparison on measured data, up to an absolute `tolerance`.

    Give one of `equals`, `at_most` and `at_least`.
    """
    relation, theory = _one_of(equals=equals, at_most=at_most, at_least=at_least)
    tolerance = validation.number("tolerance", tolerance)
    gap = value - theory
    excess = {"equals": abs(gap), "at_most": gap, "at_least": -gap}[relation]
    note = (
        f"equal to within {tolerance:.2g}"
        if relation == "equals"
        else f"{relation.replace('_', ' ')} the reference; slack {-excess:.3g}"
    )
    found = _observed(None, value, 0.0)
    return _report(_check(claim, "trace", theory, found, excess <= tolerance, note), engine)


def not_tested(claim: str, why: str, *, engine: str | None = None) -> Check:
    """Show that a claim is not tested at these parameters, and `why`. That is not a pass.

    Decide this from the parameters and the theory, never from how a simulation came out. `engine`
    is the one that would have made the estimate.

    Examples
    --------
    >>> not_tested("the miss probability", "misses are too rare").passed
    not tested here | the miss probability | misses are too rare
    False
    """
    nan = math.nan
    return _report(Check(claim, "none", nan, nan, nan, nan, False, why, tested=False), engine)


def publish(check: Check) -> None:
    """Show a check's row, and raise `CheckFailed` if it failed."""
    numbers = check_row.show(asdict(check))
    if check.tested and not check.passed:
        raise CheckFailed(f"{check.claim}: {', '.join(numbers)}; {check.note}")


@contextmanager
def held() -> Iterator[list[Verdict]]:
    """Collect the checks that are made meanwhile, for the caller to `publish`.

    If the block ends early, as by ``break`` or an error, their rows are shown as they stand.
    """
    verdicts: list[Verdict] = []
    outer = _held.get()
    _held.set(verdicts)
    try:
        yield verdicts
    except BaseException:
        for check, _ in verdicts:
            check_row.show(asdict(check))
        raise
    finally:
        _held.set(outer)


def _one_of(**options: float | None) -> tuple[str, float]:
    given = [(name, float(value)) for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise ValueError(f"give exactly one of {', '.join(options)}")
    return given[0]


def _observed(samples: ArrayLike | None, value: ArrayLike | None, tolerance: float) -> Estimate:
    if (samples is None) == (value is None):
        raise ValueError("give exactly one of samples, value")
    if samples is not None:
        found = estimate(samples)
        half = _FLOATING * abs(found.mean)  # for replications that all give one value
        return found if found.half_width >= half else _observed(None, found.mean, half)
    x, margin = float(np.asarray(value)), validation.number("tolerance", tolerance)
    return Estimate(x, x - margin, x + margin)


def _agreement(claim: str, theory: float, found: Estimate, widest: float) -> Verdict:
    inside, sharp = found.low <= theory <= found.high, found.half_width <= widest
    note = f"half-width {found.half_width:.2g}"
    if not inside:
        note = "the theory lies outside the interval"
    elif not sharp:
        note = f"the interval is too wide: {note}, over {widest:.2g}; simulate for longer"
    longer = _longer(found.half_width, widest) if inside and not sharp else 0.0
    return _check(claim, "exact", theory, found, inside and sharp, note), longer


def _longer(half_width: float, widest: float) -> float:
    """Return how many times as long runs must be, to bring a half-width down to `widest`."""
    return (half_width / widest) ** 2 if widest else math.inf


def _check(claim: str, kind: str, theory: float, e: Estimate, passed: bool, note: str) -> Check:
    if not (math.isfinite(theory) and math.isfinite(e.mean)):
        raise ValueError(f"{claim}: theory ({theory}) and estimate ({e.mean}) must be finite")
    return Check(claim, kind, float(theory), e.mean, e.low, e.high, bool(passed), note)


def _report(check: Check, engine: str | None, longer: float = 0.0) -> Check:
    if engine not in check_row.ENGINES:
        raise ValueError(f'engine must be "ciw", "fast", "both" or "none", not {engine!r}')
    check = replace(check, engine=engine)
    if (verdicts := _held.get()) is None:
        publish(check)
    else:
        verdicts.append((check, longer))
    return check
