"""A chapter about overload, given an underload, says what happens there and goes on."""

import pytest
from scipy import stats

import qlib
from qlib.underload import overloading_rate

LAW = qlib.JointLaw(stats.expon(), sojourn=stats.expon())  # the load is half of the rate


def test_an_overload_is_left_alone_in_silence(capsys):
    assert overloading_rate(21, LAW, qlib.EarliestDeadlineFirst(10)) == 21
    assert not capsys.readouterr().out


@pytest.mark.parametrize("rate", [0.01, 12, 19.99])
def test_an_underload_is_shown_and_checked(capsys, rate):
    assert overloading_rate(rate, LAW, qlib.LastComeFirstServed(10)) == pytest.approx(32)
    shown = capsys.readouterr().out
    assert "the lot is in underload" in shown
    assert "pass | bound" in shown


def test_a_policy_that_wastes_a_server_fails_the_check():
    class Wasteful(qlib.LastComeFirstServed):
        def layout(self, jobs):
            return qlib.LastComeFirstServed(self.servers - 1).layout(jobs)

    with pytest.raises(qlib.check.CheckFailed):
        overloading_rate(18, LAW, Wasteful(10))
