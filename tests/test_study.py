"""Checks lengthen their runs, say when they cannot decide, and still fail on a disagreement."""

import numpy as np
import pytest
from scipy import stats

import qlib
from qlib import budget, check


def means(draws):
    """Return 32 means of a unit exponential. About 10,000 draws in all make a narrow interval."""
    return np.random.default_rng(0).exponential(size=(32, int(draws))).mean(axis=1)


def costing(draws):
    """Return the cost at which the budget allows just `draws`."""
    return budget.SECONDS / draws


def tried(theory, first, most):
    lengths = []
    for draws in qlib.lengths(first, costing(most)):
        lengths.append(draws)
        check.exact("the mean", theory=theory, samples=means(draws))
    return lengths


def test_runs_that_are_long_enough_are_made_once(capsys):
    assert tried(1, first=2000, most=1e5) == [2000]
    assert capsys.readouterr().out.startswith("pass | ")


def test_short_runs_grow_and_only_the_last_row_is_shown(capsys):
    lengths = tried(1, first=5, most=1e5)
    assert len(lengths) > 1 and lengths == sorted(lengths) and lengths[-1] < 5000
    (row,) = capsys.readouterr().out.splitlines()
    assert row.startswith("pass | ") and "times as long as at first" in row


def test_a_first_length_over_the_budget_is_cut_and_the_row_says_so(capsys):
    assert tried(1, first=1e9, most=2000) == [pytest.approx(2000)]
    assert "the budget cut the runs" in capsys.readouterr().out


def test_what_the_budget_cannot_decide_is_not_tested_and_a_larger_one_decides(capsys, monkeypatch):
    assert tried(1, first=5, most=30) == [5]  # 30 would not do either, so it is not tried
    (row,) = capsys.readouterr().out.splitlines()
    assert row.startswith("not tested here | ") and "over the budget" in row
    monkeypatch.setenv("QLIB_BUDGET", "100")
    tried(1, first=5, most=30)
    assert capsys.readouterr().out.startswith("pass | ")


@pytest.mark.parametrize(("theory", "first", "most"), [(1.1, 5, 1e5), (1.1, 2000, 1e5), (3, 5, 5)])
def test_a_disagreement_fails_however_long_the_runs(theory, first, most):
    with pytest.raises(check.CheckFailed, match="outside the interval"):
        tried(theory, first, most)


def test_a_disagreement_is_not_retried():
    lengths = []
    with pytest.raises(check.CheckFailed):
        for draws in qlib.lengths(2000, costing(1e6)):
            lengths.append(draws)
            check.exact("the mean", theory=1.1, samples=means(draws))
    assert lengths == [2000]


def test_an_undecided_check_does_not_hide_a_failed_one():
    with pytest.raises(check.CheckFailed, match="wrong"):
        for draws in qlib.lengths(5, costing(5)):
            check.exact("undecided", theory=1, samples=means(draws))
            check.trace("wrong", value=2, equals=1)


def test_a_law_fails_on_one_wrong_probability_beside_an_undecided_one():
    rows = np.random.default_rng(0).normal([0.3, 0.5], [0.2, 0.001], (32, 2))
    with pytest.raises(check.CheckFailed, match="outside"):
        for _ in qlib.lengths(1, costing(1)):
            check.law("two shares", theory=[0.3, 0.51], samples=rows)


@pytest.mark.parametrize(
    ("value", "outcome"), [(0.09, "pass"), (0.12, "not tested here"), (0.2, "FAIL")]
)
def test_a_limit_is_undecided_only_if_noise_could_explain_its_excess(capsys, value, outcome):
    options = {"scales": [1, 10, 100], "samples": [1, 0.5, value], "allowance": 0.1, "noise": 0.05}
    try:
        for _ in qlib.lengths(1, costing(1)):
            check.limit("a limit", theory=0, **options)
    except check.CheckFailed:
        assert outcome == "FAIL"
    assert capsys.readouterr().out.startswith(outcome)


def test_a_clear_bound_needs_the_whole_interval(capsys):
    for draws in qlib.lengths(5, costing(1e5)):
        check.bound("below 1.1", at_most=1.1, samples=means(draws), clearly=True)
    assert check.estimate(means(draws)).high < 1.1 < check.estimate(means(5)).high
    for draws in qlib.lengths(5, costing(1e4)):
        check.bound("below 1", at_most=1, samples=means(draws), clearly=True)
    assert capsys.readouterr().out.splitlines()[-1].startswith("not tested here")


@pytest.mark.parametrize(
    ("options", "why"),
    [({"least": 30}, "3 times the budget"), ({"unless": "too rare"}, "too rare")],
)
def test_a_loop_that_cannot_start_gives_one_row(capsys, options, why):
    assert not list(qlib.lengths(5, costing(10), claim="a claim", engine="ciw", **options))
    (row,) = capsys.readouterr().out.splitlines()
    assert row.startswith("not tested here | a claim | ") and row.endswith(f"{why} | Ciw")


def test_leaving_a_loop_early_shows_its_rows_and_restores_plain_checks(capsys):
    for _ in qlib.lengths(1, costing(1)):
        check.trace("wrong", value=2, equals=1)
        break
    assert capsys.readouterr().out.startswith("FAIL | ")
    with pytest.raises(check.CheckFailed, match="too wide"):
        check.exact("short", theory=1, samples=means(5))


def test_a_study_keeps_its_longest_runs_for_the_next_cell():
    made = []
    study = qlib.Study(lambda draws: made.append(draws) or means(draws), 5, costing(1e5))
    for _ in range(2):
        for samples in study:
            check.exact("the mean", theory=1, samples=samples)
    assert made[0] == 5 and made[-1] == study.length and len(made) == len(set(made))


def test_a_study_of_replications_starts_as_replicate_does():
    traffic, policy = qlib.Traffic(2, stats.expon()), qlib.EqualSharing(1)
    options = {"horizon": 20, "seed": 3, "replications": 4, "measure": lambda run: len(run.jobs)}
    study = qlib.Study.replicating(traffic, policy, **options)
    assert study.runs == qlib.replicate(traffic, policy, **options)


def test_a_reduced_size_is_announced_and_grows_with_the_budget(capsys, monkeypatch):
    assert budget.reduced("the lot", 500, most=0.2) == 1
    assert "the lot is 1, not 500" in capsys.readouterr().out
    monkeypatch.setenv("QLIB_BUDGET", "10")
    assert budget.reduced("the lot", 500, most=50) == 500
    assert not capsys.readouterr().out
    monkeypatch.setenv("QLIB_BUDGET", "lots")
    with pytest.raises(ValueError, match="QLIB_BUDGET must be a number"):
        budget.reduced("the lot", 500, most=50)
