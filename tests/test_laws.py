"""A law's samples, survival function, density and expectations describe the same law."""

import warnings

import ciw
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from qlib import JointLaw, MeasuredLaw
from qlib.laws import AccuracyWarning
from qlib.simulation.randomness import GlobalGenerators

LAWS = {
    "independent": JointLaw(stats.expon(), sojourn=stats.gamma(2)),
    "log-normal": JointLaw(stats.lognorm(1), sojourn=stats.lognorm(1), correlation=0.9),
    "opposed": JointLaw(stats.uniform(0, 2), sojourn=stats.expon(), correlation=-0.7),
    "laxity": JointLaw(stats.expon(), laxity=stats.expon(scale=2)),
    "correlated laxity": JointLaw(stats.gamma(2), laxity=stats.uniform(0.5, 2), correlation=0.8),
    "fixed service": JointLaw(1.0, laxity=stats.expon()),
    "fixed laxity": JointLaw(stats.expon(), laxity=1.0),
    "no deadline": JointLaw(stats.expon()),
    "measured": MeasuredLaw([1, 2, 0.5], [3, 1, 2]),
}


@pytest.mark.parametrize("name", LAWS)
def test_survival_and_expectation_match_samples(name):
    law, size = LAWS[name], 200_000
    service, sojourn = law.sample(size, np.random.default_rng(0))
    x, y = np.meshgrid([0, 0.4, 1, 2.5], [0, 0.7, 1, 3])
    share = ((service > x[..., None]) & (sojourn > y[..., None])).mean(axis=-1)
    assert_allclose(law.survival(x, y), share, atol=5 * 0.5 / size**0.5)
    least = np.minimum(service, sojourn)
    noise = 5 * least.std() / size**0.5  # zero if the minimum is constant, so allow for rounding
    assert law.expect(np.minimum) == pytest.approx(least.mean(), abs=noise, rel=1e-14)


@pytest.mark.parametrize("name", list(LAWS)[:5])
def test_density_is_the_mixed_derivative_of_survival(name):
    law, h = LAWS[name], 1e-3
    x, y = np.array([0.3, 0.8, 1.5]), np.array([1.1, 2.0, 3.2])
    corners = sum(i * j * law.survival(x + i * h, y + j * h) for i in (-1, 1) for j in (-1, 1))
    assert_allclose(law.density(x, y), corners / (2 * h) ** 2, rtol=1e-4)


