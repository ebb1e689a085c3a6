"""Refuse a request that would not fit in memory, before any of it is spent."""

import os

import psutil

#: Peak memory of a simulation, with some margin, for each job and for each job present at once.
BYTES_PER_JOB = 400
BYTES_PER_JOB_PRESENT = 1600
#: The same for each job in the Ciw engine, which keeps every individual and its records.
BYTES_PER_CIW_JOB = 4000


def bytes_per_job(engine: str) -> int:
    """Return the memory to allow for each job of a table."""
    return BYTES_PER_CIW_JOB if engine == "ciw" else BYTES_PER_JOB


def limit() -> float:
    """Return the bytes that one request may use: ``QLIB_MEMORY_GB``, or half the machine's."""
    setting = os.environ.get("QLIB_MEMORY_GB")
    if not setting:
        return psutil.virtual_memory().total / 2
    try:
        gigabytes = float(setting)
    except ValueError:
        gigabytes = 0.0
    if not gigabytes > 0:
        raise ValueError(f"QLIB_MEMORY_GB must be a positive number of gigabytes, not {setting!r}")
    return gigabytes * 1e9


def require(size: float, request: str, remedy: str) -> None:
    """Raise a ValueError that names the limit if `request`, of `size` bytes, exceeds it."""
    if size > limit():
        raise ValueError(
            f"{request} would need about {size / 1e9:,.3g} GB, over the memory limit of "
            f"{limit() / 1e9:,.3g} GB. {remedy}, or raise the limit with QLIB_MEMORY_GB."
        )
