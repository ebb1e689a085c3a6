"""Charging logs: `read_sessions` reads one, and ``qlib_logs.lot`` makes the operator's report."""

from qlib_logs.reading.reader import read_sessions
from qlib_logs.reading.report import LogWarning, Report

__all__ = ["LogWarning", "Report", "read_sessions"]
