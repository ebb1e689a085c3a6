"""The Ciw engine agrees with the fast one, is Ciw's own code, and owes the fast one nothing."""

import math
import pickle
import random
import sys
import warnings
from pathlib import Path

import ciw
import joblib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import qlib


class SmallestFirst(qlib.PriorityPolicy):
    def key(self, jobs):
        return np.where(jobs.service <= jobs.sojourn, jobs.service, np.inf)


class NearestOrAny(qlib.RoutingPolicy):
    def choose(self, busy, free, rng):
        room = [pool for pool, places in enumerate(free) if places]
        return room[0] if sum(busy) % 2 else rng.choice(room)


SCHEDULERS = [
    qlib.EqualSharing(0.3),
    qlib.LeastLaxityFirst(0.4),
    qlib.ExactScheduling(),
    qlib.LaxityExpiring(0.3),
    qlib.EarliestDeadlineFirst(3),
    qlib.LeastAttainedService(3),
    qlib.LastComeFirstServed(3),
    qlib.FirstComeFirstServed(3),
]
ROUTERS = [
    qlib.RandomRouting(3),
    qlib.FreeSpaces([2, 3]),
    qlib.LeastLoaded([2, 3]),
    qlib.PowerOfChoices([2, 2, 2], 2),
]
TWELVE = SCHEDULERS + ROUTERS
#: Policies whose runs must be the same in both engines, down to each job's pool.
SAME = [
    *SCHEDULERS,
    qlib.LaxityExpiring(0),
    qlib.LaxityExpiring(1),
    qlib.LeastLaxityFirst(1),
    qlib.LastComeFirstServed(math.inf),
    qlib.LeastAttainedService(math.inf),
    SmallestFirst(2),
    NearestOrAny([1, 2, 1]),
    NearestOrAny([1, 2, 1], keep_place=True),
]
JOBS = qlib.Traffic(5, stats.expon(), sojourn=stats.expon(scale=2)).sample(40, 1)

hours = st.integers(0, 30).map(lambda k: k / 10) | st.integers(0, 3 * 10**6).map(lambda k: k / 1e6)
tables = st.lists(st.tuples(hours, hours, hours), max_size=20).map(
    lambda rows: qlib.Jobs(*np.reshape(rows, (-1, 3)).T)
)


