"""One style for the book's figures, and the drawing primitives that they share."""

from qlib.plots.display import show
from qlib.plots.drawing import arrow, estimates, jobs, plane
from qlib.plots.interactive import Curve, slider
from qlib.plots.numbering import number_figures
from qlib.plots.pools import balancer, likeliest_states, state_space
from qlib.plots.style import ACCENT, GREY, INK, PALE, SERIES, colour, shades, subplots

__all__ = [
    "ACCENT",
    "GREY",
    "INK",
    "PALE",
    "SERIES",
    "Curve",
    "arrow",
    "balancer",
    "colour",
    "estimates",
    "jobs",
    "likeliest_states",
    "number_figures",
    "plane",
    "shades",
    "show",
    "slider",
    "state_space",
    "subplots",
]
