"""Each router chooses with the probabilities that define it."""

from random import Random

import numpy as np
import pytest
from scipy import stats

import qlib

both_engines = pytest.mark.parametrize("engine", ["fast", "ciw"])
BUSY, FREE, PLACES = [1, 1, 2, 0], [3, 1, 2, 0], [4, 2, 4, 0]


routers = pytest.mark.parametrize(
    ("policy", "chances"),
    [
        (qlib.RandomRouting(4), [1 / 4] * 4),
        (qlib.FreeSpaces(PLACES), [3 / 6, 1 / 6, 2 / 6, 0]),
        (qlib.LeastLoaded(PLACES), [1 / 2, 1 / 2, 0, 0]),
        (qlib.PowerOfChoices(PLACES, 1), [1 / 3, 1 / 3, 1 / 3, 0]),
        (qlib.PowerOfChoices(PLACES, 2), [1 / 2, 1 / 2, 0, 0]),
        (qlib.PowerOfChoices(PLACES, 4), [1 / 2, 1 / 2, 0, 0]),
    ],
    ids=repr,
)


@routers
def test_choice_probabilities(policy, chances):
    rng, possible = Random(0), np.array(chances) > 0
    seen = np.bincount([policy.choose(BUSY, FREE, rng) for _ in range(6000)], minlength=4)
    assert not seen[~possible].any()
    assert stats.chisquare(seen[possible], 6000 * np.array(chances)[possible]).pvalue > 1e-4


@both_engines
def test_a_place_freed_at_an_instant_is_free_for_an_arrival_then(engine):
    jobs = qlib.Jobs([0.1, 0.3], [0.2, 1])  # in floating point, 0.1 + 0.2 is above 0.3
    assert qlib.simulate(jobs, qlib.FreeSpaces([1]), engine=engine).pool.tolist() == [0, 0]


@both_engines
def test_least_loaded_counts_cars_charging_not_cars_parked(engine):
    jobs = qlib.Jobs([0, 0.5, 2], [1, 9, 1], [9, 9, 9])
    for seed in range(8):
        pool = qlib.simulate(
            jobs, qlib.LeastLoaded([2, 2], keep_place=True), seed, engine=engine
        ).pool
        assert pool[2] == pool[0] != pool[1]


@both_engines
def test_a_policy_that_picks_a_full_pool_is_stopped(engine):
    class Stubborn(qlib.RoutingPolicy):
        def choose(self, busy, free, rng):
            return 0

    with pytest.raises(ValueError, match="choose returned pool 0"):
        qlib.simulate(qlib.Jobs([0, 0], [1, 1]), Stubborn([1, 1]), engine=engine)


@both_engines
def test_a_policy_with_a_memory_starts_afresh_in_each_run(engine):
    class InTurn(qlib.RoutingPolicy):
        last = -1

        def choose(self, busy, free, rng):
            self.last += 1
            return self.last % len(busy)

    runs = qlib.replicate(
        qlib.Jobs([0, 1, 2], [1, 1, 1]), InTurn([5, 5]), replications=2, engine=engine
    )
    assert [run.pool.tolist() for run in runs] == [[0, 1, 0]] * 2


@both_engines
@pytest.mark.parametrize(
    ("choice", "allowed"),
    [
        (1.0, True),
        (np.int64(1), True),
        (None, False),
        (0.5, False),
        (-1, False),
        ("1", False),
        ([1], False),
    ],
)
def test_a_choice_is_any_whole_number_and_anything_else_is_named(engine, choice, allowed):
    class Fixed(qlib.RoutingPolicy):
        def choose(self, busy, free, rng):
            return choice

    jobs = qlib.Jobs([2], [1])
    if allowed:
        assert qlib.simulate(jobs, Fixed([1, 1]), engine=engine).pool.tolist() == [1]
    else:
        with pytest.raises(ValueError, match="fixed, at time 2: choose returned"):
            qlib.simulate(jobs, Fixed([1, 1]), engine=engine)


@pytest.mark.parametrize(
    "policy",
    [
        qlib.RandomRouting(3),
        qlib.FreeSpaces([1, 2, 3]),
        qlib.LeastLoaded([1, 2, 3]),
        qlib.LeastLoaded([2, 2, 2], keep_place=True),
        qlib.PowerOfChoices([1, 2, 3], 1),
        qlib.PowerOfChoices([2, 2, 3], 2),
    ],
    ids=repr,
)
def test_the_engines_agree_in_law_on_the_pools_of_five_jobs_together(policy):
    """Each burst meets an empty lot, so the bursts are independent draws of one joint law."""
    bursts = 1500
    arrival = (10 * np.arange(bursts)[:, None] + [0, 1, 1, 2, 3]).ravel()
    jobs = qlib.Jobs(arrival, np.tile([6, 1, 6, 6, 1], bursts), np.full(5 * bursts, 6))
    counts = [
        np.bincount(
            qlib.simulate(jobs, policy, engine=engine).pool.reshape(-1, 5) @ 3 ** np.arange(5),
            minlength=243,
        )
        for engine in ("fast", "ciw")
    ]
    seen = np.array(counts)[:, np.any(counts, axis=0)]
    assert seen.shape[1] > 2
    assert stats.chi2_contingency(seen).pvalue > 1e-4


@pytest.mark.parametrize("pools", [1, 9, 11, 49])
def test_ciw_takes_equal_chances_whose_sum_rounds_above_one(pools):
    run = qlib.simulate(qlib.Traffic(1, 1).sample(1000), qlib.RandomRouting(pools), engine="ciw")
    assert set(run.pool) == set(range(pools))
