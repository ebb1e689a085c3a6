"""Energies and durations: decimal marks, thousands separators and units."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qlib.validation import Floats
from qlib_logs.reading.cells import Cells, Mask
from qlib_logs.reading.headers import meaning, quoted
from qlib_logs.reading.options import Options
from qlib_logs.reading.vocabulary import HOURS_IN, KWH_IN

# A lone mark is always captured as `mark`. Whether it separates thousands is decided by column.
_NUMBERS = [
    re.compile(rf"(?P<sign>[+-])? ?{digits}(?: ?(?P<unit>[a-df-z][a-z]*)\.?)?")
    for digits in (
        r"(?P<whole>0*)(?:(?P<mark>[.,])(?P<part>0*))?(?:e(?P<down>-)?\+?(?P<power>0{1,3}))?",
        r"(?P<whole>0{1,3}(?P<group>[ '.,])000(?:(?P=group)000)*)"
        r"(?:(?!(?P=group))(?P<mark>[.,])(?P<part>0*))?",
    )
]


def _unit(hours: float) -> str:
    words = sorted((word for word in HOURS_IN if HOURS_IN[word] == hours), key=len, reverse=True)
    return rf" ?(?:{'|'.join(words)})(?:\(s\))?\.?,? ?"


_SECONDS = r"(?P<s>0+)(?:[.,](?P<part>0+))?"
_SPANS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:(?P<d>0+)(?:{_unit(24)}|[.: ]))?(?P<h>0+)(?P<clock>:)(?P<m>00?):{_SECONDS}(?: ?h)?",
        rf"(?:(?P<d>0+){_unit(24)})?(?P<h>0+)(?P<pair>:)(?P<m>00)(?: ?h)?",
        rf"p?(?:(?P<d>0+){_unit(24)})?t?(?:(?P<h>0+){_unit(1)})?"
        rf"(?:(?P<m>0+){_unit(1 / 60)})?(?:{_SECONDS}{_unit(1 / 3600)})?",
        r"(?P<h>0+) ?h ?(?P<m>00)",
        # A spreadsheet shows 26 hours as two o'clock on the first day of 1900.
        rf"(?P<year>0000)-(?P<month>00)-(?P<day>00)[ t](?P<h>00)(?P<clock>:)(?P<m>00):{_SECONDS}",
    )
]


@dataclass
class Quantity:
    """A column in kWh or in hours, NaN where a cell cannot be read, and how it was read."""

    values: Floats
    blank: Mask
    unit: str
    assumed: bool = False


def numbers(column: pd.Series) -> Floats:
    """Read plain numbers in which a lone point or comma is the decimal mark."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=np.nan)
    cells = Cells(column, _NUMBERS)
    return np.where(cells.word("unit", bool, False), np.nan, _value(cells))


def holds_quantities(column: pd.Series, role: str) -> bool:
    """Whether a good part of a sample reads as an energy or as a duration, in some unit."""
    if column.dtype.kind != "O":
        return column.dtype.kind in ("iufm" if role == "duration" else "iuf")
    cells = Cells(column, _NUMBERS + (_SPANS if role == "duration" else []))
    good = cells.matched & ~(cells.number("year") > 1904)
    return bool(good.sum() > 0.2 * (~cells.blank).sum())


def read_energy(column: pd.Series, name: str, options: Options) -> Quantity:
    """Read a column of energies as kWh."""
    unit = options.kwh_per_unit or meaning(name).kwh_per_unit
    values, own, blank = _with_units(column, name, KWH_IN, unit or 1.0, options)
    bare = (values > 0) & np.isnan(own)
    if unit is None and bare.any():
        # Sessions of a few watt-hours, or of tens of megawatt-hours, do not happen. Anything larger
        # could be a bus in kWh, a bicycle in Wh, or a meter reading.
        typical = float(np.median(values[bare]))
        if not 0.5 <= typical <= 100 or (own[~np.isnan(own)] != 1).any():
            raise ValueError(
                f"the column {quoted(name)} does not give its unit, and its typical value is "
                f"{typical:,.6g}; set energy_unit='Wh' or energy_unit='kWh'"
            )
    kwh = values * np.where(np.isnan(own), unit or 1.0, own)
    label = (
        {1.0: "in kWh", 1e-3: "in Wh", 1e3: "in MWh"}[unit or 1.0] if bare.any() else "as written"
    )
    return Quantity(kwh, blank, label, assumed=unit is None and bool(bare.any()))


