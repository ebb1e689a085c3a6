"""Seed Python's, NumPy's and Ciw's global generators for a run, and restore them after it."""

import random
import threading
from typing import Any

import ciw
import numpy as np

#: There is one set of global generators, so threads must take turns with it.
_TURN = threading.RLock()


class GlobalGenerators:
    """A context in which the global generators follow `seed`, and resume if it is re-entered.

    Ciw draws from them, and a reader's policy may. The caller's own states are put back on exit.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._own: Any = None

    def __enter__(self) -> None:
        _TURN.acquire()
        self._callers = _states()
        if self._own is None:
            ciw.seed(self._seed + 1)  # a router's own generator has the seed itself
            np.random.seed(self._seed % 2**32)  # noqa: NPY002
            self._first = _states()
        else:
            _restore(self._own)

    def __exit__(self, *exception: object) -> None:
        self._own = _states()
        _restore(self._callers)
        _TURN.release()

    @property
    def drawn_from(self) -> bool:
        """Whether Python's or NumPy's generator had been used when the context was last left."""
        first, last = (
            (python, numpy["state"]["pos"], numpy["state"]["key"][0])
            for python, numpy, _ in (self._first, self._own)
        )
        return first != last


def _states() -> Any:
    return random.getstate(), np.random.get_state(legacy=False), ciw.rng  # noqa: NPY002


def _restore(states: Any) -> None:
    random.setstate(states[0])
    np.random.set_state(states[1])  # noqa: NPY002
    ciw.rng = states[2]
