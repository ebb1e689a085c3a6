"""Functions of time that a run produces, with exact time averages."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qlib import output
from qlib.validation import Floats

#: Values that differ by less than this share of the largest count as equal.
_ROUNDING = 1e-12
#: A run whose first job comes later than this many hours, a week, may be counting from 1970.
_LONG_EMPTY_START = 168.0


class _Piecewise:
    """A function that starts a new piece at each of `times`; of equal times, the last counts."""

    #: When the first job arrives, for a function that describes a run.
    begins = 0.0

    def __init__(self, times: ArrayLike, values: ArrayLike, end: float | None = None) -> None:
        starts, heights = np.asarray(times, dtype=float), np.asarray(values)
        if starts.ndim != 1 or not 0 < len(starts) == len(heights):
            raise ValueError("times and values must have the same length, at least one")
        if np.isnan(starts[0]) or not np.all(starts[1:] >= starts[:-1]):
            raise ValueError("times must be in increasing order")
        kept = self._last_of_equal(starts)
        self.times: Floats = starts[kept]
        self.values: NDArray = heights[kept]
        self.end = float(starts[-1] if end is None else end)

    @property
    def index(self) -> pd.Index:
        """The times. With this and `to_numpy`, ``pyplot.plot`` takes the function as a series."""
        return pd.Index(self.times)

    def to_numpy(self) -> NDArray:
        """Return `values`."""
        return self.values

    def window(
        self, after: float | None = None, before: float | None = None
    ) -> tuple[float, float]:
        """Return the times between which `plot` draws, with a default for any that is None."""
        if after is None:
            after = self.begins if self._starts_late(self.end) else float(self.times[0])
        if before is None:
            before = self.end if self.end > after else max(float(self.times[-1]), after + 1)
        self._edges(after, before)  # refuses an empty window
        return after, before

    def plot(
        self,
        after: float | None = None,
        before: float | None = None,
        *,
        ax: Any = None,
        **look: Any,
    ) -> Any:
        """Draw the function against time, with a gap wherever it is not finite. Return the axes.

        Parameters
        ----------
        after, before
            The times to draw between. By default these are the start, or the first arrival of a
            run that is empty for long before it, and `end`.
        ax
            Matplotlib axes. With none, pyplot makes a new figure.
        look
            Keywords for ``Axes.plot``. If the values are rows, there is a line for each column.
        """
        start, stop = self.window(after, before)
        if before is None and stop == self.times[-1]:
            stop += (stop - start) / 20  # or the last value would have no width
        edges = self._edges(start, stop)
        pieces = np.flatnonzero(np.diff(edges) > 0)
        times = np.column_stack([edges[pieces], edges[pieces + 1]]).ravel()
        heights = self._on(np.repeat(pieces, 2), times)
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        ax.plot(times, np.where(np.isfinite(heights), heights, np.nan), **look)
        ax.set_xlabel("time (h)")
        return ax

    def __call__(self, time: ArrayLike) -> NDArray:
        """Return the value at `time`, once everything that happens then has happened."""
        return self._on(self._piece(time), time)

    def _on(self, piece: NDArray[np.intp], time: ArrayLike) -> NDArray:
        """Return the value at each time, on the piece that is given for it."""
        return self.values[piece]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.times):,} steps from time {self.times[0]:g}>"

    def _repr_html_(self) -> str:
        rows = [(type(self).__name__, f"{len(self.times):,} pieces")]
        rows.append(("Time, h", f"{self.times[0]:,.7g} to {self.end:,.7g}"))
        if self.values.ndim > 1:
            rows.append(("Columns", f"{self.values.shape[1]:,}"))
        if (
            self.values.dtype.kind in "iuf"
            and (finite := self.values[np.isfinite(self.values)]).size
        ):
            rows.append(("Finite values", f"{finite.min():,.4g} to {finite.max():,.4g}"))
        return output.html_table(rows)

    def _starts_late(self, stop: float) -> bool:
        """Say whether the time up to `stop` is long, and nearly all before the first arrival."""
        return stop > self.begins > max(0.9 * stop, _LONG_EMPTY_START)

    @staticmethod
    def _last_of_equal(times: Floats) -> NDArray[np.bool_]:
        return np.append(times[1:] > times[:-1], True)

    def _piece(self, time: ArrayLike) -> NDArray[np.intp]:
        if not np.all(np.asarray(time) >= self.times[0]):
            raise ValueError(f"time must be at least {self.times[0]:g}")
        return np.searchsorted(self.times, np.asarray(time), side="right") - 1

    def _after(self, after: float | None, before: float | None) -> float:
        """Return where an average starts: 0 by default, with a warning if jobs come far later."""
        if after is None and self._starts_late(self.end if before is None else before):
            warnings.warn(
                f"this average starts at time 0, but the first job arrives at {self.begins:g}. "
                f"Pass after={self.begins:.17g} to leave out the empty time, or after=0 to keep it",
                stacklevel=3,
            )
        return 0.0 if after is None else after

    def _edges(self, after: float, before: float | None) -> Floats:
        """Return where each piece starts and the last one stops, clipped to the window."""
        stop = self.end if before is None else before
        if not self.times[0] <= after < stop < math.inf:
            raise ValueError(
                f"after ({after:g}) and before ({stop:g}) must enclose some time, "
                f"from {self.times[0]:g} on"
            )
        return np.clip(np.append(self.times, stop), after, stop)


class StepFunction(_Piecewise):
    """A function of time that holds ``values[i]`` from ``times[i]`` until the next time.

    A value may be a row, such as the occupancy of each pool. Statistics are averages over time,
    from `after` to `before`, which default to 0 and to `end`, the horizon of the jobs.

    Examples
    --------
    >>> present = StepFunction.from_intervals(start=[0, 1], stop=[2, 4])
    >>> present([0.5, 1.5, 3])
    array([1, 2, 1])
    >>> print(present.mean(), present.var(after=2))
    1.25 0.0
    """

    @classmethod
    def from_intervals(
        cls,
        start: ArrayLike,
        stop: ArrayLike,
        *,
        group: ArrayLike | None = None,
        groups: int | None = None,
        end: float | None = None,
    ) -> "StepFunction":
        """Count the intervals that cover each time; by `group` (0, 1, ...), a column for each."""
        opens, closes = np.asarray(start, dtype=float), np.asarray(stop, dtype=float)
        if opens.shape != closes.shape or not np.all((opens >= 0) & (opens <= closes)):
            raise ValueError("start and stop must have equal lengths, with 0 <= start <= stop")
        times = np.concatenate([[0.0], opens, closes])
        change: NDArray = np.repeat([0, 1, -1], [1, len(opens), len(opens)])
        order = np.argsort(times, kind="stable")
        change = change[order]
        if group is not None:
            label = np.asarray(group, dtype=int)
            columns = np.arange(label.max(initial=0) + 1 if groups is None else groups)
            if label.shape != opens.shape or not np.all((label >= 0) & (label < len(columns))):
                raise ValueError(f"group must give each interval one of 0 to {len(columns) - 1}")
            labels = np.concatenate([[0], label, label])[order]
            change = change[:, None] * (labels[:, None] == columns)
        counts = cls(times[order], np.cumsum(change, axis=0), end)
        counts.begins = float(opens.min()) if opens.size else 0.0
        return counts

    def map(self, function: Callable[[NDArray], ArrayLike]) -> "StepFunction":
        """Return the step function whose values are ``function(values)``."""
        mapped = StepFunction(self.times, function(self.values), self.end)
        mapped.begins = self.begins
        return mapped

    def integral(self, after: float = 0.0, before: float | None = None) -> NDArray:
        """Return the area under the function; `before` defaults to its last step, if later."""
        stop = max(self.end, self.times[-1], after) if before is None else before
        if stop == after:
            return np.zeros(self.values.shape[1:])[()]
        return self.mean(after, stop) * (stop - after)

    def mean(self, after: float | None = None, before: float | None = None) -> NDArray:
        """Return the time average."""
        values, share = self._shares(self._after(after, before), before)
        return np.einsum("i,i...->...", share, values)

    def var(self, after: float | None = None, before: float | None = None) -> NDArray:
        """Return the time average of the squared distance from the mean."""
        values, share = self._shares(self._after(after, before), before)
        deviation = values - np.einsum("i,i...->...", share, values)
        return np.einsum("i,i...->...", share, deviation**2)

    def max(self, after: float = 0.0, before: float | None = None) -> NDArray:
        """Return the largest value that is held for longer than a rounding error of the clock."""
        edges = self._edges(after, before)
        width = np.diff(edges)
        held = width >= np.minimum(8 * np.spacing(abs(edges[1:]) + 1), width.max())
        return self.values[held].max(axis=0)

    def cdf(self, x: ArrayLike, after: float | None = None, before: float | None = None) -> Floats:
        """Return the share of time spent at or below each of `x`, to within rounding."""
        return self._below(x, self._after(after, before), before)[1]

    def pmf(self, k: ArrayLike, after: float | None = None, before: float | None = None) -> Floats:
        """Return the share of time spent at each of `k`, to within rounding."""
        below, up_to = self._below(k, self._after(after, before), before)
        return up_to - below

    def _below(self, x: ArrayLike, after: float, before: float | None) -> tuple[Floats, Floats]:
        """Return the shares of time spent below each of `x`, and at or below it."""
        values, share = self._shares(after, before)
        if values.ndim != 1:
            raise ValueError("cdf needs one value at a time: map the rows to numbers first")
        order, close = np.argsort(values), 0.0
        if values.dtype.kind == "f":
            close = _ROUNDING * abs(self.values[np.isfinite(self.values)]).max(initial=0)
        total, at = np.append(0.0, np.cumsum(share[order])), np.asarray(x, dtype=float)
        return (
            total[np.searchsorted(values[order], at - close, side="left")],
            total[np.searchsorted(values[order], at + close, side="right")],
        )

    def _shares(self, after: float, before: float | None) -> tuple[NDArray, Floats]:
        width = np.diff(self._edges(after, before))
        held = width > 0
        return self.values[held], width[held] / width.sum()


class PiecewiseLinear(_Piecewise):
    """A function of time that jumps to ``values[i]`` at ``times[i]``, then moves at ``slopes[i]``.

    Examples
    --------
    >>> sawtooth = PiecewiseLinear(times=[0, 2], values=[2, 2], slopes=[-1, -1], end=4)
    >>> print(sawtooth(2.5), sawtooth.mean())
    1.5 1.0
    """

    def __init__(
        self, times: ArrayLike, values: ArrayLike, slopes: ArrayLike, end: float | None = None
    ) -> None:
        super().__init__(times, values, end)
        self.slopes = np.asarray(slopes, dtype=float)[self._last_of_equal(np.asarray(times))]

    def _on(self, piece: NDArray[np.intp], time: ArrayLike) -> Floats:
        return self.values[piece] + self.slopes[piece] * (np.asarray(time) - self.times[piece])

    def mean(self, after: float | None = None, before: float | None = None) -> float:
        """Return the average over the times at which the function is finite; NaN if none."""
        edges = self._edges(self._after(after, before), before)
        width = np.diff(edges)
        middle = self.values + self.slopes * (edges[:-1] + width / 2 - self.times)
        held = (width > 0) & np.isfinite(middle)
        return float(np.average(middle[held], weights=width[held])) if held.any() else math.nan
