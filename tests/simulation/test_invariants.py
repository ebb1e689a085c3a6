"""Properties that hold on every table of jobs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qlib

seeded = settings(derandomize=True, deadline=None, max_examples=80, database=None)
# Quarter hours give ties and zeros; millionths give everything else.
hours = st.integers(0, 24).map(lambda k: k / 4) | st.integers(0, 6 * 10**6).map(lambda k: k / 1e6)
tables = st.lists(st.tuples(hours, hours, hours), max_size=25).map(
    lambda rows: qlib.Jobs(*np.reshape(rows, (-1, 3)).T)
)
levels = st.integers(1, 100).map(lambda k: k / 100)
capacities = st.lists(st.integers(0, 4), min_size=1, max_size=4)
both_engines = pytest.mark.parametrize("engine", ["fast", "ciw"])
CAPPED = [
    qlib.EarliestDeadlineFirst,
    qlib.LeastAttainedService,
    qlib.LastComeFirstServed,
    qlib.FirstComeFirstServed,
]


def between_events(run):
    times = np.union1d(run.power.times, run.occupancy.times)
    return ((times[1:] + times[:-1]) / 2)[np.diff(times) > 1e-9]


def assert_books_balance(run):
    assert run.power.integral() == pytest.approx(run.attained.sum(), abs=1e-8)
    stays = run.departure - run.jobs.arrival
    assert run.occupancy.integral() == pytest.approx(stays.sum(), abs=1e-8)
    assert np.all(run.attained <= np.minimum(run.jobs.service, stays) + 1e-9)
    assert run.power.values[-1] == 0


@both_engines
@seeded
@given(tables, levels, st.sampled_from([qlib.EqualSharing, qlib.LeastLaxityFirst]))
def test_fixed_level_policies_draw_level_times_occupancy(engine, jobs, level, policy):
    run = qlib.simulate(jobs, policy(level), engine=engine)
    assert_books_balance(run)
    assert_allclose(run.attained, jobs.service)
    times = between_events(run)
    assert_allclose(run.power(times), level * run.occupancy(times), atol=1e-9)


@both_engines
@seeded
@given(tables, st.just(0.0) | levels, st.booleans())
def test_hard_deadline_policies_miss_no_feasible_deadline(engine, jobs, level, exact):
    run = qlib.simulate(
        jobs, qlib.ExactScheduling() if exact else qlib.LaxityExpiring(level), engine=engine
    )
    assert_books_balance(run)
    assert_allclose(run.attained, jobs.service, atol=1e-12)
    late = jobs.service > jobs.sojourn
    assert np.array_equal(run.missed, late)
    assert_allclose(run.departure[late], (jobs.arrival + jobs.service)[late])
    for time in between_events(run)[::5]:
        snapshot = run.snapshot(time)
        assert snapshot.attained.sum() + run.attained[run.departure <= time].sum() == pytest.approx(
            run.power.integral(before=time), abs=1e-8
        )
        if not exact:
            assert_allclose(snapshot.rate, np.where(snapshot.laxity > 1e-12, level, 1))


@both_engines
@seeded
@given(tables, st.integers(0, 5), st.sampled_from(CAPPED))
def test_capped_policies_never_idle_a_server_or_keep_a_late_job(engine, jobs, servers, policy):
    run = qlib.simulate(jobs, policy(servers), engine=engine)
    assert_books_balance(run)
    times = between_events(run)
    assert_allclose(run.power(times), np.minimum(servers, run.occupancy(times)), atol=1e-9)
    assert np.all(run.departure <= jobs.deadline + 1e-9)
    assert_allclose(run.departure[run.missed], jobs.deadline[run.missed])


@both_engines
@seeded
@given(tables, capacities, st.booleans(), st.integers(0, 2))
def test_no_pool_overflows_and_only_a_full_lot_blocks(engine, jobs, places, keep, which):
    policy = [
        qlib.FreeSpaces(places, keep_place=keep),
        qlib.LeastLoaded(places, keep_place=keep),
        qlib.PowerOfChoices(places, min(2, len(places)), keep_place=keep),
    ][which]
    run = qlib.simulate(jobs, policy, engine=engine)
    assert_books_balance(run)
    served = ~run.blocked
    stay = np.maximum(jobs.service, jobs.sojourn) if keep else jobs.service
    assert_allclose(run.attained, np.where(served, jobs.service, 0))
    assert_allclose(run.departure, jobs.arrival + np.where(served, stay, 0))
    held = qlib.StepFunction.from_intervals(
        jobs.arrival[served], run.departure[served], group=run.pool[served], groups=len(places)
    )
    assert np.all(held.values <= places)
    assert np.all(held(jobs.arrival[run.blocked]) == places)
    times = between_events(run)
    assert_allclose(run.pools(times).sum(axis=1), run.power(times))


@both_engines
def test_snapshots_do_not_depend_on_their_order(engine):
    run = qlib.simulate(qlib.Traffic(5, 2).sample(20), qlib.FreeSpaces([3, 3]), engine=engine)
    for time in (15, 3, 3, 9, 100):
        present = (run.jobs.arrival <= time) & (run.departure > time)
        assert run.snapshot(time).row.tolist() == np.flatnonzero(present).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qlib.EqualSharing(0), r"level must be a number in \(0, 1\]"),
        (lambda: qlib.LeastLaxityFirst(1.1), "level"),
        (lambda: qlib.LaxityExpiring(np.nan), "level"),
        (lambda: qlib.EarliestDeadlineFirst(np.nan), "servers"),
        (lambda: qlib.LeastAttainedService(-1), "servers"),
        (lambda: qlib.RandomRouting(0), "pools"),
        (lambda: qlib.FreeSpaces(16), "capacities"),
        (lambda: qlib.FreeSpaces([1, np.inf]), "capacities must be finite"),
        (lambda: qlib.LeastLoaded([2, -1]), r"capacities\[1\]"),
        (lambda: qlib.PowerOfChoices([2, 2], 3), "choices"),
        (lambda: qlib.simulate([1], qlib.EqualSharing(1)), "jobs"),
        (lambda: qlib.simulate(qlib.Jobs([0], [1]), qlib.ExactScheduling), "policy"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "policy",
    [
        qlib.ExactScheduling(),
        qlib.LeastLaxityFirst(0.5),
        qlib.LaxityExpiring(0),
        qlib.LastComeFirstServed(0),
        qlib.FreeSpaces([1], keep_place=True),
    ],
    ids=repr,
)
@both_engines
def test_a_run_that_needs_deadlines_says_so(engine, policy):
    with pytest.raises(ValueError, match="sojourn must be given"):
        qlib.simulate(qlib.Jobs([0], [1]), policy, engine=engine)


@pytest.mark.parametrize("policy", [*(p(1) for p in CAPPED), qlib.LaxityExpiring(0.5)], ids=repr)
@both_engines
def test_jobs_without_deadlines_are_served_in_full(engine, policy):
    run = qlib.simulate(qlib.Jobs([0, 0, 1], [2, 1, 1]), policy, engine=engine)
    assert run.attained.tolist() == [2, 1, 1]
    assert run.departure.max() == 4
