"""Argument checks whose errors name the argument."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def times(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    """Return a read-only copy of a one-dimensional array of non-negative hours."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mMc":
            raise TypeError(f"got values of type {given.dtype}")
        array = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers of hours: {error}") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, one entry a job, not {array.shape}")
    bad = ~(array >= 0) if infinite else ~((array >= 0) & np.isfinite(array))
    if bad.any():
        index = int(bad.argmax())
        rule = "non-negative" if infinite else "finite and non-negative"
        raise ValueError(f"{name} must be {rule}, but {name}[{index}] is {array[index]}")
    array.flags.writeable = False
    return array


def hours(name: str, values: ArrayLike) -> Floats:
    """Return `values` as an array of any shape. They may be infinite, but not negative or NaN."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numbers of hours, not {values!r}") from None
    if not np.all(array >= 0):
        raise ValueError(f"{name} must be non-negative, not {array[~(array >= 0)][0]}")
    return array


def numbers(name: str, values: ArrayLike, high: float = math.inf) -> Floats:
    """Return `values` as an array of finite numbers from 0 to `high`, or raise a ValueError."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of them, not {values!r}") from None
    bad = ~(np.isfinite(array) & (array >= 0) & (array <= high))
    if bad.any():
        rule = "finite and non-negative" if math.isinf(high) else f"in [0, {high:g}]"
        raise ValueError(f"{name} must be {rule}, not {array[bad][0]:g}")
    return array


def powers(values: ArrayLike, size: int) -> Floats:
    """Return a read-only array of positive powers. One number stands for `size` of them."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"power must be numbers: {error}") from None
    if array.ndim > 1:
        raise ValueError(f"power must be one number, or one for each job, not {array.shape}")
    bad = ~((array > 0) & np.isfinite(array)).ravel()
    if bad.any():
        which = f"power[{bad.argmax()}]" if array.ndim else "it"
        raise ValueError(
            f"power must be finite and above 0, but {which} is {array.flat[bad.argmax()]}"
        )
    return np.broadcast_to(array, array.shape or size)


def number(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, above: bool = False
) -> float:
    """Return a finite number from `low` to `high`; `above` leaves out `low` itself."""
    if isinstance(value, Real) and not isinstance(value, bool):
        x = float(value)
        if math.isfinite(x) and (low < x if above else low <= x) and x <= high:
            return x
    interval = f"{'(' if above else '['}{low:g}, {high:g}{']' if high < math.inf else ')'}"
    raise ValueError(f"{name} must be a number in {interval}, not {value!r}")


def positive(name: str, value: Any) -> float:
    """Return a finite number above 0."""
    try:
        return number(name, value, above=True)
    except ValueError:
        raise ValueError(f"{name} must be a positive number, not {value!r}") from None


def count(name: str, value: Any, low: int = 0) -> int:
    """Return a whole number of at least `low`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        x: Any = value
        if math.isfinite(x) and x == int(x) and x >= low:
            return int(x)
    raise ValueError(f"{name} must be a whole number, at least {low}, not {value!r}")
