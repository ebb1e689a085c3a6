"""Policies, the two engines that carry them out, and what a run reports."""

from qlib import moved

__getattr__ = moved.names_of(__name__)
