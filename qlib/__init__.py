"""The thin library under *Queueing for Power Systems*.

A law or a log gives `Jobs`; `simulate` serves them under a policy, in Ciw or in the book's fast
engine, and returns a `Run`; ``check`` compares the run with a result from ``qlib.theory``, which
never sees either engine.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qlib._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Load a name on first use, so that the command line starts without SciPy or pandas."""
    if name.isidentifier() and not name.startswith("_") and find_spec(f"qlib.{name}"):
        return import_module(f"qlib.{name}")
    if name == "__all__" or not name.startswith("_"):
        api = import_module("qlib._api")
        globals().update({each: getattr(api, each) for each in ["__all__", *api.__all__]})
    if name not in globals():
        raise AttributeError(f"module 'qlib' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})