def assert_same(jobs, policy, tolerance):
    fast, slow = (qlib.simulate(jobs, policy, 4, engine=engine) for engine in ("fast", "ciw"))
    assert (fast.engine, slow.engine) == ("fast", "ciw")
    close = {"rtol": 0, "atol": tolerance}
    assert_allclose(slow.attained, fast.attained, **close)
    assert_allclose(slow.departure, fast.departure, **close)
    assert np.array_equal(slow.missed, fast.missed)
    events = np.union1d(fast.power.times, fast.stages.times)
    times = ((events[1:] + events[:-1]) / 2)[np.diff(events) > 1e-7]
    series = ["power", "occupancy", "stages"] + ["threshold"] * (policy.threshold_scale is not None)
    for name in series:
        assert_allclose(getattr(slow, name)(times), getattr(fast, name)(times), **close)
    for time in np.union1d(times, jobs.arrival)[:: max(1, len(times) // 8)]:
        for name, column in vars(fast.snapshot(time)).items():
            assert_allclose(getattr(slow.snapshot(time), name), column, **close, err_msg=name)
    if isinstance(policy, qlib.RoutingPolicy):
        assert np.array_equal(slow.pool, fast.pool)


@pytest.mark.parametrize("policy", SAME, ids=repr)
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(tables)
def test_the_engines_agree_on_tables_full_of_ties_and_zeros(policy, jobs):
    assert_same(jobs, policy, 1e-9)


@pytest.mark.parametrize("policy", SAME, ids=repr)
def test_the_engines_agree_on_a_long_run(policy):
    traffic = qlib.Traffic(8, stats.lognorm(1, scale=0.6), sojourn=stats.lognorm(1))
    assert_same(traffic.sample(250, 2), policy, 1e-8)


@pytest.mark.parametrize("policy", ROUTERS, ids=repr)
def test_the_same_jobs_are_blocked_whatever_the_random_choices(policy):
    fast, slow = (qlib.simulate(JOBS, policy, engine=engine) for engine in ("fast", "ciw"))
    assert np.array_equal(fast.blocked, slow.blocked)
    assert_allclose(fast.departure, slow.departure, rtol=0, atol=1e-9)


@pytest.mark.parametrize("policy", [*TWELVE, qlib.ProcessorSharing(2.5)], ids=repr)
def test_a_fault_in_ciws_node_changes_the_ciw_engine_and_not_the_fast_one(policy, monkeypatch):
    engines = ["ciw"] if isinstance(policy, qlib.RatePolicy) else ["ciw", "fast"]
    before = [qlib.simulate(JOBS, policy, engine=engine) for engine in engines]
    honest = ciw.Node.get_service_time
    monkeypatch.setattr(ciw.Node, "get_service_time", lambda node, ind: 1.15 * honest(node, ind))
    after = [qlib.simulate(JOBS, policy, engine=engine) for engine in engines]
    assert np.mean(after[0].departure > before[0].departure + 1e-6) > 0.25
    for old, new in zip(before[1:], after[1:], strict=True):
        assert np.array_equal(old.departure, new.departure)


@pytest.mark.parametrize("policy", TWELVE, ids=repr)
def test_departures_are_read_from_ciws_records(policy, monkeypatch):
    before = qlib.simulate(JOBS, policy, engine="ciw")
    assert all(isinstance(record, ciw.DataRecord) for record in before.records)
    honest = ciw.Simulation.get_all_records

    def an_hour_late(simulation):
        return [record._replace(exit_date=record.exit_date + 1) for record in honest(simulation)]

    monkeypatch.setattr(ciw.Simulation, "get_all_records", an_hour_late)
    after = qlib.simulate(JOBS, policy, engine="ciw")
    assert_allclose(after.departure, before.departure + 1)
    assert after.attained.sum() > before.attained.sum() + 1


@pytest.mark.parametrize("policy", TWELVE, ids=repr)
def test_ciws_own_code_runs_and_none_of_the_fast_engines(policy):
    called = set()

    def note(frame, event, argument):
        called.add((frame.f_globals.get("__name__", ""), frame.f_code.co_qualname))

    sys.setprofile(note)
    try:
        qlib.simulate(JOBS[:60], policy, engine="ciw")
    finally:
        sys.setprofile(None)
    stock = {name for module, name in called if module.startswith("ciw.")}
    node = ["accept", "get_service_time", "finish_service", "release", "write_individual_record"]
    if isinstance(policy, qlib.LastComeFirstServed | qlib.LeastAttainedService):
        node += ["renege", "write_reneging_record"]
    assert stock >= {f"Node.{name}" for name in node}
    assert stock >= {"ArrivalNode.have_event", "ExitNode.accept", "Individual.__init__"}
    assert stock >= {"Simulation.event_and_return_nextnode", "Simulation.find_next_active_node"}
    assert not any("fast_engine" in module for module, _ in called)
    assert not any(name.endswith((".layout", ".choose")) for _, name in called)


class Shuffled(qlib.PriorityPolicy):
    def __init__(self, draw):
        super().__init__(2)
        self.draw = draw

    def key(self, jobs):
        return [self.draw() for _ in range(len(jobs))]


class Careless(qlib.RoutingPolicy):
    def choose(self, busy, free, rng):
        return random.choice([pool for pool, places in enumerate(free) if places])


def global_states():
    legacy = np.random.get_state()  # noqa: NPY002
    return random.getstate(), legacy[1].tolist(), legacy[2:], ciw.rng, ciw.rng.bit_generator.state


@pytest.mark.parametrize("engine", ["fast", "ciw"])
@pytest.mark.parametrize(
    "policy",
    [*ROUTERS, Shuffled(random.random), Shuffled(np.random.rand), Careless([2, 3])],
    ids=lambda policy: policy.name,
)
def test_the_seed_fixes_a_run_and_the_callers_generators_are_left_alone(engine, policy):
    def outcome(seed):
        run = qlib.simulate(JOBS, policy, seed, engine=engine)
        run.snapshot(5)
        return run.stages.values.tolist()

    before = global_states()
    first = outcome(1)
    assert global_states() == before
    random.random()
    assert first == outcome(1) != outcome(2)


@pytest.mark.parametrize("engine", ["fast", "ciw"])
def test_snapshots_show_the_run_that_was_made_even_with_unseeded_keys(engine):
    run = qlib.simulate(JOBS, Shuffled(np.random.default_rng().random), engine=engine)
    for time in (10, 20, 30, 5):
        present = (JOBS.arrival <= time) & (run.departure > time)
        assert run.snapshot(time).row.tolist() == np.flatnonzero(present).tolist()


@pytest.mark.parametrize("draw", [random.random, np.random.rand])
def test_a_policy_that_counts_on_the_callers_seed_is_warned(draw):
    with pytest.warns(UserWarning, match="pass a seed for each"):
        qlib.simulate(JOBS, Shuffled(draw))
    with warnings.catch_warnings(action="error"):
        qlib.simulate(JOBS, Shuffled(draw), seed=1)
        qlib.simulate(JOBS, ROUTERS[0])


def test_a_run_that_the_first_edition_pickled_opens_whole():
    run = pickle.loads((Path(__file__).parents[1] / "released" / "run.pickle").read_bytes())
    assert (run.departure.tolist(), run.power(2), run.occupancy(2)) == ([5, 3, 6], 1, 3)
    assert (run.snapshot(2).rate.tolist(), run.threshold(2)) == ([0, 1, 0], 1.5)
    assert qlib.simulate(run.jobs, run.policy, engine="ciw").departure.tolist() == [5, 3, 6]


def test_a_small_shortfall_is_seen_late_on_the_clock():
    jobs = qlib.Jobs([480_000], [1], [1 - 3e-7])
    assert qlib.simulate(jobs, qlib.EarliestDeadlineFirst(1), engine="ciw").missed.all()


def test_the_generators_are_given_back_after_an_error():
    class Broken(qlib.RatePolicy):
        def rates(self, present, cap):
            return [-random.random()] * len(present)

    before = global_states()
    with pytest.raises(ValueError, match="negative"):
        qlib.simulate(JOBS, Broken())
    assert global_states() == before


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_ciw_replications_are_the_same_wherever_they_run(backend):
    def study():
        runs = qlib.replicate(JOBS, ROUTERS[1], replications=4, engine="ciw")
        return [(run.engine, run.pool.tolist(), run.records[-1].exit_date) for run in runs]

    with joblib.parallel_config(backend=backend, n_jobs=2):
        parallel = study()
    assert parallel == study()
    assert parallel[0] != parallel[1]


@pytest.mark.parametrize("engine", ["fast", "ciw"])
@pytest.mark.parametrize("policy", SCHEDULERS, ids=repr)
def test_a_run_can_be_pickled(engine, policy):
    run = qlib.simulate(JOBS, policy, engine=engine)
    rates = run.snapshot(9).rate
    assert np.array_equal(pickle.loads(pickle.dumps(run)).snapshot(9).rate, rates)


@pytest.mark.parametrize(
    ("policy", "power", "obstacle"),
    [
        (qlib.EarliestDeadlineFirst(1.5), 1, "not one whole number"),
        (qlib.LeastAttainedService(qlib.StepFunction([0, 1], [1, 2])), 1, "not one whole number"),
        (qlib.ProcessorSharing(1), 1, "RatePolicy"),
        (qlib.EqualSharing(1), 2, "power is not 1"),
    ],
    ids=repr,
)
def test_ciw_serves_what_the_fast_engine_cannot(policy, power, obstacle):
    jobs = qlib.Jobs([0], [1], power=power)
    assert qlib.simulate(jobs, policy).engine == "ciw"
    assert qlib.replicate(jobs, policy, replications=1)[0].engine == "ciw"
    with pytest.raises(ValueError, match=f"cannot serve {policy.name}, because .*{obstacle}"):
        qlib.simulate(jobs, policy, engine="fast")


def test_the_fast_engine_is_the_default_and_has_no_ciw_records():
    run = qlib.simulate(JOBS, qlib.EarliestDeadlineFirst(12.0))
    assert (run.engine, run.policy.servers) == ("fast", 12)
    with pytest.raises(AttributeError, match='engine="ciw"'):
        _ = run.records
    with pytest.raises(ValueError, match="engine must be"):
        qlib.simulate(JOBS, run.policy, engine="Ciw")


def test_a_layout_written_with_the_released_imports_runs_but_is_not_mistaken_for_its_parent():
    from qlib.simulation.engine import Layout
    from qlib.simulation.policy import stage

    class Slower(qlib.EqualSharing):
        def layout(self, jobs):
            return Layout([stage(jobs.service, 0.1)], [ciw.routing.Leave()], [10 * jobs.service])

    assert qlib.simulate(qlib.Jobs([0], [1]), Slower(1)).departure == [10]
    with pytest.raises(ValueError, match="slower has no Ciw model"):
        qlib.simulate(JOBS, Slower(1), engine="ciw")
    with pytest.raises(ValueError, match="slower cannot honour power"):
        qlib.simulate(qlib.Jobs([0], [1], power=2), Slower(1))
