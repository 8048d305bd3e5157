"""Regions of the plane, drawn as bands between curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from symctl.plotting.canvas import canvas

_FILL, _EDGE = "#b9d7ee", "#1f5f94"


class Patch(NamedTuple):
    """A band, whose curves may be infinite. `sides` says which upright ends are boundaries."""

    x: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    sides: tuple[bool, bool]


def draw_region(
    patches: Sequence[Patch],
    xlim: tuple[float, float],
    ylim: tuple[float, float],
    labels: Sequence[str],
    title: str,
    ax: Any = None,
) -> Figure:
    """Fill the bands, and outline them."""
    figure, axes = canvas(ax)
    reach = 10 * (ylim[1] - ylim[0])
    for patch in patches:
        lower, upper = np.clip([patch.lower, patch.upper], ylim[0] - reach, ylim[1] + reach)
        # An edge in the fill colour hides the seam between neighbouring bands.
        axes.fill_between(patch.x, lower, upper, color=_FILL, linewidth=0.6)
        for curve in (lower, upper):
            axes.plot(patch.x, curve, color=_EDGE, linewidth=1.2)
        for end, is_boundary in zip((0, -1), patch.sides, strict=True):
            if is_boundary:
                axes.plot([patch.x[end]] * 2, [lower[end], upper[end]], color=_EDGE, linewidth=1.2)
    axes.set(xlim=xlim, ylim=ylim, xlabel=labels[0], ylabel=labels[1], title=title)
    axes.grid(alpha=0.3)
    return figure
