"""Charging sessions in memory, and the measured ones that ship with the book."""

from qlib import moved
from qlib.sessions.jpl import JPL_CAPACITIES, jpl_sessions, jpl_week
from qlib.sessions.log import Sessions

__getattr__ = moved.names_of(__name__)
__all__ = ["JPL_CAPACITIES", "Sessions", "jpl_sessions", "jpl_week", *moved.NAMES[__name__]]
