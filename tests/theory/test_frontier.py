"""The frontier of least laxity first, against reference values and laws solved by hand."""

import numpy as np
import pytest
from scipy import stats

from qlib import JointLaw, MeasuredLaw
from qlib.theory import frontier, sharing

LEVELS = np.array([0.01, 0.2, 1 / 3, 0.34, 0.5, 0.9, 0.999])
WAIT = (1 - LEVELS) / LEVELS


def test_reference_values():
    assert frontier.exponential([0.5, 0.2], 2) == pytest.approx([1.386294, -2], abs=5e-7)


def test_the_sign_changes_at_the_critical_level():
    delta = np.geomspace(1e-3, 1e3, 13)
    eta = sharing.critical_level(delta)
    assert frontier.exponential(eta, delta) == pytest.approx(0, abs=1e-9)
    assert np.all(frontier.exponential(eta * (1 - 1e-6), delta) < 0)
    assert np.all(frontier.exponential(eta * (1 + 1e-6), delta) > 0)


@pytest.mark.filterwarnings("error")
def test_edges_and_broadcasting():
    assert frontier.exponential(1, [0, 1e-300, 2]).tolist() == [0, np.inf, np.inf]
    assert frontier.exponential(0.25, [0, 1e-300]).tolist() == [-3, -3]
    assert frontier.exponential(LEVELS[:, None], [1, 2]).shape == (len(LEVELS), 2)
    assert isinstance(frontier.exponential(0.5, 2), float)
    assert isinstance(frontier.for_law(JointLaw(1, laxity=2), 0.5), float)


@pytest.mark.parametrize("mean", [1e-3, 1, 3600])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_only_the_mean_service_time_matters(mean, correlation):
    service, laxity = stats.gamma(4, scale=mean / 4), stats.expon(scale=2 * mean)
    found = frontier.for_law(JointLaw(service, laxity=laxity, correlation=correlation), LEVELS)
    assert found == pytest.approx(frontier.exponential(LEVELS, 2, mean), abs=1e-9 * mean)


def test_uniform_laxity():
    law = JointLaw(1, laxity=stats.uniform(0, 4))
    expected = np.where(WAIT < 2, 4 - np.sqrt(8 * WAIT), 2 - WAIT)
    assert frontier.for_law(law, LEVELS) == pytest.approx(expected, abs=1e-9)
    assert frontier.for_law(law, 1) == 4


def test_laxity_with_infinite_variance():
    law = JointLaw(1, laxity=stats.lomax(1.5))
    expected = np.where(WAIT < 2, (2 / WAIT) ** 2 - 1, 2 - WAIT)
    assert frontier.for_law(law, LEVELS) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_fixed_laxity():
    assert frontier.for_law(JointLaw(stats.expon(), laxity=2), LEVELS) == pytest.approx(2 - WAIT)


def test_a_law_given_by_its_sojourn():
    # For independent exponentials of means 1 and 3, the laxity exceeds x > 0 w.p. 0.75 exp(-x/3).
    law = JointLaw(stats.expon(), sojourn=stats.expon(scale=3))
    assert frontier.for_law(law, 0.5) == pytest.approx(3 * np.log(2.25), abs=1e-3)


def test_measured_pairs_with_an_infeasible_job():
    law = MeasuredLaw(service=[2, 1, 3], sojourn=[1, 3, 8])  # laxities -1, 2 and 5
    assert frontier.for_law(law, [0.2, 0.5, 0.8, 1]) == pytest.approx([-6, 0.5, 3.5, 5])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: frontier.exponential([0, 0.5], 2), "level must be above 0"),
        (lambda: frontier.exponential(0.5, -1), "deferability"),
        (lambda: frontier.exponential(0.5, 2, 0), "mean_service"),
        (lambda: frontier.for_law(stats.expon(), 0.5), "law must be"),
        (lambda: frontier.for_law(JointLaw(1), 0.5), "finite mean laxity"),
        (lambda: frontier.for_law(JointLaw(1, laxity=stats.lomax(1)), 0.5), "finite mean laxity"),
        (lambda: frontier.for_law(JointLaw(0, laxity=1), 0.5), "positive"),
        (lambda: frontier.for_law(JointLaw(1, laxity=stats.poisson(3)), 0.5), "discrete"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    ("level", "rate", "spread"), [(0.2, 200, 0.1231), (0.5, 300, 0.1155), (0.8, 400, 0.2046)]
)
def test_the_spread_against_its_closed_form_for_exponential_jobs(level, rate, spread):
    """The covariance is λ times the integral of P(W > t) exp(-ut), which is elementary."""
    law = JointLaw(stats.expon(), laxity=stats.expon(scale=2))
    assert frontier.spread(law, level, rate) == pytest.approx(spread, rel=2e-3)
    slower = JointLaw(stats.expon(scale=3), laxity=stats.expon(scale=6))
    assert frontier.spread(slower, level, rate / 3) == pytest.approx(3 * spread, rel=2e-3)
