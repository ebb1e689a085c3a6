import numpy as np
import pandas as pd
import pytest

import qlib
from qlib_logs import lot, read_sessions


def period(*rows, power_kw=10, **options):
    """Make a period from rows of (hours after a midnight, hours plugged in, kWh)."""
    arrival, stay, energy = np.transpose(rows)
    start = pd.Timestamp("2023-06-12") + pd.to_timedelta(arrival, unit="h")
    frame = pd.DataFrame({"start": start, "duration (h)": stay, "kWh": energy})
    frame["station"] = range(len(frame))
    return lot.Period(read_sessions(frame), power_kw, **options)


def summary(chosen, share=0.95, chargers=0):
    parts = lot.Smoothing(chosen), lot.Balancing(chosen, chargers), lot.Capping(chosen, share)
    return lot.findings(chosen, *parts)


def test_smoothing_two_cars_by_hand():
    found = lot.Smoothing(period((8, 4, 10), (8, 2, 10)))
    assert found.deferability == pytest.approx(2)
    assert found.at_once.peak_kw == pytest.approx(20)
    assert found.outcomes["exact scheduling"].peak_kw == pytest.approx(7.5)
    assert found.outcomes["equal sharing"].peak_kw == pytest.approx(20 / 3)
    assert found.outcomes["equal sharing"].late == 0.5
    assert found.safest.run.policy.name == "exact scheduling"


def test_one_car_draws_a_known_unbalanced_current():
    found = lot.Balancing(period((8, 4, 10)), voltage=250)
    assert found.free.mean == found.free.high == pytest.approx(40 / np.sqrt(3))


def test_back_to_back_stays_share_a_charger():
    rows = [(k * 7 / 60, 7 / 60, 1.1) for k in range(200) for _ in range(3)]
    chosen = period(*rows)
    found = lot.Balancing(chosen)
    assert found.chargers_a_phase == 1
    assert found.free.turned_away == 0
    assert lot.Smoothing(chosen).at_once.peak_kw == pytest.approx(30)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.9, 1.0])
def test_the_smallest_cap_is_the_one_that_a_full_scan_finds(share):
    caps = lot.Capping(lot.Period(qlib.jpl_week(), 7.2), share)
    for name, cap in caps.smallest.items():
        enough = [caps.delivered(name, c) >= caps.target - 1e-9 for c in range(cap + 1)]
        assert enough == [False] * cap + [True]


def test_a_share_out_of_reach_is_said_to_be():
    chosen = period((8, 1, 40), (9, 1, 40))
    caps = lot.Capping(chosen, 0.9)
    assert (caps.reachable, caps.target) == pytest.approx((0.25, 0.225))
    text = summary(chosen, 0.9)
    for phrase in ("No cap delivers 90%", "at least 40 kW", "no room to wait", "does not lower"):
        assert phrase in text


def test_too_few_chargers_are_said_to_be():
    text = summary(period(*[(8 + k / 10, 5, 10) for k in range(6)]), chargers=1)
    assert "turn away 50% of the cars; the log needs 2 a phase" in text


def test_a_long_log_is_cut_to_its_busiest_days():
    rows = [(24 * day + 8, 4, kwh) for day, kwh in enumerate([5, 5, 30, 20, 5, 25])]
    chosen = period(*rows, max_sessions=2)
    assert str(chosen) == "2 sessions from 14 June 2023 to 15 June 2023"
    assert "busiest stretch of 6 sessions" in summary(chosen)
    assert len(period((8, 1, 5), (9, 1, 6), max_sessions=1).jobs) == 2  # a day is never split
    assert period((8, 1, 5), (24 * 366, 1, 6)).energy_kwh == 6


def test_options_from_a_command_line(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("start,end,kWh\n03/04/2023 08:00,03/04/2023 09:00,5\n")
    with pytest.raises(ValueError, match=r"dayfirst=True.*-p name value"):
        lot.open_log(str(path), dayfirst="")
    for text, month in (("true", 4), ("False", 3)):
        assert lot.open_log(str(path), dayfirst=text).table["arrival"][0].month == month
    with pytest.raises(ValueError, match="set sessions"):
        lot.open_log("", timezone="Europe/Paris")
