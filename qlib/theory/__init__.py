"""Closed forms and numerical solutions, a module a topic. None of them simulates."""

from qlib import moved

__getattr__ = moved.names_of(__name__)
