"""Where a run spends its time, once it has forgotten its start."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .grid import bulk_of
from .paths import MEAN_MARK
from .style import PALETTE, columns_for, legend_above, panels, whole_ticks
from .view import View

MOST_BARS = 40


def histograms(view: View) -> Figure:
    states = view.result.evaluation["steady_states"]
    figure, axes = panels(len(view.species), columns_for(len(view.species)), 2.6)
    for s, panel in zip(view.species, axes, strict=True):
        low, high = bulk_of(states[:, s])
        width = (high - low) // MOST_BARS + 1
        edges = np.arange(low, high + width + 1, width) - 0.5
        shares = np.histogram(states[:, s], edges)[0] / len(states) / width
        panel.stairs(shares, edges, fill=True, color=PALETTE[0])
        panel.plot(states[:, s].mean(), 0, clip_on=False, **MEAN_MARK)
        panel.set(xlabel=f"{view.name(s)} (count)", ylabel="share of the time")
        whole_ticks(panel.xaxis)
    legend_above(figure, [Line2D([], [], label="mean", **MEAN_MARK)])
    return figure
