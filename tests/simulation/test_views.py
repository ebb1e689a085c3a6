"""Jobs, runs and functions of time as tables, plots and summaries."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

import qlib

JOBS = qlib.Jobs([1, 0], [2, 3], [2, 3.5])


def drawn(function, *window):
    return [line.get_xydata() for line in function.plot(*window, ax=Figure().subplots()).lines]


@pytest.mark.parametrize("engine", ["ciw", "fast"])
def test_a_run_has_a_row_for_each_job_in_the_order_of_the_table(engine):
    frame = qlib.simulate(JOBS, qlib.EarliestDeadlineFirst(1), engine=engine).to_frame()
    assert frame.to_dict("list") == {
        **{"arrival": [1, 0], "service": [2, 3], "sojourn": [2, 3.5], "deadline": [3, 3.5]},
        **{"laxity": [0, 0.5], "power": [1, 1]},
        **{"attained": [2, 1.5], "departure": [3, 3.5], "missed": [False, True]},
    }


def test_a_routed_run_has_pools_and_editing_its_frame_changes_nothing():
    run = qlib.simulate(JOBS, qlib.FreeSpaces([1]))
    frame = run.to_frame()
    assert frame[["pool", "blocked"]].to_dict("list") == {"pool": [-1, 0], "blocked": [True, False]}
    frame.loc[1, ["attained", "service"]] = 9
    assert run.attained[1] == JOBS.service[1] == 3


def test_steps_are_drawn_against_time_with_a_line_for_each_column():
    steps = qlib.StepFunction([0, 2, 5], [[1, 0], [3, math.inf], [7, 7]], end=4)
    first, second = drawn(steps)
    assert_array_equal(first, [[0, 1], [2, 1], [2, 3], [4, 3]])
    assert_array_equal(second[:, 1], [0, 0, np.nan, np.nan])
    assert_array_equal(drawn(steps, 3, 6)[0], [[3, 3], [5, 3], [5, 7], [6, 7]])
    with pytest.raises(ValueError, match="must enclose some time"):
        drawn(steps, 3, 1)


def test_the_last_step_of_a_cap_is_visible():
    (line,) = drawn(qlib.StepFunction([0, 8, 18], [20, 6, 30]))
    assert line[-1, 0] > line[-2, 0] == 18 and line[-1, 1] == 30


def test_a_sloping_function_is_drawn_with_its_jumps():
    (line,) = drawn(qlib.PiecewiseLinear([0, 2], [2, 2], [-1, -1], end=3))
    assert_array_equal(line, [[0, 2], [2, 0], [2, 2], [3, 1]])


def test_a_run_is_drawn_from_its_first_arrival_if_its_clock_started_long_before():
    run = qlib.simulate(qlib.Jobs([472222, 472223], [3, 2]), qlib.LastComeFirstServed(1))
    power, present = run.plot(axes=Figure().subplots(2))
    assert [line.get_label() for line in power.lines] == ["power", "cap"]
    assert power.get_xlim() == (472222, 472227) and present.lines[0].get_ydata().max() == 2
    assert "mean 1, peak 1" in run._repr_html_()
    with pytest.raises(ValueError, match="two Matplotlib axes"):
        run.plot(axes=power)


def test_with_no_axes_pyplot_makes_one_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    run = qlib.simulate(JOBS, qlib.LeastLoaded([1, 1]))
    figures = {run.plot()[0].figure, run.pools.plot().figure}
    assert len(figures) == len(pyplot.get_fignums()) == 2
    pyplot.close("all")


def test_a_summary_is_short_and_keeps_a_policys_name_as_text():
    class Named(qlib.EarliestDeadlineFirst):
        name = r"<b>$\oops$</b>"

    run = qlib.simulate(JOBS, Named(1))
    html = run._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html and "3.5, 70.0% of that wanted" in html
    run.plot(axes=Figure().subplots(2))[0].figure.draw_without_rendering()
    many = qlib.Traffic(100, 1.0).sample(100)
    assert "no deadlines" in many._repr_html_() and len(many._repr_html_()) < 2000


@pytest.mark.parametrize("jobs", [qlib.Jobs([], []), qlib.Jobs([0], [0]), qlib.Jobs([5], [0], [0])])
def test_a_run_in_which_nothing_happens_has_all_its_views(jobs):
    run = qlib.simulate(jobs, qlib.FirstComeFirstServed(math.inf))
    assert len(run.to_frame()) == len(jobs)
    assert all("<table" in each._repr_html_() for each in (jobs, run, run.power, run.threshold))
    assert not run.plot(axes=Figure().subplots(2))[0].lines[0].get_ydata().any()
