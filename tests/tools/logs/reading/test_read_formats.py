import datetime as dt
import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

from qlib_logs import read_sessions
from qlib_logs.reading import files

FRENCH = "Début;Fin;Énergie délivrée (kWh)"


def french(start, end, hours, kwh):
    return f"{start:%d/%m/%Y %H:%M};{end:%d/%m/%Y %H:%M};{str(kwh).replace('.', ',')}"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def acn(lot):
    def http(local):
        return f"{local + dt.timedelta(hours=7):%a, %d %b %Y %H:%M:%S} GMT"

    return [
        {
            "connectionTime": http(s),
            "disconnectTime": http(e),
            "doneChargingTime": http(s + dt.timedelta(minutes=30)),
            "kWhDelivered": k,
            "timezone": "America/Los_Angeles",
            "userID": "000123",
            "userInputs": [{"requestedDeparture": http(s + dt.timedelta(hours=2))}]
            if k > 5
            else None,
        }
        for s, e, _, k in lot.rows()
    ]


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "mac_roman",
        "cp850",
    ],
)
def test_encodings(lot, encoding):
    sessions = lot.check(lot.text(FRENCH, french).encode(encoding))
    assert sessions.report.columns["start"] == "'Début'"


def test_any_encoding_and_language_can_be_named(lot):
    data = lot.text("Начало,Конец,Энергия").encode("cp1251")
    lot.check(data, encoding="cp1251", start="начало", end="Конец", energy="Энергия")


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_separators_and_line_endings(lot, separator, newline):
    lot.check(lot.text().replace(",", separator).replace("\n", newline))


@pytest.mark.parametrize(
    "title",
    [
        "Monthly report\n\n",
        "sep=,\n",
        'The "north lot\n',
        "Start:,2023-06-01,End:,2023-06-30,Total kWh,99\n,,\n",
    ],
)
def test_titles_are_skipped_and_counted(lot, title):
    sessions = lot.check(title + lot.text())
    assert sessions.table["line"].iloc[0] == title.count("\n") + 2


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(log=data)])
def test_compressed_text_and_workbooks(lot, pack):
    lot.check(pack(lot.text().encode()))
    lot.check(pack(workbook([("start", "end", "kWh"), *((s, e, k) for s, e, _, k in lot.rows())])))


def test_a_workbook_with_native_cells_under_a_title(lot):
    rows = [(s.date(), s.time(), dt.timedelta(hours=h), 1000 * k) for s, _, h, k in lot.rows()]
    sheet = [
        ("June",),
        (),
        ("Date", "Start time", "Duration", "Wh"),
        *rows,
        ("Total", None, None, 99),
    ]
    report = lot.check(workbook([("Notes",)], sheet)).report
    assert report.set_aside["line"].tolist() == [9]


def test_two_sheets_of_sessions_need_a_choice(lot):
    good = [("start", "end", "kWh"), *((s, e, k) for s, e, _, k in lot.rows())]
    data = workbook(good[:2], good)
    lot.refuse(data, "sheets 1, 2 .* sheet=1")
    lot.refuse(data, "sheet='May' is not in the workbook", sheet="May")
    lot.check(data, sheet=2)
    lot.check(data, sheet="Sheet1")


@pytest.mark.parametrize(
    "dump",
    [
        json.dumps,
        lambda items: json.dumps({"_meta": {}, "_items": items}, indent=1),
        lambda items: json.dumps({"sessions": items}),
        lambda items: "\n".join(map(json.dumps, items)),
    ],
)
def test_acn_data(lot, dump):
    sessions = lot.check(dump(acn(lot)))
    assert tuple(sessions.table["local_arrival"]) == lot.starts
    assert sessions.stated_sojourn == pytest.approx([2, 2, 2, 2, float("nan")], nan_ok=True)


def test_a_json_record_of_the_wrong_kind_is_set_aside(lot):
    report = lot.check(json.dumps([*acn(lot), 7])).report
    assert "record 6: not a JSON object" in str(report)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.astype(str),
        lambda frame: frame.astype(object),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"kWh": "category"}),
        lambda frame: frame.set_index("start"),
        lambda frame: frame.set_axis([7] * 5).iloc[::-1],
        lambda frame: frame.assign(duration=frame.end - frame.start).drop(columns="end"),
        lambda frame: frame.assign(
            start=frame.start.dt.tz_localize("Europe/Oslo"),
            end=frame.end.dt.tz_localize("Europe/Oslo").dt.tz_convert("UTC"),
        ),
    ],
)
def test_dataframes_are_read_and_left_alone(lot, change):
    frame = change(pd.DataFrame({"start": lot.starts, "end": lot.ends, "kWh": lot.kwh}))
    before = frame.copy()
    assert tuple(lot.check(frame).table["local_arrival"]) == lot.starts
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"start,end,kWh\n", "no sessions"),
        (b"[]", "no sessions"),
        (b'{"_items": [{"a": 1},', "not valid JSON at line 1"),
        (b'{"a": 1}', "neither a list"),
        (b"[" * 100_000, "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\xd0\xcf\x11\xe0 old", "save it as CSV"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (gzip.compress(b"start,end,kWh\n" * 99)[:-9], "cut short"),
        (zipped(a="1", b="2"), "several files"),
        (zipped(**{"xl/workbook.xml": "<"}), "damaged"),
        (b"just some words\n", "no header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_not_logs(lot, content, message):
    lot.refuse(content, message)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(ValueError, match="does not exist"):
        read_sessions(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="is not a file"):
        read_sessions(tmp_path)
    with pytest.raises(ValueError, match="a path or a DataFrame"):
        read_sessions(3)


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: data,
        gzip.compress,
        lambda data: gzip.compress(data) + gzip.compress(b"\n"),  # the trailer says one byte
        lambda data: zipped(log=data),
        lambda data: zipped(**{"xl/workbook.xml": data}),
        lambda data: gzip.compress(zipped(log=data)),
    ],
)
def test_the_size_limit_holds_after_unpacking(lot, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 1_000_000)
    lot.refuse(pack(b"0" * 1_000_001), "limit of 1 MB")


def test_the_row_limit(lot, monkeypatch):
    monkeypatch.setattr(files, "MAX_ROWS", 4)
    rows = [(s, e, k) for s, e, _, k in lot.rows()]
    for log in (
        lot.text(),
        json.dumps(acn(lot)),
        workbook([("start", "end", "kWh"), *rows]),
        pd.DataFrame(rows),
    ):
        lot.refuse(log, "more than 4 rows")
