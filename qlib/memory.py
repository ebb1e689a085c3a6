"""Refuse a request that would not fit in memory, before any of it is spent."""

import os
import sys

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
        return _installed() / 2
    try:
        gigabytes = float(setting)
    except ValueError:
        gigabytes = 0.0
    if not gigabytes > 0:
        raise ValueError(f"QLIB_MEMORY_GB must be a positive number of gigabytes, not {setting!r}")
    return gigabytes * 1e9


def _installed() -> float:
    """Return the bytes of the machine's memory."""
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value if known else 8e9  # a virtual machine may not say
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def require(size: float, request: str, remedy: str) -> None:
    """Raise a ValueError that names the limit if `request`, of `size` bytes, exceeds it."""
    if size > limit():
        raise ValueError(
            f"{request} would need about {size / 1e9:,.3g} GB, over the memory limit of "
            f"{limit() / 1e9:,.3g} GB. {remedy}, or raise the limit with QLIB_MEMORY_GB."
        )
