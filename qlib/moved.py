"""Import paths of earlier releases, forwarded to where the code now is."""

import sys
from importlib import import_module

_MODULES = {
    f"qlib.simulation.{name}": f"qlib.simulation.fast_engine.{name}"
    for name in ("deadlines", "engine", "infinite_server", "level_node", "priority_node")
}
_FUNCTIONS = {"qlib.simulation.snapshot.take_snapshot": "qlib.simulation.fast_engine.reading"}


def forward() -> None:
    """Make each old path lead to the same object as the new one."""
    for old, new in (_MODULES | _FUNCTIONS).items():
        parent, _, name = old.rpartition(".")
        target = import_module(new)
        if old in _MODULES:
            sys.modules[old] = target
        setattr(import_module(parent), name, target if old in _MODULES else getattr(target, name))
