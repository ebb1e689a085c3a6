"""The book's policies as rules for the rate node: their definitions, with no theory in them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qlib.series import StepFunction
from qlib.simulation.clock import instant
from qlib.simulation.present import Present
from qlib.simulation.rates import CappedLeastLaxity, RatePolicy
from qlib.validation import Floats


class LowestKey(RatePolicy):
    """Serve in order of a `key` for each row of the table."""

    step = math.inf

    def __init__(self, servers: float | StepFunction, key: Floats) -> None:
        super().__init__(servers)
        self.key = key

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return present.in_order(self.key[present.row], cap)


class LeastAttained(RatePolicy):
    """Serve the jobs that have had the least work."""

    step = math.inf

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return present.in_order(present.attained, cap, share_ties=True)

    def review(self, present: Present, rates: Floats) -> float:
        return present.until_keys_meet(present.attained, rates)


class LeastLaxityAtLevel(CappedLeastLaxity):
    """Serve the least laxity, with the share `level` of what the jobs present could draw."""

    leave_at_deadline = False

    def __init__(self, level: float) -> None:
        super().__init__()
        self.level = level

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return super().rates(present, self.level * sum(present.power.tolist()))


class UntilLaxityExpires(RatePolicy):
    """Serve at `level` while a job has laxity, and then at full power."""

    step = math.inf
    leave_at_deadline = False

    def __init__(self, level: float) -> None:
        super().__init__()
        self.level = level

    def rates(self, present: Present, cap: float) -> ArrayLike:
        return np.where(present.laxity > instant(present.time), self.level, 1.0)

    def review(self, present: Present, rates: Floats) -> float:
        slowed = present.laxity[rates < 1].tolist()
        return min(slowed) / (1 - self.level) if slowed else math.inf
