"""Checks pass when they should, and above all fail when they should."""

import numpy as np
import pytest
from scipy import stats

import qlib
from qlib import check, output
from qlib.checks import CheckFailed


@pytest.fixture(scope="module")
def variances():
    """Estimates of a variance of power that is 0.5 * 2 = 1 in theory."""
    traffic, policy = qlib.Traffic(2, stats.expon()), qlib.EqualSharing(0.5)
    return qlib.replicate(traffic, policy, horizon=3000, measure=lambda r: r.power.var(after=20))


def test_the_right_theory_passes(variances):
    result = check.exact("variance", theory=1, samples=variances)
    assert result.passed
    assert result.low < 1 < result.high


@pytest.mark.parametrize("theory", [0.9, 1.1])
def test_a_theory_ten_percent_off_fails(variances, theory):
    with pytest.raises(CheckFailed, match=r"variance: .*outside the interval"):
        check.exact("variance", theory=theory, samples=variances)


def test_a_wide_interval_fails_though_it_holds_the_theory(variances):
    with pytest.raises(CheckFailed, match="too wide"):
        check.exact("variance", theory=1, samples=variances[:3])


def test_probabilities_and_zeros_have_absolute_widths():
    noise = np.tile([-1, 1], 16)
    assert check.exact("p", theory=0.02, samples=0.02 + 0.01 * noise, probability=True).passed
    assert check.exact("zero", theory=0, samples=0.05 * noise, scale=1).passed
    with pytest.raises(CheckFailed, match="too wide"):
        check.exact("p", theory=0.5, samples=0.5 + 0.02 * noise, probability=True)
    with pytest.raises(CheckFailed, match="too wide"):
        check.exact("zero", theory=0, samples=0.05 * noise)


def test_a_computed_value_needs_a_tight_tolerance():
    assert check.exact("x", theory=2, value=2 + 1e-10).passed
    with pytest.raises(CheckFailed, match="outside"):
        check.exact("x", theory=2, value=2 + 1e-8)
    with pytest.raises(CheckFailed, match="too wide"):
        check.exact("x", theory=2, value=2, tolerance=0.5)


def test_intervals_cover_at_their_stated_rate():
    samples = np.random.default_rng(0).normal(size=(2000, 5))
    misses = sum(not e.low <= 0 <= e.high for e in (check.estimate(s, risk=0.1) for s in samples))
    assert stats.binomtest(misses, 2000, 0.1).pvalue > 1e-4


def test_law_fails_on_one_wrong_probability():
    shares = np.random.default_rng(0).multinomial(10_000, [0.2, 0.3, 0.5], 32) / 10_000
    assert check.law("law", theory=[0.2, 0.3, 0.5], samples=shares).passed
    with pytest.raises(CheckFailed, match=r"theory 0\.22"):
        check.law("law", theory=[0.22, 0.3, 0.5], samples=shares)


def test_bound(variances):
    assert "slack" in check.bound("b", at_most=1, samples=variances).note
    assert check.bound("b", at_least=1, samples=variances).passed
    for wrong in ({"at_most": 0.9}, {"at_least": 1.1}):
        with pytest.raises(CheckFailed):
            check.bound("b", samples=variances, **wrong)


def test_limit_needs_a_small_and_falling_error():
    setting = {"theory": 1, "scales": [1, 10, 100], "allowance": 0.05}
    assert check.limit("l", samples=[1.3, 1.1, [1.01, 1.03]], **setting).estimate == 1.02
    for samples in ([1.3, 1.2, 1.1], [1.01, 1.02, 1.03]):
        with pytest.raises(CheckFailed):
            check.limit("l", samples=samples, **setting)


def test_a_bound_needs_an_interval_that_can_tell():
    with pytest.raises(CheckFailed, match="too wide to tell"):
        check.bound("x", at_most=1, samples=[50, 150, 100])
    with pytest.raises(CheckFailed, match="too wide to tell"):
        check.bound("x", at_least=99, samples=[50, 150, 100])
    near = 0.9 + 0.16 * np.tile([-1, 1], 16)  # the interval is 0.9 ± 0.14
    assert check.bound("a breach of 10% is ruled out", at_most=1, samples=near).passed
    with pytest.raises(CheckFailed, match="too wide to tell"):
        check.bound("it is not", at_most=0.92, samples=near)
    assert check.bound("wide but clear", at_most=1e5, samples=[50, 150, 100]).passed


