import datetime as dt

import pytest


@pytest.mark.parametrize(
    "header",
    [
        "ARRIVAL,DEPARTURE,ENERGY_KWH",
        "started_at,ended_at,energy_delivered_kwh",
        "Plug-in time,Unplug time,Usage (kW·h)",
        "Connected,Disconnected,Energy / kWh",
        "Session Start Date/Time,Session End Date/Time,kWh Consumed",
        "Start_Date___Time,End_Date___Time,Energy__kWh_",
        "UTCTransactionStart,UTCTransactionStop,TotalEnergy",
        "startdatetime,enddatetime,kwhtotal",
        "Date de début,Date de fin,Énergie consommée (kWh)",
        "Heure d'arrivée,Heure de départ,Consommation (kWh)",
        "Ladebeginn,Ladeende,Geladene Energie [kWh]",
        "Startzeitpunkt,Endzeitpunkt,Energiemenge in kWh",
        "Beginn des Ladevorgangs,Ende des Ladevorgangs,Verbrauch (kWh)",
        "Ankunftszeit,Abfahrtszeit,kWh",
        "Car arrival,Car departure,Energy per session (kWh)",
        "Starttijd,Eindtijd,Verbruik (kWh)",
        "Fecha de inicio,Fecha de fin,Energía (kWh)",
        "Data e ora inizio,Data e ora fine,Energia erogata (kWh)",
        "Início,Fim,Consumo (kWh)",
        "Starttid,Sluttid,Förbrukning (kWh)",
        "Starttidspunkt,Sluttidspunkt,Forbrug (kWh)",
        "Aloitusaika,Lopetusaika,Kulutus (kWh)",
        "Początek ładowania,Koniec ładowania,Zużycie (kWh)",
        "DÃ©but,Fin,kWh",
    ],
)
def test_names_in_many_languages(lot, header):
    assert not any("partly" in doubt for doubt in lot.check(lot.text(header)).report.doubts)


def test_columns_that_only_look_relevant_are_passed_over(lot):
    header = (
        "Start,Start_hour,Start SoC,StartCard,Charging End,End,Ended By,Transaction Date,"
        "Charging Time (hh:mm:ss),Energy requested (kWh),Price/kWh,Meter start (kWh),Energy (kWh),"
        "GHG Savings (kg)"
    )
    early = dt.timedelta(minutes=20)
    text = lot.text(
        header,
        lambda s, e, h, k: (
            f"{s},{s.hour},20,45100,{e - early},{e},Driver,{e},0:10:00,50,0.3,9,{k},1"
        ),
    )
    report = lot.check(text).report
    assert list(report.columns) == ["start", "end", "energy"]
    assert not report.doubts


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("StartDate,StartTime,EndDate,EndTime,kWh", "{s:%F},{s:%R},{e:%F},{e:%T},{k}"),
        (
            "Start Date,Start Time,End Date,End Time,kWh",
            "{s:%F}T00:00:00,{s:%R},{e:%F}T00:00:00,{e:%R},{k}",
        ),
        (
            "Fecha inicio,Hora inicio,Fecha fin,Hora fin,kWh",
            "{s:%d/%m/%Y},{s:%R},{e:%d/%m/%Y},{e:%R},{k}",
        ),
        ("Start time,Start date,End,kWh", "1899-12-30 {s:%T},{s:%F},{e},{k}"),
        ("Date,Time,Duration (h),kWh", "{s:%F},{s:%I:%M %p},{h},{k}"),
        ("Datum,Von,Bis,Dauer (h),kWh", "{s:%d.%m.%Y},{s:%R},{e:%R},{h},{k}"),
        ("Timestamp,Connected time (h),Charge time (h),kWh", "{s},{h},0.5,{k}"),
        ("Connection time,Connection duration (h),kWh", "{s},{h},{k}"),
        ("Start,End date,Duration (h),kWh", "{s},{e:%F},{h},{k}"),
    ],
)
def test_layouts(lot, header, row):
    lot.check(lot.text(header, lambda s, e, h, k: row.format(s=s, e=e, h=h, k=k)))


