"""Readers' rules, caps that move, and jobs of different powers."""

import math

import ciw
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qlib

TWO = qlib.Jobs([1.5, 1.5], [2, 2])


def rule(function, hold=None, **settings):
    class MyRule(qlib.RatePolicy):
        def rates(self, present, cap):
            return function(present, cap)

    if hold is not None:
        MyRule.review = lambda self, present, rates: hold
    return MyRule(**settings)


def test_a_rule_sees_each_job_and_the_cap_once_an_instant():
    seen = []

    def watch(present, cap):
        columns = "row", "remaining", "attained", "elapsed", "time_left", "laxity", "power"
        seen.append((present.time, cap, *(getattr(present, c).tolist() for c in columns)))
        return np.full(len(present), 0.5)

    jobs = qlib.Jobs([1, 0, 1], [9, 1, 9], [2, 9, 2], power=[2, 1, 3])
    qlib.simulate(jobs, rule(watch, servers=qlib.StepFunction([0, 2.5], [4, 3]), step=math.inf))
    assert [row[:2] for row in seen] == [(0, 4), (1, 4), (2, 4), (2.5, 3)]
    assert seen[1][2:] == (
        [1, 0, 2], [0.5, 9, 9], [0.5, 0, 0], [1, 0, 0], [8, 2, 2], [7.5, -7, -7], [1, 2, 3],
    )  # fmt: skip


@pytest.mark.parametrize("step", [0.4, 0.04, 1 / 60])
def test_a_rule_switches_at_most_a_step_late(step):
    policy = rule(lambda present, cap: present.elapsed >= 1.01, step=step)
    assert 0 < qlib.simulate(qlib.Jobs([0], [1]), policy).departure[0] - 2.01 <= step


def test_least_laxity_without_its_review_nears_the_exact_run_as_the_step_shrinks():
    jobs = qlib.Traffic(4, stats.expon(), laxity=stats.expon()).sample(15, 3)
    exact = qlib.simulate(jobs, qlib.CappedLeastLaxity(2)).attained
    for step in (0.1, 0.01, 0.002):
        policy = rule(
            lambda present, cap: present.in_order(present.laxity, cap), servers=2, step=step
        )
        assert 0 < abs(qlib.simulate(jobs, policy).attained - exact).mean() < step


def test_least_laxity_ratio_gives_large_and_small_jobs_the_same_share():
    """The share is C/ρ in a large overloaded system: Zeballos et al. (2019), Proposition 5."""
    jobs = qlib.Traffic(150, stats.expon(), laxity=stats.expon()).sample(30, 0)
    kept = jobs.arrived(8, 22)
    share = (qlib.simulate(jobs, qlib.LeastLaxityRatio(60)).attained / jobs.service)[kept]
    large = jobs.service[kept] > 1
    assert_allclose([share[large].mean(), share[~large].mean()], 60 / 150, atol=0.03)


def test_processor_sharing_agrees_with_ciws_own():
    jobs = qlib.Traffic(2.5, stats.expon()).sample(100, 0)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*np.diff(jobs.arrival, prepend=0), math.inf])],
        service_distributions=[ciw.dists.Sequential(list(jobs.service))],
        number_of_servers=[math.inf],
        ps_thresholds=[3],
    )
    stock = ciw.Simulation(network, node_class=ciw.PSNode)
    stock.simulate_until_max_time(math.inf)
    exits = [record.exit_date for record in sorted(stock.get_all_records())]
    assert_allclose(qlib.simulate(jobs, qlib.ProcessorSharing(3)).departure, exits)


def test_jobs_may_stay_past_their_deadlines():
    policy = qlib.ProcessorSharing(1)
    policy.leave_at_deadline = False
    run = qlib.simulate(qlib.Jobs([0, 0], [1, 1], [1, 3]), policy)
    assert (run.departure.tolist(), run.missed.tolist()) == ([2, 2], [True, False])


