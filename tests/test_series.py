"""Time averages, against values worked by hand."""

import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import qlib
from qlib import PiecewiseLinear, StepFunction


def test_statistics_weigh_by_time_and_ignore_instants():
    f = StepFunction([0, 1, 1, 4], [2, 99, 6, 0], end=5)
    assert f([0, 1, 4, 50]).tolist() == [2, 6, 0, 0]
    assert_allclose([f.mean(), f.var(), f.max(), f.integral()], [4, 6.4, 6, 20])
    assert f.mean(after=0.5, before=2) == pytest.approx(14 / 3)
    assert_allclose(f.cdf([-1, 0, 2, 7]), [0, 0.2, 0.4, 1])
    assert_allclose(f.pmf([0, 1, 6]), [0.2, 0, 0.6])


def test_averages_stop_at_the_end_and_the_integral_does_not():
    f = StepFunction.from_intervals([0, 1], [10, 2], end=2)
    assert_allclose([f.mean(), f.integral()], [1.5, 11])


def test_groups_make_columns():
    f = StepFunction.from_intervals([0, 1], [4, 2], group=[2, 0], groups=4)
    assert f(1.5).tolist() == [1, 0, 1, 0]
    assert_allclose(f.mean(), [0.25, 0, 1, 0])


def test_a_linear_mean_skips_infinite_stretches():
    f = PiecewiseLinear([0, 1, 3], [np.inf, 4, np.nan], [0, -1, 0], end=5)
    assert f.mean() == 3
    assert f.mean(after=2) == 2.5
    assert np.isnan(f.mean(before=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: StepFunction([0, 2], [1, 0]).mean(after=3), "must enclose some time"),
        (lambda: StepFunction([0, 2], [1, 0])(-1), "time"),
        (lambda: StepFunction([2, 0], [1, 0]), "increasing"),
        (lambda: StepFunction.from_intervals([2], [1]), "start <= stop"),
        (lambda: StepFunction.from_intervals([0], [1], group=[-1]), "group"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("engine", ["fast", "ciw"])
def test_a_value_that_is_out_by_rounding_is_still_found(engine):
    power = qlib.simulate(
        qlib.Jobs([0, 0, 0], [1, 1, 1]), qlib.EqualSharing(0.1), engine=engine
    ).power
    assert (power.cdf(0.3), power.pmf(0.3), power.cdf(0.3 - 1e-9), power.pmf(0.2)) == (1, 1, 0, 0)


def test_an_average_of_mostly_empty_time_warns_unless_it_was_asked_for():
    jobs = qlib.Jobs([472222, 472223], [3, 2], [6, 2.5])
    run = qlib.simulate(jobs, qlib.FirstComeFirstServed(1))
    averages = run.power.mean, run.power.map(abs).var, run.occupancy.mean, run.threshold.mean
    for average in (*averages, lambda: run.power.cdf(0), lambda: run.power.pmf(0)):
        with pytest.warns(UserWarning, match="after=472222 "):
            average()
    with warnings.catch_warnings(action="error"):
        assert run.power.mean(after=472222) == 1
        assert run.power.mean(after=0) < 1e-4
        assert (run.power.max(), run.power.integral()) == (1, pytest.approx(3.5))
        assert qlib.simulate(qlib.Jobs([23], [1]), run.policy).power.mean() == 1 / 24


def test_matplotlib_puts_hours_on_the_horizontal_axis():
    (line,) = Figure().subplots().plot(StepFunction([0, 2.5, 7], [1, 3, 0]))
    assert line.get_xydata().tolist() == [[0, 1], [2.5, 3], [7, 0]]


def test_an_overlap_of_one_rounding_error_is_no_peak():
    assert StepFunction.from_intervals([0, 0.3], [0.1 + 0.2, 1]).max() == 1
    jobs = qlib.Jobs(*np.array([[1, 0, 5], [5, 2, 5], [8, 4, 7]]) * (1 / 3))
    assert qlib.simulate(jobs, qlib.LaxityExpiring(0.5)).power.max() == 1.5
