"""Policies, the two engines that carry them out, and what a run reports."""

from qlib import moved as _moved
from qlib.simulation import capped, deferral, replications, routing, run  # noqa: F401

_moved.forward()
