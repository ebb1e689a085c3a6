"""When two events count as simultaneous."""

from typing import TypeVar

from qlib.validation import Floats

#: Events closer than ``RESOLUTION * (time + CLOCK_OFFSET)`` hours are simultaneous. That is about
#: a hundred rounding errors, so a job is never preempted with only a rounding error of work left.
#: The offset allows for the rounding of durations while the clock is still near zero.
RESOLUTION = 2e-14
CLOCK_OFFSET = 50.0

Hours = TypeVar("Hours", float, Floats)


def tie(time: Hours) -> Hours:
    """Return the hours within which two events are simultaneous, when the clock reads `time`."""
    return RESOLUTION * (time + CLOCK_OFFSET)


def instant(time: Hours) -> Hours:
    """Return what `tie` is in the Ciw engine: ten times as long.

    That engine updates every job at every event, so it gathers more rounding than the fast one.
    """
    return 10 * tie(time)
