import contextlib
import random

import pytest

from qlib_logs import LogWarning

START, END = "2023-06-16 08:00", "2023-06-16 09:00"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f",{END},5", "no start time"),
        (f"{START},NULL,5", "no end time"),
        (f"2023-02-29 08:00,{END},5", "start is not a valid date"),
        (f"{START},2023-06-16 25:00,5", "end is not a valid date"),
        (f"2023-06-16,{END},5", "no valid time of day"),
        (f"2000-01-01 00:03,{END},5", "placeholder"),
        (f"{START},0001-01-01 00:00,5", "placeholder"),
        (f"{START},9999-12-31 23:59,5", "placeholder"),
        (f"{END},{START},5", "ends before it starts"),
        (f"{START},{START},5", "ends as it starts"),
        (f"{START},2023-08-01 08:00,5", "over 30 days"),
        (f"{START},{END},", "no energy"),
        (f"{START},{END},5 kW", "energy cannot be read"),
        (f"{START},{END},inf", "energy cannot be read"),
        (f"{START},{END},−5", "negative"),
        (f"{START},{END},0.0", "no energy was delivered"),
        (f"{START},{END},401", "more energy than a charger"),
        (f"{START},{END},1e999", "more energy than a charger"),
        (f"{START},2023-06-17 08:00,5000", "more than a battery holds"),
        (f"{START},{END},5,5", "more cells than the header"),
        (f'{START},"{END},5', "quotation mark"),
        ("Total,,99", "start is not a valid date"),
        ("start,end,kWh", "start is not a valid date"),
    ],
)
def test_an_unusable_row_is_set_aside_with_its_line_and_reason(lot, row, reason):
    lines = lot.text().splitlines()
    lines[3:3] = ["", row]
    with pytest.warns(LogWarning, match="Set aside line 5"):
        aside = lot.check("\n".join(lines)).report.set_aside
    assert aside["line"].tolist() == [5]
    assert reason in aside["reason"][0]


def test_the_limits_of_plausibility_are_options(lot):
    text = lot.text() + f"{START},{END},900\n{START},2023-08-01 08:00,5\n"
    assert len(lot.read(text, max_power_kw=1000, max_stay_days=60)) == 7


def test_lines_stay_right_after_cells_of_several_lines(lot):
    text = lot.text("note,start,end,kWh", lambda s, e, h, k: f'"one,\ntwo ""2""",{s},{e},{k}')
    sessions = lot.check(text + "x,,,5\n")
    assert sessions.table["line"].tolist() == [2, 4, 6, 8, 10]
    assert sessions.report.set_aside["line"].tolist() == [12]


def test_two_stray_quotation_marks_do_not_swallow_the_rows_between(lot):
    head, *rows = lot.text("start,end,kWh,note", lambda s, e, h, k: f"{s},{e},{k},x").splitlines()
    text = "\n".join([head, f'{START},{END},5,"cable', *rows, f'{START},{END},6,5"\n'])
    sessions = lot.read(text)
    assert len(sessions) == 6
    assert sessions.report.set_aside["line"].tolist() == [2]


def test_short_rows_are_doubted_and_a_cut_row_is_set_aside(lot):
    report = lot.check(lot.text("start,end,kWh,note") + f"{START},{END},1").report
    assert "fewer cells than headers" in report.doubts[0]
    assert "ends in the middle" in report.set_aside["reason"][0]


def test_a_separator_at_the_end_of_each_row_is_harmless(lot):
    lot.check(lot.text(row=lambda s, e, h, k: f"{s},{e},{k},"))


def test_unquoted_decimal_commas_are_refused(lot):
    lot.refuse(lot.text().replace(".", ","), "decimal comma")


def test_a_mostly_unusable_log_is_refused(lot):
    lot.check(lot.text() + f"{START},{END},0\n" * 5)
    lot.refuse(lot.text() + f"{START},{END},0\n" * 6, r"6 of 11 rows: 6 lines \(7, 8, .*no energy")


def test_repeats_are_set_aside_only_at_the_same_charger(lot):
    text = lot.text("Station name,start,end,kWh", lambda s, e, h, k: f"A,{s},{e},{k}")
    last = text.splitlines()[-1]
    assert lot.check(text + last).report.set_aside["reason"].tolist() == [
        "it repeats an earlier row"
    ]
    assert len(lot.read(text + last.replace("A", "B"))) == 6
    unnamed = lot.read((text + last).replace("Station name", "Note"))
    assert len(unnamed) == 6
    assert "repeated at line 7" in unnamed.report.doubts[0]


def test_a_second_table_in_other_units_is_refused(lot):
    lot.refuse(lot.text() + f"start,end,Wh\n{START},{END},300\n", "line 7 is a second header")


def test_odd_logs_are_doubted(lot):
    stray = lot.read(lot.text() + "2032-06-16 08:00,2032-06-16 09:00,5\n")
    assert "separate line 7 from the rest" in stray.report.doubts[0]
    meter = "".join(f"2023-06-{d} 08:00,2023-06-{d} 18:00,{5 * d}\n" for d in range(1, 20))
    assert "meter reading" in lot.read("start,end,kWh\n" + meter).report.doubts[0]
    long = lot.read(f"start,duration (h),kWh\n{START},240,5\n")
    assert "typical stay is 240 hours" in long.report.doubts[0]


def test_nothing_about_drivers_is_kept_or_quoted(lot):
    def row(s, e, h, k):
        return f"SECRET{k},{s},{e},{k},SECRET"

    text = lot.text("User ID,start,end,kWh,Badge", row)
    sessions = lot.check(f"Report for,SECRET\n{text}SECRET,SECRET,SECRET,SECRET,SECRET\n")
    said = [str(sessions.report), sessions.table.to_csv(), sessions.report.set_aside.to_csv()]
    said.append(lot.refuse(text.replace("kWh", "z"), "no column was found"))
    said.append(lot.refuse(text, "not a column", energy="z"))
    said.append(lot.refuse(lot.text("", row), "no header"))
    said.append(lot.refuse(lot.text("For,SECRET", row), "no header"))
    for word in ("SECRET", "User ID", "Badge"):
        assert word not in " ".join(said)


def test_damaged_logs_are_read_or_refused_but_never_crash(lot):
    rng = random.Random(0)
    text = lot.text(
        "Station,start,end,Duration,Time zone,kWh",
        lambda s, e, h, k: f"A,{s:%d/%m/%Y %R},{e:%F %T},{int(h)}:{h % 1 * 60:02.0f},CEST,{k}",
    )
    read = 0
    for _ in range(150):
        damaged = list(text)
        for _ in range(rng.randint(1, 8)):
            at = rng.randrange(len(damaged))
            damaged[at : at + rng.randint(0, 3)] = rng.choices(
                '0019,.;:-/" \n\0eéh', k=rng.randint(0, 4)
            )
        with contextlib.suppress(ValueError):
            sessions = lot.read("".join(damaged))
            read += 1
            assert (sessions.table["departure"] > sessions.table["arrival"]).all()
            assert sessions.report.rows == len(sessions) + len(sessions.report.set_aside)
    assert read > 20
