"""Both engines agree, job by job, with a brute-force scheduler."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracle import schedule

import qlib


class ShortestRemainingFirst(qlib.RatePolicy):
    def rates(self, present, cap):
        return present.in_order(present.remaining, cap)


both_engines = pytest.mark.parametrize("engine", ["fast", "ciw"])
POLICIES = {
    "EDF": qlib.EarliestDeadlineFirst,
    "LAS": qlib.LeastAttainedService,
    "LCFS": qlib.LastComeFirstServed,
    "FCFS": qlib.FirstComeFirstServed,
    "LLF": qlib.LeastLaxityFirst,
    "capped LLF": qlib.CappedLeastLaxity,
    "PS": qlib.ProcessorSharing,
    "SRPT": ShortestRemainingFirst,
}
CASES = [(name, c) for name in ("EDF", "LAS", "LCFS", "FCFS") for c in (0, 1, 2, 5, 100)]
CASES += [("LLF", Fraction(u)) for u in ("1/10", "1/3", "1/2", "7/10", "1")]


def trace(seed, ticks, size=30, span=6, offset=0):
    """Unsorted jobs on a grid of `ticks` an hour. A coarse grid is full of ties and zeros."""
    rng = np.random.default_rng(seed)
    arrival, service, sojourn = (
        [Fraction(int(k), ticks) for k in rng.integers(0, top * ticks + 1, size)]
        for top in (span, 3, 5)
    )
    return [a + offset for a in arrival], service, sojourn


def both(columns, name, capacity, engine=None, power=None):
    def floats(column):
        return [float(x) for x in column]

    jobs = qlib.Jobs(*map(floats, columns), power=floats(power) if power else 1)
    moving = isinstance(capacity, dict)
    cap = (
        qlib.StepFunction(floats(capacity), floats(capacity.values()))
        if moving
        else float(capacity)
    )
    run = qlib.simulate(jobs, POLICIES[name](cap), engine=engine)
    return run, schedule(*columns, name, capacity, power)


def assert_agree(*case):
    run, (attained, departure, history) = both(*case)
    assert_allclose(run.attained, attained, rtol=0, atol=1e-6)
    assert_allclose(run.departure, departure, rtol=0, atol=1e-6)
    return run, history


@pytest.mark.parametrize("name", ["EDF", "LAS", "LCFS", "FCFS", "LLF", "capped LLF", "PS"])
@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("ticks", [1, 10, 10**6])
def test_caps_that_move_or_are_not_whole_and_jobs_of_different_powers(name, moving, mixed, ticks):
    for seed in range(4):
        rng = np.random.default_rng([seed, ticks])
        power = [Fraction(int(k), 10) for k in rng.integers(1, 31, 30)] if mixed else None
        times = sorted({0, *(Fraction(int(k), ticks) for k in rng.integers(0, 9 * ticks, 6))})
        caps = {time: Fraction(int(rng.integers(-10, 70).clip(0)), 10) for time in times}
        capacity = caps if moving else Fraction(int(rng.integers(1, 70)), 10)
        if name == "LLF":
            capacity = Fraction(int(rng.integers(1, 11)), 10)
        run, history = assert_agree(trace(seed, ticks), name, capacity, "ciw", power)
        for (start, state), (stop, _) in pairwise(history):
            drawn = sum(rate * (power[j] if mixed else 1) for j, (_, rate) in state.items())
            assert run.power(float((start + stop) / 2)) == pytest.approx(float(drawn), abs=1e-9)


@pytest.mark.parametrize("capacity", [1, 3, Fraction(5, 2), {0: 2, 3: Fraction(1, 2), 5: 4}])
def test_a_readers_rule_that_changes_only_at_events_is_exact(capacity):
    for seed in range(4):
        assert_agree(trace(seed, 10**6), "SRPT", capacity)


@pytest.mark.parametrize(("name", "capacity"), CASES)
@pytest.mark.parametrize("ticks", [1, 4, 10, 10**6])
@both_engines
def test_random_traces(engine, name, capacity, ticks):
    for seed in range(8):
        assert_agree(trace(seed, ticks), name, capacity, engine)


@pytest.mark.parametrize(
    ("name", "capacity"), [*((n, 6) for n in list(POLICIES)[:4]), ("LLF", 0.5)]
)
@both_engines
def test_long_trace_late_on_the_clock(engine, name, capacity):
    """Long enough for the heaps to be swept, and late enough for rounding to matter."""
    assert_agree(trace(0, 10, size=400, span=50, offset=100_000), name, capacity, engine)


@pytest.mark.parametrize(("name", "capacity"), CASES)
@pytest.mark.parametrize("ticks", [2, 10**6])
@both_engines
def test_snapshots_power_and_threshold(engine, name, capacity, ticks):
    columns = trace(1, ticks)
    run, (_, _, history) = both(columns, name, capacity, engine)
    for (start, state), (stop, _) in pairwise(history):
        time, rows = float((start + stop) / 2), sorted(state)
        rate = np.array([float(state[j][1]) for j in rows])
        attained = np.array([float(state[j][0]) for j in rows]) + rate * (time - float(start))
        snapshot = run.snapshot(time)
        assert snapshot.row.tolist() == rows
        assert_allclose(snapshot.rate, rate, atol=1e-9)
        assert_allclose(snapshot.attained, attained, atol=1e-9)
        assert run.power(time) == pytest.approx(rate.sum(), abs=1e-9)
        assert run.occupancy(time) == len(rows)

        age = time - run.jobs.arrival[rows]
        left = run.jobs.sojourn[rows] - age
        laxity = left - (run.jobs.service[rows] - attained)
        position = {"EDF": left, "LAS": attained, "LCFS": age, "FCFS": age, "LLF": laxity}[name]
        if rate.any() and (name == "LLF" or len(rows) >= capacity):
            expected = (min if name == "FCFS" else max)(position[rate > 0])
        elif capacity == 0 and rows:
            expected = np.inf if name == "FCFS" else 0
        else:
            expected = {"LLF": np.nan, "FCFS": 0}.get(name, np.inf)
        if capacity:
            assert_allclose(run.threshold(time), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "attained", "departure"),
    [
        ("EDF", [3, 2, 1], [5, 3, 6]),
        ("LAS", [3, 1.25, 1], [5.25, 3.5, 3]),
        ("LCFS", [3, 1.5, 1], [5.5, 3.5, 2.5]),
        ("FCFS", [3, 0.5, 1], [3, 3.5, 4.5]),
        ("LLF", [3, 2, 1], [5.75, 3, 5.75]),
    ],
)
@both_engines
def test_three_jobs(engine, name, attained, departure):
    columns = [0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5]
    run, by_oracle = both(columns, name, 0.5 if name == "LLF" else 1, engine)
    assert_allclose([run.attained, run.departure], [attained, departure], rtol=0, atol=1e-12)
    assert by_oracle[:2] == (attained, departure)


@both_engines
def test_a_job_does_not_take_the_finishing_time_of_one_that_has_left(engine):
    """A large tied group runs at full rate, behind a frontier of one, while its members expire."""
    size = 40
    arrival = [0] + [20] * size
    service = [99] + [3 + Fraction(k, 100) for k in range(size - 1)] + [9]
    sojourn = [99] + [3 + Fraction(k, 100) for k in range(size - 1)] + [9]
    for servers in (20, 30):
        crowd = [Fraction(1)] * 15  # these leave early, so that the rest reach full rate
        columns = arrival + [20] * 15, service + [9] * 15, sojourn + crowd
        assert_agree(columns, "LAS", servers, engine)
