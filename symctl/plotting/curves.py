"""Real quantities against frequency."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from symctl.plotting.canvas import panels

_STYLES = ("-", "--", "-.", ":")


def plot_curves(
    ax: Any, omega: np.ndarray, groups: Mapping[str, Mapping[str, Any]], scale: str = "linear"
) -> Figure:
    """One panel for each group of labelled curves.

    `scale` is "linear", "dB", or "log", which stays linear over a narrow range.
    """
    size = (6.4, max(4.2, 2.3 * len(groups)))
    figure, axes = panels(ax, len(groups), 1, sharex=True, figsize=size)
    order = np.argsort(omega)
    for panel, (quantity, curves) in zip(axes, groups.items(), strict=True):
        for k, (label, values) in enumerate(curves.items()):
            heights = np.asarray(values, dtype=float)[order]
            if scale == "dB":
                heights = 20 * np.log10(np.where(heights > 0, heights, np.nan))
            marker = "o" if len(omega) < 12 else ""
            panel.plot(omega[order], heights, _STYLES[k % 4], marker=marker, label=label)
        positive = omega[omega > 0]
        if len(positive) and (omega >= 0).all():
            panel.set_xscale("log", nonpositive="mask")
        low, high = panel.dataLim.intervaly
        if scale == "log" and high > 30 * low:
            panel.set_yscale("log")
        elif 0 <= high - low < 1e-3 * abs(high):
            # A constant would otherwise be magnified until its rounding errors filled the panel.
            panel.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))
        panel.set_ylabel(quantity)
        panel.grid(True, which="both", alpha=0.25)
        if len(curves) > 1:
            panel.legend()
    axes[-1].set_xlabel("Frequency (rad/s)")
    return figure
