"""Closed forms and numerical solutions, a module a topic. None of them simulates."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """Load a module when it is first named, as in ``qlib.theory.sharing``."""
    if name.isidentifier() and not name.startswith("_") and find_spec(f"qlib.theory.{name}"):
        return import_module(f"qlib.theory.{name}")
    raise AttributeError(f"module 'qlib.theory' has no attribute {name!r}")
