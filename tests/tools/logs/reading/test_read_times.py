import datetime as dt

import numpy as np
import pandas as pd
import pytest

EPOCH = dt.datetime(1970, 1, 1)


def log(*rows, header="start,end,kWh"):
    return "\n".join([header, *(f"{row},5" for row in rows)]) + "\n"


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S+02:00",
        "%Y-%m-%d %H:%M:%S -0700",
        "%Y-%m-%dT%H:%M+02:00[Europe/Paris]",
        "%Y/%m/%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M",
        "%m/%d/%Y %I:%M %p",
        "%m/%d/%y, %I:%M:%S\u202f%p",
        "%m/%d/%Y %H:%M PDT",
        "%d/%m/%Y %Hh%M",
        "%d.%m.%y %H.%M",
        "%d.%m.%Y, %H:%M Uhr",
        "%d-%m-%Y %H:%M:%S",
        "%H:%M %d/%m/%Y",
        "%d-%b-%y %H:%M",
        "%d juin %Y à %H:%M",
        "%d de junio de %Y %H:%M",
        "Mo., %d. Juni %Y %H:%M",
        "%B %d, %Y at %I:%M%p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%A, %d-%b-%y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S %Y",
        "%a %b %d %H:%M:%S CEST %Y",
        "%a %b %d %Y %H:%M:%S GMT+0200 (Central European Summer Time)",
    ],
)
def test_ways_to_write_a_time(lot, form):
    sessions = lot.check(lot.text(row=lambda s, e, h, k: f'"{s:{form}}","{e:{form}}",{k}'))
    assert tuple(sessions.table["local_arrival"]) == lot.starts


@pytest.mark.parametrize(
    "count",
    [
        lambda t: int((t - EPOCH).total_seconds()),
        lambda t: int((t - EPOCH).total_seconds()) * 1000,
        lambda t: round((t - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1), 8),
    ],
)
def test_times_as_numbers(lot, count):
    text = lot.text(row=lambda s, e, h, k: f"{count(s)},{count(e)},{k}")
    for source in (text, pd.read_csv(lot.write(text))):
        assert tuple(lot.check(source).table["local_arrival"]) == lot.starts


def test_random_times_come_back_exactly(lot):
    seconds = np.sort(np.random.default_rng(0).integers(1.3e9, 2e9, 2000))
    starts = pd.to_datetime(seconds, unit="s")
    forms = ["%Y-%m-%d %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %B %Y %H:%M:%S", "%b %d %y %H:%M:%S"]
    rows = [f"{t:{forms[i % 4]}},1:00" for i, t in enumerate(starts)]
    table = lot.read(log(*rows, header="start,duration,kWh")).table
    assert table["arrival"].tolist() == starts.tolist()


@pytest.mark.parametrize("mark", "/.-")
def test_an_open_day_order_is_asked_for(lot, mark):
    text = log("02/03/2023 08:00,02/03/2023 09:00", "04/03/2023 08:00,04/03/2023 09:00")
    text = text.replace("/", mark)
    lot.refuse(text, "day or the month come first.*02/03/2023 on line 2.*dayfirst")
    assert lot.read(text, dayfirst=True).jobs().arrival[1] == 48
    assert lot.read(text, dayfirst=False).jobs().arrival[1] == 59 * 24


def test_one_date_in_either_column_settles_the_order(lot):
    sessions = lot.read(
        log("11/03/2023 08:00,11/03/2023 09:00", "12/03/2023 22:00,13/03/2023 06:00")
    )
    assert sessions.jobs().arrival[1] == 38


def test_one_mistyped_date_does_not_settle_the_order(lot):
    rows = [f"03/{day}/2023 08:00,03/{day}/2023 09:00" for day in range(1, 13)]
    lot.refuse(log(*rows, "31/03/2023 08:00,"), "dayfirst")


def test_both_orders_in_one_log(lot):
    text = log(*(f"{d}/2023 08:00,{d}/2023 09:00" for d in ("13/03", "03/14", "15/03")))
    lot.refuse(text, "day first .*line 2.* month first .*line 3")
    assert lot.read(text, dayfirst=True).report.set_aside["line"].tolist() == [3]


