"""Workbooks, JSON and DataFrames, as tables."""

import io
import json
import warnings
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from qlib_logs.reading import files
from qlib_logs.reading.options import Options
from qlib_logs.reading.tables import (
    HEAD_ROWS,
    Table,
    as_column,
    as_text,
    distinct,
    find_header,
    no_header,
    wanted_columns,
)

_WORKBOOK_ERRORS = (*files.ZIP_ERRORS, KeyError, IndexError, SyntaxError, TypeError, ValueError)
_DAMAGED = "the log is a damaged .xlsx workbook; save it again, or save it as CSV"


def read_frame(frame: pd.DataFrame, options: Options) -> Table:
    """Read a DataFrame. A named index counts as a column, and rows are numbered from 1."""
    files.check_rows(len(frame))
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(drop=frame.index.name in frame.columns, allow_duplicates=True)
    names = distinct(frame.columns)
    filled = frame.notna().any(axis=1).to_numpy()
    columns = {}
    for i in wanted_columns(names, options):
        column = frame.iloc[filled, i].reset_index(drop=True)
        columns[i] = column if column.dtype.kind in "iufmM" else as_column(column.tolist())
    return Table(names, columns, np.flatnonzero(filled) + 1, "a DataFrame", place="row")


def read_workbook(data: bytes, options: Options) -> Table:
    """Read the one sheet of a workbook that holds sessions, or the sheet that is named."""
    import openpyxl  # slow to import, and most logs do not need it

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions that it skips
        try:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            heads = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # exporters often state the wrong ones
                top = islice(sheet.iter_rows(values_only=True), HEAD_ROWS)
                heads[sheet.title] = [[as_text(cell) for cell in row] for row in top]
        except _WORKBOOK_ERRORS:
            raise ValueError(_DAMAGED) from None
        title, index = _choose_sheet(heads, options)
        names = distinct(heads[title][index])
        positions = wanted_columns(names, options)
        lines, rows = [], []
        try:
            body = book[title].iter_rows(min_row=index + 2, values_only=True)
            for line, row in enumerate(islice(body, files.MAX_ROWS + 1), start=index + 2):
                if any(cell is not None and str(cell).strip() for cell in row):
                    lines.append(line)
                    rows.append([row[i] if i < len(row) else None for i in positions])
        except _WORKBOOK_ERRORS:
            raise ValueError(_DAMAGED) from None
    files.check_rows(len(rows))
    columns = {i: as_column(row[k] for row in rows) for k, i in enumerate(positions)}
    return Table(names, columns, np.array(lines, dtype=np.int64), "an Excel workbook", place="row")


def _choose_sheet(heads: dict[str, list[list[str]]], options: Options) -> tuple[str, int]:
    """Return the sheet's name and the index of its header. Sheets may be named after drivers."""
    titles = list(heads)
    if options.sheet is not None:
        numbered = {str(number): title for number, title in enumerate(titles, start=1)}
        title = (
            str(options.sheet) if str(options.sheet) in heads else numbered.get(str(options.sheet))
        )
        if title is None:
            raise ValueError(
                f"sheet={options.sheet!r} is not in the workbook; give a sheet's name, or its "
                f"number from 1 to {len(titles)}"
            )
        heads = {title: heads[title]}
    found = {title: find_header(head, options) for title, head in heads.items()}
    complete = [title for title, (score, _) in found.items() if score[0] == 3]
    if len(complete) > 1:
        numbers = [str(titles.index(title) + 1) for title in complete]
        raise ValueError(
            f"sheets {', '.join(numbers)} of the workbook all look like charging logs; choose one "
            f"by name or number, as sheet={numbers[0]}"
        )
    best = max(found, key=lambda title: found[title][0], default=None)
    if best is None or found[best][1] < 0:
        raise no_header()
    return best, found[best][1]


def read_json(text: str, options: Options) -> Table:
    """Read a list of records: bare, wrapped in an object as by ACN-Data, or one to a line."""
    records = _records(text)
    files.check_rows(len(records))
    broken = {
        i: "not a JSON object" for i, item in enumerate(records) if not isinstance(item, dict)
    }
    records = [item if isinstance(item, dict) else {} for item in records]
    keys = list({key: None for record in records for key in record})
    names = distinct(keys)
    columns = {
        i: as_column(record.get(keys[i]) for record in records)
        for i in (wanted_columns(names, options) if records else ())
    }
    table = Table(names, columns, np.arange(len(records)) + 1, "JSON", "record", broken)
    if "userInputs" in keys:
        table.stated_departure = as_column(map(_stated_departure, records))
    return table


def _records(text: str) -> list[Any]:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or not text.lstrip().startswith("{"):
                raise
            try:
                document = [json.loads(line) for line in text.split("\n") if line.strip()]
            except json.JSONDecodeError:
                raise error from None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"the log is not valid JSON at line {error.lineno}, column {error.colno} "
            f"({error.msg}); it may be cut short, or need the encoding option"
        ) from None
    except RecursionError:
        raise ValueError(
            "the log is JSON that is nested too deeply to be a list of sessions"
        ) from None
    if isinstance(document, dict):
        lists = [
            v for v in document.values() if isinstance(v, list) and v and isinstance(v[0], dict)
        ]
        document = document.get("_items", lists[0] if len(lists) == 1 else None)
    if not isinstance(document, list):
        raise ValueError(
            "the log is JSON, but neither a list of sessions nor an object with one such list"
        )
    return document


def _stated_departure(record: dict[str, Any]) -> object:
    """Return the departure that an ACN-Data driver gave first, which is known on arrival."""
    inputs = record.get("userInputs")
    if isinstance(inputs, list) and inputs and isinstance(inputs[0], dict):
        return inputs[0].get("requestedDeparture")
    return None
