"""The best fixed sequences of controls."""

import numpy as np
from matplotlib.figure import Figure

from .._costs import NORMAL_QUANTILE, exact_cost
from .style import PALETTE, colours, control_keys, legend_above, panels, whole_ticks
from .view import View

MOST_SEQUENCES = 8


def ranking(view: View) -> Figure:
    result = view.result
    ranked = result.open_loop or result.ode
    sequences = ranked["policy"][:MOST_SEQUENCES, : len(view.times) - 1]
    places = np.arange(1, len(sequences) + 1)
    figure, (strips, costs) = panels(2, 2, 0.8 + 0.28 * len(sequences))
    stages = sequences.shape[1]
    strips.imshow(
        colours(len(result.controls))[sequences],
        extent=(-0.5, stages - 0.5, places[-1] + 0.5, 0.5),
        aspect="auto",
        interpolation="nearest",
    )
    strips.hlines(places[:-1] + 0.5, -0.5, stages - 0.5, color="white", linewidth=3)
    if stages <= 40:
        strips.vlines(np.arange(1, stages) - 0.5, 0.5, places[-1] + 0.5, color="white", linewidth=1)
    strips.set(xlabel="stage", ylabel="rank", yticks=places)
    whole_ticks(strips.xaxis, 8)

    errors = NORMAL_QUANTILE * np.nan_to_num(ranked["stderr"][: len(places)])
    # Only the best sequence's bias is estimated, so it stands for the others' too.
    errors[errors > 0] += (result.summary["open_loop"] or {}).get("bias") or 0
    costs.errorbar(
        ranked["cost"][: len(places)], places, xerr=errors, fmt="o", color="black", capsize=3
    )
    costs.set(
        xlabel="cost" if result.open_loop else "the ODE's cost",
        ylabel="rank",
        yticks=places,
        ylim=strips.get_ylim(),
    )
    costs.locator_params(axis="x", nbins=5)
    costs.ticklabel_format(axis="x", useOffset=False)
    keys: list[object] = [*control_keys(result.controls, np.unique(sequences).tolist())]
    exact = exact_cost(result.summary)
    cost = result.summary["cost"] if exact is None else exact
    if result.stages and result.open_loop and cost is not None:
        keys.append(
            costs.axvline(cost, color=PALETTE[5], linestyle="--", label="the policy's cost")
        )
    legend_above(figure, keys)
    return figure