def test_closed_forms():
    x, y = 0.5, 2.0
    by_hand = np.exp(-y) + 2 * np.exp(-y / 2) * (np.exp(-x / 2) - np.exp(-y / 2))
    assert LAWS["laxity"].survival(x, y) == pytest.approx(by_hand, rel=1e-10)
    law = LAWS["log-normal"]
    assert law.expect(np.multiply) == pytest.approx(np.exp(1.9), rel=1e-8)
    mean_least = integrate.quad(lambda u: law.survival(u, u), 0, np.inf)[0]
    assert mean_least == pytest.approx(1.357002, abs=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: JointLaw(stats.expon), "service must be a number or a frozen"),
        (lambda: JointLaw(stats.norm()), "service must not take negative"),
        (lambda: JointLaw(1, laxity=stats.expon(scale=-1)), "laxity .* invalid"),
        (lambda: JointLaw(1, sojourn=-1), "sojourn"),
        (lambda: JointLaw(1, sojourn=1, laxity=1), "not both"),
        (lambda: JointLaw(stats.expon(), sojourn=stats.expon(), correlation=1), "correlation"),
        (lambda: JointLaw(1, sojourn=stats.expon(), correlation=0.5), "correlation"),
        (lambda: LAWS["fixed laxity"].density(1, 2), "no density"),
        (lambda: MeasuredLaw([1, 2], [1]), "same number"),
        (lambda: MeasuredLaw([], []), "at least one"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_shifted_lattice_keeps_its_fraction(correlation):
    law = JointLaw(
        stats.poisson(2, loc=0.5), laxity=stats.binom(3, 0.5, loc=0.25), correlation=correlation
    )
    service, sojourn = law.sample(20_000, np.random.default_rng(0))
    assert np.all(service % 1 == 0.5)
    assert_allclose([service.mean(), sojourn.mean()], [2.5, 4.25], atol=0.05)


@pytest.mark.parametrize(
    ("service", "function"),
    [
        (stats.pareto(2.1), lambda s, t: s * s),
        (stats.pareto(0.9), lambda s, t: s),
        (stats.geom(0.3), lambda s, t: s),
        (stats.expon(), lambda s, t: s > 1),
    ],
)
def test_a_mean_that_the_quadrature_cannot_reach_comes_with_a_warning(service, function):
    with pytest.warns(AccuracyWarning, match="may be out"):
        JointLaw(service).expect(function)


def test_a_mean_that_it_can_reach_comes_with_none():
    with warnings.catch_warnings(action="error"):
        assert JointLaw(stats.pareto(4)).expect(lambda s, t: s * s) == pytest.approx(2)
        assert LAWS["log-normal"].expect(np.minimum) == pytest.approx(1.357002, rel=1e-4)
        assert LAWS["no deadline"].expect(np.maximum) == np.inf


@pytest.mark.parametrize(
    "given",
    [
        ciw.dists.Binomial(5, 0.3),
        ciw.dists.Deterministic(1.5),
        ciw.dists.Empirical([0.5, 0.5, 2.25]),
        ciw.dists.Erlang(2, 3),
        ciw.dists.Exponential(4),
        ciw.dists.Gamma(2, 0.7),
        ciw.dists.Geometric(0.3),
        ciw.dists.Lognormal(0.2, 0.5),
        ciw.dists.Normal(1, 2),
        ciw.dists.Pmf([2.5, 0.5], [0.25, 0.75]),
        ciw.dists.Poisson(3),
        ciw.dists.Triangular(1, 1.5, 4),
        ciw.dists.Uniform(1, 3),
        ciw.dists.Weibull(2, 1.5),
    ],
    ids=lambda law: type(law).__name__,
)
def test_ciws_distributions_mean_what_they_mean_in_ciw(given):
    with GlobalGenerators(0):
        theirs = [given.sample() for _ in range(4000)]
    ours = JointLaw(given).sample(4000, np.random.default_rng(0))[0]
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


def test_a_ciw_distribution_with_no_counterpart_is_refused_with_a_way_out():
    with pytest.raises(ValueError, match=r"service is Ciw's Sequential.*MeasuredLaw"):
        JointLaw(ciw.dists.Sequential([1, 2]))


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_scipys_random_variables_are_laws_too():
    new = JointLaw(
        stats.Uniform(a=0, b=2), laxity=stats.make_distribution(stats.gamma)(a=2), correlation=0.3
    )
    old = JointLaw(stats.uniform(0, 2), laxity=stats.gamma(2), correlation=0.3)
    for measure in (
        lambda law: law.survival(0.5, 2),
        lambda law: law.density(0.5, 2),
        lambda law: law.expect(np.multiply),
        lambda law: law.sample(5, np.random.default_rng(0)),
    ):
        assert_allclose(measure(new), measure(old), rtol=1e-6)
    drawn = JointLaw(stats.Uniform(a=1, b=2)).sample(2000, np.random.default_rng(0))[0]
    assert stats.kstest(drawn, stats.uniform(1, 1).cdf).pvalue > 1e-4


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_a_discrete_random_variable_has_steps():
    new, old = (JointLaw(law) for law in (stats.Binomial(n=5, p=0.3), stats.binom(5, 0.3)))
    assert_allclose(new.survival([0.5, 1, 1.5], 0), old.survival([0.5, 1, 1.5], 0))


def test_ciws_distributions_with_no_spread_and_their_subclasses():
    class Named(ciw.dists.Exponential):
        pass

    laws = (
        ciw.dists.Normal(2, 0),
        ciw.dists.Uniform(2, 2),
        ciw.dists.Lognormal(np.log(2), 0),
        Named(0.5),
    )
    assert_allclose([JointLaw(law).service.mean() for law in laws], 2)
