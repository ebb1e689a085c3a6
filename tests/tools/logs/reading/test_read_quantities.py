import datetime as dt

import pandas as pd
import pytest


def energies(lot, header, spell):
    return lot.text(f"start;end;{header}", lambda s, e, h, k: f"{s};{e};{spell(k)}")


def durations(lot, header, spell):
    return lot.text(f"start;{header};kWh", lambda s, e, h, k: f"{s};{spell(h)};{k}")


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("kWh", lambda k: f"{k:.3f}"),
        ("kWh", lambda k: f"{k:.3f}".replace(".", ",")),
        ("kWh", lambda k: f"{k:.4E}"),
        ("kWh", lambda k: f"{k}\0"),
        ("kWh", lambda k: str(k).replace("5", "５")),
        ("Energy", lambda k: f"{k} kWh"),
        ("Energy", lambda k: f"{k}kWh" if k > 10 else f"{1000 * k:.0f} Wh"),
        ("Energy (MWh)", lambda k: k / 1000),
        ("energyWh", lambda k: f"{1000 * k:.0f}"),
        ("Wh", lambda k: f"{1000 * k:,.1f}"),
        ("Wh", lambda k: f"{1000 * k:,.1f}".translate({44: ".", 46: ","})),
        ("Wh", lambda k: f"{1000 * k:,.0f}".replace(",", "\u202f")),
        ("Wh", lambda k: f"{1000 * k:,.0f}".replace(",", "’")),
    ],
)
def test_ways_to_write_energy(lot, header, spell):
    assert not lot.check(energies(lot, header, spell)).report.doubts


def test_a_mark_that_may_separate_thousands(lot):
    text = energies(lot, "Wh", lambda k: f"{1000 * k:,.0f}")
    lot.refuse(text, "18,500 may be a decimal mark or a thousands separator; set decimal")
    lot.check(text, decimal=".")


def test_a_native_number_has_a_decimal_point(lot):
    frame = pd.DataFrame({"start": lot.starts[:2], "end": lot.ends[:2], "Wh": [812.125, "900,5"]})
    assert lot.read(frame).energy_kwh == pytest.approx([0.812125, 0.9005])


def test_energy_without_a_unit(lot):
    assert "gives no unit" in lot.check(energies(lot, "Energy", str)).report.doubts[0]
    text = energies(lot, "Energy", lambda k: 1000 * k)
    lot.refuse(text, "does not give its unit.*energy_unit")
    lot.check(text, energy_unit="Wh")


def test_a_header_with_the_wrong_unit_is_noticed(lot):
    text = energies(lot, "kWh", lambda k: 1000 * k)
    lot.refuse(text, "more energy than a charger.*energy_unit='Wh'")
    lot.check(text, energy_unit="wh")
    lot.refuse(energies(lot, "Wh", str), "unit is probably wrong; set energy_unit")


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Duration", lambda h: f"{int(h)}:{h % 1 * 60:02.0f}"),
        ("Total Duration (hh:mm:ss)", lambda h: f"{int(h)}:{h % 1 * 60:02.0f}:00"),
        ("Duration (mm:ss)", lambda h: f"{60 * h:.0f}:00"),
        ("Duration", lambda h: dt.timedelta(hours=h)),
        ("Duration", lambda h: pd.Timedelta(hours=h)),
        ("Duration", lambda h: pd.Timedelta(hours=h).isoformat()),
        ("Duration", lambda h: f"{int(h // 24)}.{int(h % 24):02}:{h % 1 * 60:02.0f}:00"),
        ("Duration", lambda h: dt.datetime(1899, 12, 31) + dt.timedelta(hours=h)),
        ("Durée", lambda h: f"{int(h)}h{h % 1 * 60:02.0f}"),
        ("Dauer", lambda h: f"{int(h)} Std. {h % 1 * 60:.0f} Min."),
        ("Duration", lambda h: f"{h} hours" if h > 1 else f"{60 * h:.0f} min"),
        ("Duración (min)", lambda h: 60 * h),
        ("Duur (uur)", lambda h: str(h).replace(".", ",")),
        ("Hours", lambda h: h),
        ("Duration (d)", lambda h: h / 24),
        ("durationSeconds", lambda h: 3600 * h),
        ("duration_ms", lambda h: 3.6e6 * h),
    ],
)
def test_ways_to_write_a_duration(lot, header, spell):
    lot.check(durations(lot, header, spell))


@pytest.mark.parametrize("header", ["Duration", "Durations", "Duration (hh:mm:ss)"])
def test_a_duration_without_a_unit(lot, header):
    text = durations(lot, header, lambda h: h / 24)
    lot.refuse(text, "duration")
    lot.check(text, duration=header, duration_unit="d")


def test_pairs_that_may_be_minutes_and_seconds(lot):
    text = durations(lot, "Duration", lambda h: str(dt.timedelta(hours=h)).removeprefix("0:"))
    lot.refuse(text, "h:mm or mm:ss")
    lot.check(text, duration_unit="min")


def test_a_duration_checks_the_end_and_fills_a_gap(lot):
    text = lot.text(
        "start,end,duration (h),kWh",
        lambda s, e, h, k: f"{s},{'' if k == 40 else e},{4 if k == 3.5 else h},{k}",
    )
    report = lot.check(text).report
    assert "differs from the end minus the start at line 6" in report.doubts[0]
    assert "no end at line 4" in report.notes[0]
    assert lot.read(text, duration="duration (h)").jobs().sojourn[-1] == 4