def test_a_rule_with_a_memory_starts_afresh_in_each_run():
    class SlowStart(qlib.RatePolicy):
        asked = 0

        def rates(self, present, cap):
            self.asked += 1
            return [self.asked > 1] * len(present)

    runs = qlib.replicate(qlib.Jobs([0], [1]), SlowStart(step=0.5), replications=2)
    assert [run.departure[0] for run in runs] == [1.5, 1.5]


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([-0.1, 0], "the rate -0.1 for the job in row 0 is negative"),
        ([0, math.nan], "the rate nan for the job in row 1 is NaN"),
        ([0, 1.2], "the rate 1.2 for the job in row 1 is above 1"),
        ([0, math.inf], "the rate inf for the job in row 1 is above 1"),
        ([1, 0.75], "the rates draw 1.75 in all, over the cap of 1.5"),
        ([1], "rates must return one rate for each of the 2 jobs present, not 1"),
        (0.5, "rates must return one rate .* not a single number"),
        ([[0.5], [0.5]], r"rates must return one rate .* shape \(2, 1\)"),
        (None, "rates must return numbers, not None"),
        (["1", "0"], "rates must return numbers"),
    ],
)
def test_impossible_rates_name_the_policy_and_the_time(answer, fault):
    with pytest.raises(ValueError, match=f"^my rule, at time 1.5: {fault}"):
        qlib.simulate(TWO, rule(lambda present, cap: answer, servers=1.5))


def test_the_cap_counts_power_not_jobs():
    with pytest.raises(ValueError, match="draw 3 in all, over the cap of 2"):
        qlib.simulate(qlib.Jobs([0], [1], power=3), rule(lambda present, cap: [1], servers=2))


def test_rates_that_are_out_by_rounding_are_accepted():
    policy = rule(lambda present, cap: [1 + 1e-15, -1e-17][: len(present)], servers=1)
    assert_allclose(qlib.simulate(TWO, policy).departure, [3.5, 5.5])


@pytest.mark.parametrize(
    ("policy", "fault"),
    [
        (rule(lambda present, cap: [0, 0], hold=-1), "review must return"),
        (rule(lambda present, cap: [0, 0], hold=math.nan), "review must return"),
        (rule(lambda present, cap: present.in_order([1, math.nan], cap)), "key must be"),
        (rule(lambda present, cap: present.in_order([1], cap)), "key must be"),
    ],
)
def test_other_faults_of_a_rule_name_it_too(policy, fault):
    with pytest.raises(ValueError, match=f"^my rule, at time 1.5: {fault}"):
        qlib.simulate(TWO, policy)


def test_a_rules_own_exception_keeps_its_type():
    with pytest.raises(ZeroDivisionError, match=r"raised by my rule, at time 1\.5"):
        qlib.simulate(TWO, rule(lambda present, cap: 1 / 0))


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (qlib.ProcessorSharing(0), "with servers=0"),
        (qlib.FirstComeFirstServed(qlib.StepFunction([0, 2], [1, 0])), "time 2: .* cap stays at 0"),
        (qlib.LeastLaxityRatio(qlib.StepFunction([0, 2], [1, 0])), "time 2: .* cap stays at 0"),
        (rule(lambda present, cap: [0, 0], step=math.inf), "gives no power"),
        (rule(lambda present, cap: [0, 0]), "never end at this pace"),
        (rule(lambda present, cap: 0.1 / (1 + present.elapsed) ** 2), "never end at this pace"),
        (rule(lambda present, cap: [1, 1], hold=0), "never end at this pace"),
    ],
)
def test_a_run_that_cannot_end_is_stopped_with_its_cause(policy, cause):
    with pytest.raises(ValueError, match=cause):
        qlib.simulate(TWO, policy)


