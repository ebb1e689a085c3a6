"""The ways to plant a wrong model in the library, from a trial's prelude."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import qlib


def wrap(name: str, wrong: Callable[..., Any]) -> None:
    """Replace the function or class with a dotted `name` by ``wrong(real, *arguments)``."""
    parent, _, attribute = name.rpartition(".")
    real = resolve_name(name)
    setattr(resolve_name(parent), attribute, lambda *args, **named: wrong(real, *args, **named))


def scale(name: str, factor: float) -> None:
    """Multiply what a function returns."""
    wrap(name, lambda real, *args, **named: factor * real(*args, **named))


def slow_ciw() -> None:
    """Make Ciw's own node serve 15% too slowly."""
    scale("ciw.Node.get_service_time", 1.15)


def more_arrivals(factor: float) -> None:
    """Draw all traffic at `factor` times its rate."""

    def sample(real: Any, traffic: qlib.Traffic, horizon: float, seed: Any = 0) -> qlib.Jobs:
        rate: Any = traffic.rate
        faster = (lambda t: factor * rate(t)) if callable(rate) else factor * rate
        busier = qlib.Traffic(faster, traffic.law, peak_rate=factor * traffic.peak_rate)
        return real(busier, horizon, seed)

    wrap("qlib.Traffic.sample", sample)


def served_as(policy: type, wrong: Callable[[Any], qlib.Policy]) -> None:
    """Have both engines carry out ``wrong(asked)`` whenever they are asked for a `policy`."""
    from qlib.simulation import run

    for name, serve in run._ENGINES.items():
        run._ENGINES[name] = lambda jobs, asked, *rest, serve=serve: serve(
            jobs, wrong(asked) if type(asked) is policy else asked, *rest
        )