def test_an_end_without_a_date_passes_midnight_and_says_so(lot):
    sessions = lot.read("Date,Start,End,kWh\n2023-06-12,08:00,10:00,5\n2023-06-12,22:00,06:00,9\n")
    assert sessions.jobs().sojourn.tolist() == [2, 8]
    assert "next day for line 3" in sessions.report.doubts[0]


def test_two_columns_that_could_be_the_energy(lot):
    text = lot.text("start,end,Energy (kWh),Total kWh", lambda s, e, h, k: f"{s},{e},{k + 1},{k}")
    lot.refuse(text, r"'Energy \(kWh\)' and 'Total kWh'.* energy=")
    lot.check(text, energy="total kwh")


def test_two_columns_that_agree_are_not_ambiguous(lot):
    lot.check(lot.text("start,end,Wh,kWh", lambda s, e, h, k: f"{s},{e},{1000 * k},{k}"))


def test_repeated_headers_can_be_told_apart(lot):
    text = lot.text("start,start,end,kWh", lambda s, e, h, k: f"{e},{s},{e},{k}")
    lot.refuse(text, "'start' and 'start #2'")
    lot.check(text, start="start #2")


def test_charging_time_is_not_taken_for_the_stay(lot):
    text = lot.text("Start,Charging Time (h),kWh", lambda s, e, h, k: f"{s},{h},{k}")
    lot.refuse(text, "not the time plugged in.* duration=")
    lot.check(text, duration="Charging Time (h)")
    report = lot.check(text.replace("Charging Time", "Ladedauer")).report
    assert "taken as the whole stay" in report.doubts[0]


def test_unknown_names_are_listed_and_can_be_given(lot):
    text = lot.text("p,q,r,z", lambda s, e, h, k: f"{s:%F},{s:%R},{e},{k}")
    lot.refuse(text, "start='…'.*'p', 'q', 'r', 'z'")
    lot.refuse(text, "has dates but no time of day", start="p", end="r", energy="z")
    lot.refuse(text, "energy='w' is not a column", energy="w")
    for start in ("p + q", ("p", "q")):
        lot.check(text, start=start, end="r", energy="z")


def test_a_partly_understood_name_is_used_with_a_doubt(lot):
    report = lot.check(lot.text("Wallbox start,Wallbox end,Wallbox kWh")).report
    assert sum("only partly understood" in doubt for doubt in report.doubts) == 3


@pytest.mark.parametrize(
    "name", ["kWhRequested", "Miles per kWh", "kWh/day", "Energy (kW)", "Energy (J)"]
)
def test_other_quantities_are_never_taken_as_the_energy(lot, name):
    lot.refuse(lot.text(f"start,end,{name}"), "no column was found with the energy")


def test_a_date_column_with_times_of_its_own(lot):
    text = lot.text(
        "Start date,Start time,End,kWh", lambda s, e, h, k: f"{s:%F} 02:00,{s:%R},{e},{k}"
    )
    lot.refuse(text, "different times of day")
    lot.check(text, start="Start date + Start time")


def test_starts_that_are_all_at_midnight(lot):
    text = lot.text(row=lambda s, e, h, k: f"{s:%F} 00:00,{e},{k}")
    lot.refuse(text, "every time in 'start' is midnight")
    assert len(lot.read(text, start="start")) == 5


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("dayfirst", "yes"),
        ("energy_unit", "J"),
        ("duration_unit", "weeks"),
        ("decimal", ";"),
        ("timezone", "Mars/Olympus"),
        ("encoding", "rot13"),
        ("max_power_kw", 0),
        ("max_stay_days", float("nan")),
    ],
)
def test_bad_options_are_named(lot, option, value):
    lot.refuse(lot.text(), f"^{option} must be", **{option: value})
