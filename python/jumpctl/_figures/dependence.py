"""Which species the control and each input depend on."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from .families import Family
from .style import heat_map, legend_above, name_ticks, panels, plain, rows_height
from .swaps import Swaps
from .view import View

# The names of more columns than these would not fit across a page.
MOST_SPECIES = 48
MOST_FAMILIES = 8
UNKNOWN = "0.7"


def can_measure(view: View) -> bool:
    """A swap needs two paths, and a stage at which they can differ."""
    paths = len(view.result.evaluation.get("sample_states", ()))
    return bool(view.result.stages) and paths > 1 and len(view.times) > 2


def _families(view: View) -> list[Family]:
    """A family of all the species is left out, as its swap would replace the whole state."""
    species = len(view.result.species)
    return [family for family in view.families if len(family.members) < species][:MOST_FAMILIES]


def _species(view: View) -> list[int]:
    return sorted(view.by_influence[:MOST_SPECIES])


def swaps_of(view: View) -> Swaps:
    groups = [[s] for s in _species(view)] + [family.members for family in _families(view)]
    return Swaps(view.result, len(view.times) - 1, groups)


def dependence(view: View) -> Figure:
    result = view.result
    first = 0 if view.shows_control else 1
    decisions, shares = ["control", *result.inputs][first:], swaps_of(view).changes().T[first:]
    species = [result.species[s] for s in _species(view)]
    blocks = [("one species swapped", species, shares[:, : len(species)])]
    if families := [family.name for family in _families(view)]:
        blocks.append(("a family", families, shares[:, len(species) :]))
    figure, axes = panels(
        len(blocks),
        2,
        rows_height(len(decisions)) + 0.06 * max(len(plain(name)) for name in species),
        widths=[max(len(names), len(species) / 8) for _, names, _ in blocks],
    )
    for panel, (title, names, block) in zip(axes, blocks, strict=True):
        image = heat_map(panel, np.arange(len(names) + 1) - 0.5, block, decisions)
        image.set(cmap="Blues", clim=(0, np.nan_to_num(shares).max() or 1))
        name_ticks(panel.xaxis, names, MOST_SPECIES)
        panel.tick_params(axis="x", labelrotation=90 if len(species) > 6 else 0)
        panel.set_facecolor(UNKNOWN)
        panel.set_title(title, fontsize="medium", loc="left")
    for panel in axes[1:]:
        panel.set_yticklabels([])
    figure.colorbar(image, ax=axes, label="decisions changed", format=PercentFormatter(1), pad=0.02)
    if np.isnan(shares).any():
        legend_above(figure, [Patch(color=UNKNOWN, label="unknown: a swap allowed no decision")])
    return figure
