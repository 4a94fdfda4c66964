"""The families of species over time, each added up over its indices."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .families import Family
from .style import PALETTE, band, heat_map, legend_above, panels, plain
from .view import View

MOST_FAMILIES = 8
# A family with more indices is broken down by its first ones only.
MOST_INDICES = 2


def _draw_total(view: View, family: Family, panel: Axes) -> None:
    evaluation, moments = view.result.evaluation, len(view.times)
    mean = evaluation["mean"][:moments, family.members].sum(axis=1)
    panel.plot(view.times, mean, color=PALETTE[0], label="mean")
    band(panel, view.times, evaluation["sample_states"][:, :moments, family.members].sum(axis=2))
    panel.set_title(f"{plain(family.name)}, total", fontsize="medium", loc="left")
    panel.set(xlabel="time", ylabel="count", xlim=view.times[[0, -1]])
    panel.ticklabel_format(axis="y", useOffset=False)


def _draw_parts(view: View, family: Family, index: int, panel: Axes) -> None:
    times = view.times
    labels, means = family.totals_by(index, view.result.evaluation["mean"][: len(times)])
    edges = [times[0], *(times[:-1] + times[1:]) / 2, times[-1]]
    image = heat_map(panel, edges, means, labels, most_labels=10)
    # A scale from 0 keeps the noise between equal members from looking like a pattern.
    image.set_clim(0, means.max() or 1)
    panel.figure.colorbar(image, ax=panel, label="mean count", ticks=MaxNLocator(4), pad=0.02)
    part = "member" if family.indices == 1 else f"its {('first', 'second')[index]} index"
    panel.set_title(f"{plain(family.name)}, by {part}", fontsize="medium", loc="left")
    panel.set_xlabel("time")


def totals(view: View) -> Figure:
    families = view.families[:MOST_FAMILIES]
    columns = 1 + min(max(family.indices for family in families), MOST_INDICES)
    figure, axes = panels(columns * len(families), columns, 2.1 if len(families) > 1 else 2.8)
    for row, family in enumerate(families):
        total, *parts = axes[row * columns : (row + 1) * columns]
        _draw_total(view, family, total)
        for index, panel in enumerate(parts):
            if index < family.indices:
                _draw_parts(view, family, index, panel)
            else:
                panel.set_axis_off()
    legend_above(figure, axes[0].get_legend_handles_labels()[0])
    return figure