def read_duration(column: pd.Series, name: str, options: Options) -> Quantity:
    """Read a column of durations as hours."""
    if column.dtype.kind == "m":
        hours = column.to_numpy() / np.timedelta64(1, "h")
        return Quantity(hours, np.isnan(hours), "as written")
    unit = options.hours_per_unit or meaning(name).hours_per_unit
    values, own, blank = _with_units(column, name, HOURS_IN, unit or 1.0, options)
    hours = values * np.where(np.isnan(own), unit or np.nan, own)
    bare = (values > 0) & np.isnan(own)
    rest = np.isnan(values) & ~blank
    if column.dtype.kind == "O" and rest.any():
        hours[rest] = _spans(column[rest], name, unit)
    if unit is None and bare.sum() > 0.1 * (~blank).sum():
        raise ValueError(
            f"the column {quoted(name)} does not give its unit, and its typical value is "
            f"{np.median(values[bare]):,.6g}; set duration_unit to 'h', 'min', 's' or 'd'"
        )
    if "hh" in name.lower() and options.duration_unit is None and bare.any():
        raise ValueError(
            f"the column {quoted(name)} holds plain numbers, which a spreadsheet may have turned "
            "into days; set duration_unit to 'd', 'h', 'min' or 's'"
        )
    labels = {24.0: "in days", 1.0: "in hours", 1 / 60: "in minutes", 1 / 3600: "in seconds"}
    label = labels.get(unit, "in milliseconds") if unit and bare.any() else "as written"
    return Quantity(hours, blank, label)


def _value(cells: Cells, thousands: Mask | bool = False) -> Floats:
    places = cells.width("part")
    digits = cells.number("whole", 0.0) * 10.0**places + cells.number("part", 0.0)
    power = cells.number("power", 0.0) * cells.word("down", lambda _: -1, 1)
    shift = np.clip(power - np.where(thousands, 0, places), -150, 150)
    size = np.where(shift < 0, digits / 10.0**-shift, digits * 10.0**shift)
    sign = cells.word("sign", lambda text: -1 if text == "-" else 1, 1)
    return np.where(cells.width("whole") + places > 0, sign * size, np.nan)


def _with_units(
    column: pd.Series, name: str, units: dict[str, float], unit: float, options: Options
) -> tuple[Floats, Floats, Mask]:
    """Return the numbers, the size of the unit that each cell names (or NaN), and the blanks."""
    if column.dtype.kind != "O":
        values = numbers(column)
        return np.where(np.isinf(values), np.nan, values), values * np.nan, np.isnan(values)
    cells = Cells(column, _NUMBERS)
    own = cells.word("unit", lambda word: units.get(word, -1.0), np.nan)
    mark, group = cells.word("mark", str, ""), cells.word("group", str, "")
    typed = cells.matched & (own != -1) & (cells.width("power") == 0)
    whole, digits = cells.number("whole"), cells.width("whole")
    open_ = typed & (cells.width("part") == 3) & (digits <= 3) & (whole >= 10.0 ** (digits - 1))

    shown = {m for m in ".," if (typed & ~open_ & (mark == m)).any()}
    shown |= {other for m, other in (".,", ",.") if (typed & (group == m)).any()}
    decimal = options.decimal or (shown.pop() if len(shown) == 1 else None)
    # 7,200 kWh or hours is no session, so there the mark is a decimal one. 7,200 Wh or s may be.
    unsettled = open_ & (np.where(np.isnan(own), unit, own) < 1)
    if decimal is None and unsettled.any():
        first = np.flatnonzero(unsettled)[0]
        example = f"{whole[first]:.0f}{mark[first]}{cells.number('part')[first]:03.0f}"
        raise ValueError(
            f"in the column {quoted(name)}, the mark in {example} may be a decimal mark or a "
            "thousands separator; set decimal='.' or decimal=',' to the log's decimal mark"
        )
    values = _value(cells, open_ & (mark != decimal) if decimal else False)
    if options.decimal:
        values[typed & ~open_ & (mark != "") & (mark != decimal)] = np.nan
    return np.where(own == -1, np.nan, values), own, cells.blank


def _spans(column: pd.Series, name: str, unit: float | None) -> Floats:
    """Read durations such as 26:00:00, 1 day 2:00:00, 8h30, 2 h 5 min and PT8H30M."""
    cells = Cells(column, _SPANS)
    days, hours, minutes, seconds = (cells.number(group, 0.0) for group in "dhms")
    pair, clock = cells.word("pair", bool, False), cells.word("clock", bool, False)
    if unit is None and pair.any() and clock.any() and (hours[pair] < 60).all():
        raise ValueError(
            f"the column {quoted(name)} mixes h:mm:ss with pairs that may be h:mm or mm:ss; set "
            "duration_unit='h' or duration_unit='min' to the unit of a pair's first number"
        )
    year, month, day = (cells.number(group) for group in ("year", "month", "day"))
    days = np.select(
        [
            np.isnan(year),
            (year == 1900) & (month == 1),
            (year == 1899) & (month == 12) & (day >= 30),
        ],
        [days, day, 0.0],
        np.nan,
    )
    total = 24 * days + hours + minutes / 60 + (seconds + cells.fraction("part")) / 3600
    if unit is not None and unit < 1:
        total = np.where(pair & (days == 0), total / 60, total)
    return np.where(
        cells.matched & ~((pair | clock) & ((minutes > 59) | (seconds > 59))), total, np.nan
    )
