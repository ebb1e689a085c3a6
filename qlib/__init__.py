"""The thin library under *Queueing for Power Systems*.

A law or a log gives `Jobs`; `simulate` serves them under a policy, in Ciw or in the book's fast
engine, and returns a `Run`; ``check`` compares the run with a result from ``qlib.theory``, which
never sees either engine. Nothing is loaded until it is first used.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import qlib.moved as _moved

if TYPE_CHECKING:
    from qlib._api import *  # noqa: F403

sys.meta_path.insert(0, _moved.Forwarder())


def __getattr__(name: str) -> Any:
    """Load a submodule, a name that has moved, or else all the names of ``qlib._api``."""
    try:
        return _moved.names_of(__name__)(name)
    except AttributeError:
        if name.startswith("_") and name != "__all__":
            raise
    api = import_module("qlib._api")
    globals().update({each: getattr(api, each) for each in api.__all__})
    globals()["__all__"] = [*api.__all__, *_moved.NAMES[__name__]]
    if name not in globals():
        raise AttributeError(f"module 'qlib' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})
