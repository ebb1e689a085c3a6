"""Tables of jobs, and the traffic that they are drawn from."""

import numpy as np
import pytest
from scipy import stats

from qlib import Jobs, MeasuredLaw, Traffic


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([0, np.nan], [1, 1]), r"arrival\[1\] is nan"),
        (([-1], [1]), "arrival"),
        (([0], [np.inf]), "service"),
        (([0], [1], [-2]), "sojourn"),
        (([0], [1], [np.nan]), "sojourn"),
        (([0, 1], [1]), "service has length 1"),
        (([0], [1], [1, 2]), "sojourn has length 2"),
        (([[0]], [[1]]), "arrival must be one-dimensional"),
        ((["noon"], [1]), "arrival must be numbers"),
        (([0], np.array([90], "timedelta64[m]")), "service must be numbers of hours"),
    ],
)
def test_bad_columns_are_named(columns, message):
    with pytest.raises(ValueError, match=message):
        Jobs(*columns)


def test_a_table_is_a_frozen_copy():
    arrival = np.array([0.0, 1.0])
    jobs = Jobs(arrival, [1, 1])
    arrival[0] = 5
    assert jobs.arrival[0] == 0
    with pytest.raises(ValueError, match="read-only"):
        jobs.service[0] = 2


def test_arrivals_follow_a_varying_rate():
    jobs = Traffic(lambda t: 200 * t, 1, peak_rate=2000).sample(10, seed=0)
    assert abs(len(jobs) - 10_000) < 5 * 100
    assert stats.kstest(jobs.arrival, lambda t: (t / 10) ** 2).pvalue > 1e-4


def test_gaps_are_exponential():
    jobs = Traffic(5, 1).sample(2000, seed=0)
    assert stats.kstest(np.diff(jobs.arrival), stats.expon(scale=0.2).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Traffic(-1, 1), "rate"),
        (lambda: Traffic(np.sqrt, 1), "peak_rate is needed"),
        (lambda: Traffic(np.sqrt, 1, peak_rate=2).sample(100), "between 0 and peak_rate"),
        (lambda: Traffic(1, MeasuredLaw([1], [2]), laxity=1), "already sets"),
        (lambda: Traffic(1, 1).sample(np.inf), "horizon"),
        (lambda: Traffic(1, 1).sample(1, seed=-1), "seed"),
        (lambda: Traffic(1e9, 1).sample(1e6), "memory limit of .* GB.*QLIB_MEMORY_GB"),
    ],
)
def test_bad_traffic(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_rate_may_take_one_time_at_a_time():
    whole = Traffic(lambda t: np.where(t < 5, 9, 1 + np.sin(t)), 1, peak_rate=9).sample(10)
    for rate in (
        lambda t: 9 if t < 5 else 1 + np.sin(t),
        lambda t: 9 if int(t) < 5 else 1 + np.sin(t),
    ):
        assert np.array_equal(Traffic(rate, 1, peak_rate=9).sample(10).arrival, whole.arrival)


def test_a_seed_may_be_a_generator_or_none():
    def arrivals(seed):
        return Traffic(5, 1).sample(10, seed).arrival.tolist()

    rng = np.random.default_rng(1)
    assert arrivals(np.random.default_rng(1)) == arrivals(rng) != arrivals(rng)
    assert arrivals(None) != arrivals(None)