def test_two_digit_years_that_may_come_first(lot):
    text = lot.text(row=lambda s, e, h, k: f"{s:%y-%m-%d %R},{e:%y-%m-%d %R},{k}")
    lot.refuse(text, "year come first or last.*yearfirst")
    lot.check(text, yearfirst=True)


def test_dates_that_a_spreadsheet_half_converted(lot):
    days = ("2023-11-06", "2023-12-06", "13/06/2023", "14/06/2023")
    lot.refuse(log(*(f"{day} 08:00,{day} 09:00" for day in days)), "swapped the day and the month")


def test_a_twelve_hour_clock_without_am_and_pm(lot):
    stays = [
        ("8:00", "11:00"),
        ("7:00", "12:30"),
        ("9:00", "10:00"),
        ("9:00", "5:00"),
        ("8:30", "4:00"),
    ]
    lot.refuse(log(*(f"2023-06-12 {a},2023-06-12 {b}" for a, b in stays)), "12-hour clock")


def test_midnight_written_as_24(lot):
    assert lot.read(log("2023-06-12 20:00,2023-06-12 24:00")).jobs().sojourn[0] == 4


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("start,end", "2023-10-28T22:00+02:00,2023-10-29T06:00+01:00", {}),
        ("start,end", "2023-10-28 22:00 CEST,2023-10-29 06:00 CET", {}),
        ("start,end", "2023-10-28 22:00,2023-10-29 06:00", {"timezone": "europe/paris"}),
        (
            "start (UTC),end (UTC)",
            "2023-10-28 20:00,2023-10-29 05:00",
            {"timezone": "Europe/Paris"},
        ),
        ("start,end,time zone", "2023-10-28 22:00,2023-10-29 06:00,Europe/Paris", {}),
        (
            "start,start time zone,end,end time zone",
            "2023-10-28 22:00,MDT,2023-10-29 06:00,MST",
            {},
        ),
        ("start,end,duration", "2023-10-28 22:00,2023-10-29 06:00,9:00:00", {}),
        ("start,end", "2023-10-28 22:00 IST,2023-10-29 06:00 GMT", {"timezone": "Europe/Dublin"}),
    ],
)
def test_the_night_the_clocks_go_back_has_an_extra_hour(lot, header, row, options):
    sessions = lot.read(log(row, header=header + ",kWh"), **options)
    assert sessions.jobs().sojourn[0] == 9
    assert sessions.between("2023-10-28", "2023-10-28").jobs().arrival[0] == 22


def test_a_log_without_a_zone_says_so(lot):
    assert "no time zone" in lot.check(lot.text()).report.notes[0]


def test_skipped_and_repeated_hours(lot):
    rows = [
        "2023-03-25 22:00,2023-03-26 06:00,",
        "2023-03-26 02:30,2023-03-26 06:00,",
        "2023-10-29 02:30,2023-10-29 06:00,",
        "2023-10-29 02:30,2023-10-29 06:00,3:30",
        "2023-10-29 02:40,2023-10-29 02:10,",
    ]
    sessions = lot.read(log(*rows, header="start,end,duration,kWh"), timezone="Europe/Berlin")
    assert sessions.jobs().sojourn.tolist() == [7, 0.5, 3.5]
    skipped, repeated = sessions.report.set_aside["reason"]
    assert "skipped" in skipped and "repeated" in repeated


def test_a_time_without_a_zone_among_times_with_one(lot):
    text = log(*(f"2023-06-12T0{h}:00Z,2023-06-12T09:00{z}" for h, z in enumerate(["Z", "Z", ""])))
    assert "set timezone" in lot.read(text).report.set_aside["reason"][0]
    assert lot.read(text, timezone="Europe/London").jobs().sojourn.tolist() == [9, 8, 6]


def test_zones_that_are_not_known(lot):
    rows = ["2023-06-12 08:00,2023-06-12 09:00,Here", "2023-06-12 10:00,2023-06-12 11:00,There"]
    lot.refuse(log(*rows, header="start,end,timezone,kWh"), "set timezone")