def test_limit_heeds_every_scale_and_accepts_no_error():
    setting = {"theory": 0, "scales": [1, 2, 3], "allowance": 0.1}
    with pytest.raises(CheckFailed, match="has not fallen at 2"):
        check.limit("x", samples=[0.01, 500, 0.009], **setting)
    with pytest.raises(CheckFailed, match="has not fallen at 3"):
        check.limit("stuck", samples=[0.05, 0.05, 0.05], **setting)
    assert check.limit("x", samples=[0, 0, 0], **setting).passed
    assert check.limit("lucky at first", samples=[0.001, 0.12, 0.05], **setting).passed
    with pytest.raises(ValueError, match="must be numbers"):
        check.limit("x", samples=[1, np.nan, 0], **setting)


def test_a_measured_allowance_rejects_a_limit_that_is_two_percent_off():
    rng, scales = np.random.default_rng(0), [10, 100, 1000]
    samples = [1 + 3 / scale + rng.normal(0, 0.005, 20) for scale in scales]
    assert check.limit("l", theory=1, scales=scales, samples=samples, order=1).passed
    for wrong in (0.98, 1.02):
        with pytest.raises(CheckFailed):
            check.limit("l", theory=wrong, scales=scales, samples=samples, order=1)


def test_a_measured_allowance_cannot_excuse_an_error_that_stays_or_a_wide_interval():
    stuck = [np.linspace(4.99, 5.01, 32)] * 3
    with pytest.raises(ValueError, match="too close"):
        check.limit("l", theory=1, scales=[1, 2, 4], samples=stuck, order=1)
    with pytest.raises(CheckFailed):
        check.limit("l", theory=1, scales=[1, 3, 9], samples=stuck, order=1)
    with pytest.raises(CheckFailed, match="too wide"):
        check.limit("l", theory=1, scales=[1, 3, 9], samples=[[50, 51]] * 3, order=1)


@pytest.mark.parametrize("engine", ["ciw", "fast"])
def test_the_engines_are_compared_job_by_job(engine):
    jobs = qlib.Traffic(3, stats.expon(), sojourn=2).sample(30)
    run = qlib.simulate(jobs, qlib.LeastAttainedService(2), engine=engine)
    assert check.engines("same", run).engine == "both"
    run.departure[5] += 1e-6
    with pytest.raises(CheckFailed, match="estimate 1e-06"):
        check.engines("one job differs", run)


def test_a_row_says_which_engine_made_it(capsys):
    assert check.trace("t", value=1, equals=1, engine="fast").engine == "fast"
    assert capsys.readouterr().out.endswith("| fast engine\n")
    assert check.trace("t", value=1, equals=1).engine is None
    with pytest.raises(ValueError, match="engine must be"):
        check.trace("t", value=1, equals=1, engine="Ciw")


@pytest.mark.parametrize(
    ("relation", "good", "bad"), [("equals", 5, 5.1), ("at_most", 4, 6), ("at_least", 6, 4)]
)
def test_trace(relation, good, bad):
    assert check.trace("t", value=good, **{relation: 5}).passed
    with pytest.raises(CheckFailed):
        check.trace("t", value=bad, **{relation: 5})


def test_a_failure_is_recorded_and_its_claim_stays_text(monkeypatch):
    shown = []
    monkeypatch.setattr(output, "emit", lambda data, check: shown.append((data, check)))
    with pytest.raises(CheckFailed):
        check.trace("<b>a</b> & b", value=1, equals=2)
    [(data, record)] = shown
    assert "&lt;b&gt;a&lt;/b&gt; &amp; b" in data["text/html"]
    assert (record["kind"], record["passed"], record["theory"]) == ("trace", False, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: check.exact("x", theory=1, samples=[1]), "two or more"),
        (lambda: check.exact("x", theory=1, samples=[1, np.nan]), "finite"),
        (lambda: check.exact("x", theory=1), "samples, value"),
        (lambda: check.bound("x", at_most=np.inf, value=1), "finite"),
        (lambda: check.bound("x", at_most=1, at_least=0, value=1), "exactly one"),
        (lambda: check.limit("x", theory=1, scales=[1, 2], samples=[2, 1], allowance=1), "three"),
        (lambda: check.law("x", theory=[0.5, 0.5], samples=[[1], [1]]), "as long as theory"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