def test_a_slow_run_that_will_end_is_let_be():
    run = qlib.simulate(qlib.Jobs([0], [1]), rule(lambda present, cap: [1], step=2e-5))
    assert run.departure[0] == pytest.approx(1)
    late = qlib.LeastLaxityRatio(qlib.StepFunction([0, 1e5], [0, 1]))
    assert qlib.simulate(qlib.Jobs([0], [1]), late).departure[0] == pytest.approx(1e5 + 1)
    dark = qlib.FirstComeFirstServed(qlib.StepFunction([0, 9], [1, 0]))
    assert qlib.simulate(TWO, dark).departure.tolist() == [3.5, 5.5]


@pytest.mark.parametrize(
    ("policy", "times", "drawn"),
    [
        (qlib.EqualSharing(0.5), [1, 3], [1.75, 0.25]),
        (qlib.ExactScheduling(), [1, 3], [1, 1]),
        (qlib.LaxityExpiring(0), [1, 2.5, 3.5], [0, 0.5, 3.5]),
        (qlib.FirstComeFirstServed(2), [1, 2], [2, 0.5]),
    ],
    ids=repr,
)
def test_each_job_draws_its_own_power(policy, times, drawn):
    run = qlib.simulate(qlib.Jobs([0, 0], [1, 2], [4, 4], power=[3, 0.5]), policy)
    assert_allclose(run.power(times), drawn)
    assert_allclose(run.attained, [1, 2])
    assert run.power.integral() == pytest.approx(4)


def test_the_threshold_follows_a_moving_cap():
    jobs = qlib.Jobs([0, 0], [9, 9], [5, 8])
    cap = qlib.StepFunction([0, 1, 2, 3, 4], [0.5, 1.5, 2, 3, 0])
    times = [0.5, 1.5, 2.5, 3.5, 4.5]
    run = qlib.simulate(jobs, qlib.EarliestDeadlineFirst(cap))
    assert_allclose(run.threshold(times), [4.5, 6.5, 5.5, math.inf, math.inf])
    laxity = qlib.simulate(jobs, qlib.CappedLeastLaxity(cap)).threshold(times[:2])
    assert_allclose(laxity, [-4.25, -2.25])


def test_rows_keep_their_powers():
    jobs = qlib.Jobs([0, 1, 2], [1, 1, 1], power=[1, 1.5, 0.5])
    assert jobs[1:].power.tolist() == [1.5, 0.5]
    assert qlib.Jobs([0, 1], [1, 1]).power.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qlib.Jobs([0, 1], [1, 1], power=[1, 0]), r"power\[1\] is 0"),
        (lambda: qlib.Jobs([0], [1], power=math.nan), "power must be finite and above 0"),
        (lambda: qlib.Jobs([0, 1], [1, 1], power=[1]), "power has length 1"),
        (lambda: qlib.Jobs([0], [1], power=["fast"]), "power must be numbers"),
        (lambda: qlib.ProcessorSharing("2"), "servers must be"),
        (lambda: qlib.ProcessorSharing(qlib.StepFunction([0, 8], [1, -1])), "-1 at time 8"),
        (lambda: qlib.ProcessorSharing(qlib.StepFunction([0], [[1, 1]])), "one number at each"),
        (lambda: qlib.LeastLaxityRatio(1, step=0), "step of least laxity ratio"),
        (lambda: qlib.simulate(TWO, qlib.CappedLeastLaxity(1)), "sojourn must be given"),
        (
            lambda: qlib.simulate(TWO, qlib.ProcessorSharing(qlib.StepFunction([8], [1]))),
            "from time 8 on, but a job arrives at 1.5",
        ),
        (
            lambda: qlib.simulate(qlib.Jobs([0], [1], power=2), qlib.LeastLoaded([1])),
            "least loaded cannot honour power",
        ),
        (
            lambda: qlib.simulate(
                qlib.Jobs([0, 1], [3, 1], [1e18] * 2), qlib.LeastLaxityFirst(0.5)
            ),
            "sojourn must end within",
        ),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
