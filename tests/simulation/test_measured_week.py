"""The measured week, against figures that were computed independently."""

import numpy as np
import pytest

import qlib
from qlib.theory import phases

WEEK = qlib.jpl_week()
JOBS = WEEK.jobs(power_kw=7.2)


def mean_amperes(pools):
    return pools.map(lambda x: phases.negative_sequence(x, 7200 / 230)).mean()


@pytest.mark.parametrize(
    ("policy", "acn_sim_kwh"),
    [
        (qlib.EarliestDeadlineFirst, 5511),
        (qlib.FirstComeFirstServed, 5360),
        (qlib.LastComeFirstServed, 5205),
    ],
)
def test_energy_with_twelve_servers(policy, acn_sim_kwh):
    delivered = 7.2 * qlib.simulate(JOBS, policy(12)).attained.sum()
    assert delivered == pytest.approx(acn_sim_kwh, rel=0.002)


def test_imbalance_as_parked():
    stop = JOBS.arrival + JOBS.service
    pools = qlib.StepFunction.from_intervals(JOBS.arrival, stop, group=WEEK.phase, end=120)
    assert mean_amperes(pools) == pytest.approx(26.2, abs=0.05)


@pytest.mark.parametrize(("policy", "amperes"), [(qlib.FreeSpaces, 26.3), (qlib.LeastLoaded, 15.5)])
def test_imbalance_over_draws(policy, amperes):
    runs = qlib.replicate(JOBS, policy([16] * 3), replications=300)
    found = qlib.check.estimate([mean_amperes(run.pools) for run in runs])
    assert found.low < amperes < found.high
    assert found.half_width < 0.02 * amperes
    assert np.all([run.power.max() == 42 and not run.blocked.any() for run in runs])


@pytest.mark.parametrize("power_kw", [1e-3, 1e-7])
def test_least_attained_service_in_ciw_copes_with_very_long_jobs(power_kw):
    jobs = qlib.jpl_week().jobs(power_kw)[:100]
    assert qlib.check.engines("long", qlib.simulate(jobs, qlib.LeastAttainedService(4))).passed
