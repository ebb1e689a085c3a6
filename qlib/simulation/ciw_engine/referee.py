"""Stop a rule that gives impossible rates, or under which a run would never end."""

import math
from numbers import Real
from operator import mul
from typing import Any, NoReturn

import numpy as np

from qlib.simulation.present import Present
from qlib.simulation.rates import RatePolicy

#: Rates and totals may overstep their limits by this share, for rounding.
_ROUNDING = 1e-9
_NUMBERS = (float, Real)  # a float is by far the quicker test
#: A run's pace is judged after this many askings with no arrival, departure or change of the cap.
_ASKINGS_PER_LOOK = 20_000
#: It is stopped if, at that pace, the next of those would not come within this many askings.
_MOST_ASKINGS = 5_000_000


class Referee:
    """Calls a rule and checks its answers. Errors give the policy's `name` and the time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._scene: tuple[int, float] | None = None
        self._askings = 0
        self._last_look: tuple[float, list[float]] = (0.0, [])

    def ask(
        self, rule: RatePolicy, present: Present, cap: float, power: list[float]
    ) -> tuple[list[float], float]:
        """Return the rule's rates, and the hours until it must be asked again."""
        time = present.time
        answer = self._call(rule.rates, time, present, cap)
        try:
            given = np.asarray(answer).astype(float, casting="same_kind", copy=False)
        except (TypeError, ValueError):
            given = None
        if given is None:
            self._stop(time, f"rates must return numbers, not {answer!r}")
        if given.shape != (len(power),):
            found = f"{len(given)}" if given.ndim == 1 else f"an array of shape {given.shape}"
            self._stop(
                time,
                f"rates must return one rate for each of the {len(power)} jobs present, "
                f"not {found if given.ndim else 'a single number'}",
            )
        rates = given.tolist()
        total = sum(map(mul, rates, power))
        if math.isnan(total) or min(rates) < 0 or max(rates) > 1:
            rates = [
                self._within_range(*pair, time) for pair in zip(rates, present.row, strict=True)
            ]
        if total > cap and total > cap * (1 + _ROUNDING) + _ROUNDING**2 * max(power):
            self._stop(time, f"the rates draw {total:.10g} in all, over the cap of {cap:.10g}")
        hold = self._call(rule.review, time, present, given)
        if not (isinstance(hold, _NUMBERS) and float(hold) >= 0):
            self._stop(time, f"review must return a number of hours, at least 0, not {hold!r}")
        return rates, min(float(hold), rule.step) if cap else math.inf

    def watch(
        self, time: float, crowd: list[Any], cap: float, event: float, certain: float
    ) -> None:
        """Stop a run that is stuck.

        `event` is the date of the node's next event, and `certain` that of the next arrival,
        deadline or change of the cap.
        """
        if event == certain == math.inf or (cap == 0 and certain == math.inf):
            cause = "the cap stays at 0" if cap == 0 else "the rule gives no power to any of them"
            self._stop(
                time,
                f"the run can never end. Jobs are present ({len(crowd)}) that no deadline will "
                f"remove, nothing more will arrive, and {cause}",
            )
        if self._scene != (len(crowd), certain):
            self._scene, self._askings = (len(crowd), certain), 0
        self._askings += 1
        if self._askings % _ASKINGS_PER_LOOK == 1:
            work = [job.work_left for job in crowd]
            if self._askings > 1:
                self._judge_pace(time, work, certain)
            self._last_look = time, work

    def _judge_pace(self, time: float, work: list[float], certain: float) -> None:
        then, before = self._last_look
        looks = [left / (was - left) for was, left in zip(before, work, strict=True) if left < was]
        needed = _ASKINGS_PER_LOOK * min([(certain - time) / (time - then), *looks])
        if self._askings + needed > _MOST_ASKINGS:
            self._stop(
                time,
                f"the run may never end at this pace. The rule has been asked "
                f"{_ASKINGS_PER_LOOK:,} times since time {then:g}, and no job is near leaving. "
                "Give the jobs power or deadlines, or lengthen the step or the review",
            )

    def _within_range(self, rate: float, row: int, time: float) -> float:
        if -_ROUNDING <= rate <= 1 + _ROUNDING:
            return min(max(rate, 0.0), 1.0)
        fault = "negative" if rate < 0 else "above 1, its full power" if rate > 1 else "NaN"
        self._stop(time, f"the rate {rate:g} for the job in row {row} is {fault}")

    def _call(self, method: Any, time: float, *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except ValueError as error:
            raise ValueError(f"{self.name}, at time {time:g}: {error}") from error
        except Exception as error:
            error.add_note(f"raised by {self.name}, at time {time:g}")
            raise

    def _stop(self, time: float, fault: str) -> NoReturn:
        raise ValueError(f"{self.name}, at time {time:g}: {fault}")
