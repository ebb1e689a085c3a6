"""The three parts of the book, applied to one charging log. The last chapter is built on this."""

from qlib_logs.lot.capping import Capping
from qlib_logs.lot.period import Period, peak
from qlib_logs.lot.phases import Balancing
from qlib_logs.lot.reading import open_log, show_reading
from qlib_logs.lot.smoothing import Smoothing
from qlib_logs.lot.summary import amount, findings, percent

__all__ = [
    "Balancing",
    "Capping",
    "Period",
    "Smoothing",
    "amount",
    "findings",
    "open_log",
    "peak",
    "percent",
    "show_reading",
]
