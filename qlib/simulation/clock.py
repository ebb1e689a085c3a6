"""When two events count as simultaneous."""

from typing import TypeVar

from qlib.validation import Floats

#: Events closer than ``RESOLUTION * (time + CLOCK_OFFSET)`` hours are simultaneous. That is about
#: a hundred rounding errors, so a job is never preempted with only a rounding error of work left.
#: The offset allows for the rounding of durations while the clock is still near zero.
RESOLUTION = 2e-14
CLOCK_OFFSET = 50.0

Hours = TypeVar("Hours", float, Floats)


def instant(time: Hours) -> Hours:
    """Return the hours that one instant spans in the Ciw engine, when the clock reads `time`.

    That engine updates every job at every event, so it gathers more rounding than the fast one.
    """
    return 10 * RESOLUTION * (time + CLOCK_OFFSET)
