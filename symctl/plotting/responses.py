"""Time responses, in a grid with one row for each output and one column for each input."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from symctl.plotting.canvas import panels


def draw_response(
    ax: Any,
    times: np.ndarray,
    values: np.ndarray,
    final: np.ndarray | None,
    title: str,
    time_label: str,
    sampled: bool,
) -> Figure:
    """Draw values of shape (outputs, inputs, times), with any final values as dotted lines."""
    outputs, inputs, _ = values.shape
    size = (max(6.4, 3.0 * inputs), max(4.2, 1.7 * outputs))
    figure, grid = panels(ax, outputs, inputs, sharex=True, figsize=size)
    for position, axes in enumerate(grid):
        i, j = divmod(position, inputs)
        marker = "o" if sampled and len(times) <= 80 else None
        style = "steps-post" if sampled else "default"
        axes.plot(times, values[i, j], drawstyle=style, marker=marker, markersize=3)
        if final is not None:
            axes.axhline(final[i, j], color="0.4", linestyle=":", linewidth=1)
        axes.set_xlim(times[0], times[-1])
        axes.grid(alpha=0.3)
        if i == outputs - 1:
            axes.set_xlabel(time_label)
        if j == 0:
            axes.set_ylabel(f"Output {i + 1}" if outputs > 1 else "Output")
        if i == 0 and inputs > 1:
            axes.set_title(f"From input {j + 1}", fontsize="medium")
    if len(grid) == 1:
        grid[0].set_title(title)
    elif ax is None:
        figure.suptitle(title)
    return figure
