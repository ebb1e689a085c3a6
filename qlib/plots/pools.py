"""Pictures of several pools: the balancer in front of them, and their joint state in space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from qlib.plots.drawing import arrow
from qlib.plots.style import GREY, INK, PALE

_PITCH, _ROW, _LEFT = 0.52, 1.15, 5.2


def balancer(
    ax: Axes,
    busy: Sequence[int],
    labels: Sequence[str],
    *,
    places: Sequence[int] | None = None,
    probabilities: ArrayLike | None = None,
    colour: str = INK,
    queues: bool = False,
) -> None:
    """Draw arrivals, a balancer, and a row for each pool.

    Parameters
    ----------
    ax
        The axes to draw on.
    busy
        The jobs in each pool, drawn as filled places.
    labels
        The text on the arrow to each pool.
    places
        The places in each pool, up to eight. Left out, the pools are drawn open-ended.
    probabilities
        The chance of each arrow, drawn as its thickness.
    colour
        The colour of the jobs.
    queues
        Draw single-server queues instead of pools.
    """
    d = len(busy)
    heights = _ROW * ((d - 1) / 2 - np.arange(d))
    chance = np.full(d, 1 / d) if probabilities is None else np.asarray(probabilities)
    ax.set(xlim=(-0.1, 11.1), ylim=(heights[-1] - 0.6, heights[0] + 0.6), aspect="equal")
    ax.axis("off")
    arrow(ax, (0, 0), (0.95, 0))
    ax.text(0.4, 0.12, r"$\lambda$", ha="center", va="bottom", size=13)
    ax.add_patch(FancyBboxPatch((1.1, -0.35), 1.4, 0.7, "round,pad=0.1", fc=PALE, ec=GREY))
    ax.text(1.8, 0, "balancer", ha="center", va="center")
    for i, y in enumerate(heights):
        line, width = (INK if chance[i] else GREY), 0.7 + 2.6 * chance[i]
        ax.plot([2.6, 3.3, 4.8], [0, y, y], color=line, lw=width, ls="-" if chance[i] else ":")
        arrow(ax, (4.8, y), (_LEFT - 0.05, y), line, width=width)
        ax.text(4.1, y + 0.1, labels[i], ha="center", va="bottom")
        if queues:
            right = _queue(ax, y, busy[i], colour)
        else:
            right = _pool(ax, y, busy[i], None if places is None else places[i], colour)
        ax.text(right + 0.15, y, f"$x_{{{i + 1}}} = {busy[i]}$", va="center")


def _pool(ax: Axes, y: float, busy: int, places: int | None, colour: str) -> float:
    shown = 7 if places is None else places
    width = _PITCH * (shown + (places is None)) + 0.2
    ax.add_patch(Rectangle((_LEFT, y - 0.36), width, 0.72, fc="none", ec=GREY))
    for k in range(shown):
        face, edge = (colour, colour) if k < busy else ("white", GREY)
        ax.add_patch(Circle((_LEFT + 0.1 + _PITCH * (k + 0.5), y), 0.2, fc=face, ec=edge))
    if places is None:
        ax.text(_LEFT + 0.1 + _PITCH * (shown + 0.5), y, r"$\cdots$", ha="center", va="center")
    return _LEFT + width


def _queue(ax: Axes, y: float, busy: int, colour: str) -> float:
    head = _LEFT + 6 * _PITCH
    ax.plot([_LEFT, head, head, _LEFT], y + 0.3 * np.array([1, 1, -1, -1]), color=GREY, lw=1)
    for k in range(1, busy):
        ax.add_patch(Rectangle((head - _PITCH * k + 0.05, y - 0.2), 0.36, 0.4, fc=GREY))
    ax.add_patch(Circle((head + 0.45, y), 0.34, fc=colour if busy else "white", ec=colour))
    return head + 0.8


def state_space(ax: Any, top: float, *, ticks: Sequence[float] = ()) -> None:
    """Set up 3-D axes for the state of three pools, up to `top` each, with the dashed diagonal."""
    ax.view_init(elev=20, azim=-48)
    ax.set_proj_type("ortho")
    ax.set_box_aspect((1, 1, 1), zoom=0.92 if len(ticks) else 1.05)
    ax.computed_zorder = False
    ax.set(xlim=(0, top), ylim=(0, top), zlim=(0, top))
    for i, axis in enumerate((ax.xaxis, ax.yaxis, ax.zaxis)):
        axis.set_label_text(f"$x_{i + 1}$")
        axis.set_rotate_label(False)
        axis.label.set_rotation(0)
        axis.labelpad = -3 if len(ticks) else -12
        axis.set_ticks(ticks)
        axis.set_tick_params(pad=-2, labelsize=9)
        axis.set_pane_color((0.96, 0.965, 0.975))
        axis.pane.set_edgecolor(PALE)
    rim = [withStroke(linewidth=2.4, foreground="white")]  # shows the dashes against a dark cloud
    ax.plot(*[[0, top]] * 3, color=INK, ls="--", lw=1.2, zorder=5, path_effects=rim)


def likeliest_states(
    ax: Any,
    states: ArrayLike,
    probabilities: ArrayLike,
    colour: str,
    *,
    top: int,
    share: float = 0.9,
) -> int:
    """Mark the likeliest states of three pools on 3-D axes, and return how many there are.

    Parameters
    ----------
    ax
        Axes with a 3-D projection.
    states, probabilities
        The states, a row each, and their probabilities.
    colour
        The colour of the marks.
    top
        Where the axes end.
    share
        The probability that the marked states hold together. States that tie with the last one
        needed are marked too, so that a symmetric law gives a symmetric picture.

    Examples
    --------
    >>> from qlib.plots import subplots
    >>> figure, ax = subplots(subplot_kw={"projection": "3d"})
    >>> likeliest_states(ax, [[0, 0, 0], [1, 0, 0], [1, 1, 1]], [0.6, 0.05, 0.35], INK, top=2)
    2
    """
    x, chance = np.asarray(states), np.asarray(probabilities, dtype=float)
    if chance.ndim != 1 or x.shape != (len(chance), 3):
        raise ValueError("states must have a row of three counts for each of the probabilities")
    ranked = np.sort(chance)[::-1]
    if not 0 < share <= ranked.sum():
        raise ValueError(f"share must be above 0 and at most the states' total, {ranked.sum():g}")
    last = ranked[np.searchsorted(np.cumsum(ranked)[:-1], share)]
    marked = x[chance >= last * (1 - 1e-9)]
    state_space(ax, top, ticks=range(0, top + 1, 5 * max(top // 12, 1)))
    ax.set_box_aspect((1, 1, 1), zoom=0.84)  # leaves room for the labels of two panels
    # A large cloud darkens by overlap. A small one needs larger, opaque marks to weigh as much.
    size = np.interp(len(marked), [200, 1000], [20, 8])
    alpha = np.interp(len(marked), [200, 1000], [1, 0.6])
    ax.scatter(
        *marked.T, s=size, color=colour, alpha=alpha, lw=0, depthshade=False, rasterized=True
    )
    return len(marked)
