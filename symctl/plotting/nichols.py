"""The Nichols chart, with loops, templates and bounds on it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from symctl.plotting.canvas import canvas
from symctl.plotting.loops import DEGREE_STEPS, decibels

Curve = tuple[np.ndarray, np.ndarray]
_CONTOURS = (-40, -20, -12, -6, -3, -1, 0, 1, 3, 6)


def _chart(axes: Axes, phases: tuple[float, float], gains: tuple[float, float]) -> None:
    """Contours of the closed-loop gain, and the critical points, over these ranges."""
    phase, gain = np.meshgrid(np.linspace(*phases, 241), np.linspace(*gains, 241))
    loop = 10 ** (np.clip(gain, -300, 300) / 20) * np.exp(1j * np.radians(phase))
    with np.errstate(divide="ignore", invalid="ignore"):
        closed = decibels(loop / (1 + loop))
    style: dict[str, Any] = {"colors": "0.75", "linewidths": 0.6, "linestyles": "dotted"}
    contours = axes.contour(phase, gain, closed, _CONTOURS, zorder=0, **style)
    axes.clabel(contours, fmt="%g dB", fontsize=6, colors="0.5")
    critical = np.arange(360 * np.ceil((phases[0] - 180) / 360) + 180, phases[1] + 1, 360)
    axes.plot(critical, 0 * critical, "r+", markersize=9)
    axes.set(xlim=phases, ylim=gains, xlabel="Phase (degrees)", ylabel="Gain (dB)")
    axes.xaxis.set_major_locator(MaxNLocator(9, steps=DEGREE_STEPS))


def _span(values: list[np.ndarray], least: tuple[float, float], pad: float) -> tuple[float, float]:
    joined = np.concatenate([np.ravel(x) for x in values] + [np.array(least)])
    finite = joined[np.isfinite(joined)]
    return float(finite.min() - pad), float(finite.max() + pad)


def plot_nichols(ax: Any, curves: Mapping[str, Curve]) -> Figure:
    """Labelled pairs of decibels and degrees."""
    figure, axes = canvas(ax)
    for label, (gain, phase) in curves.items():
        axes.plot(phase, gain, label=label)
    low, high = _span([gain for gain, _ in curves.values()], (-20, 20), 3)
    phases = _span([phase for _, phase in curves.values()], (-270, -90), 10)
    _chart(axes, phases, (max(low, -100), min(high, 100)))
    if len(curves) > 1:
        axes.legend(fontsize="small")
    return figure


def plot_templates(ax: Any, nominal: Curve, templates: Mapping[str, Curve]) -> Figure:
    """The nominal response, and the cloud of plants at each labelled frequency."""
    figure, axes = canvas(ax, figsize=(7.5, 5.2))
    axes.plot(nominal[1], nominal[0], "k", linewidth=1, label="nominal")
    for label, (gain, phase) in templates.items():
        axes.plot(phase, gain, ".", markersize=3, label=label)
    gains = _span([gain for gain, _ in templates.values()], (-5, 5), 8)
    _chart(axes, _span([phase for _, phase in templates.values()], (-190, -90), 10), gains)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def plot_bounds(
    ax: Any,
    phase: np.ndarray,
    regions: Mapping[str, list[tuple[np.ndarray, np.ndarray, bool]]],
    loop: Curve,
    marks: Curve,
) -> Figure:
    """For each labelled frequency, its forbidden bands (lower, upper, dashed) and its mark."""
    figure, axes = canvas(ax, figsize=(8, 5.6))
    edges = [marks[0], *(edge for bands in regions.values() for band in bands for edge in band[:2])]
    low, high = _span(edges, (-15, 15), 6)
    low = max(low, min(np.nanmin(marks[0], initial=0), -30) - 10)
    for k, (label, bands) in enumerate(regions.items()):
        colour = f"C{k}"
        for lower, upper, dashed in bands:
            bottom, top = (np.clip(edge, low - 1, high + 1) for edge in (lower, upper))
            outline = axes.fill_between(phase, bottom, top, facecolor="none", edgecolor=colour)
            outline.set_linestyle("--" if dashed else "-")
            axes.fill_between(phase, bottom, top, color=colour, alpha=0.05, linewidth=0)
        axes.plot(marks[1][k], marks[0][k], "o", color=colour, label=label, zorder=4)
    axes.plot(loop[1], loop[0], "k", label="nominal loop", zorder=3)
    _chart(axes, (phase[0], phase[-1]), (low, high))
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure
