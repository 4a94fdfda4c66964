"""The figures of a sweep over N, and of a scaling study."""

from collections.abc import Iterable
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._costs import NORMAL_QUANTILE
from .style import (
    MARKERS,
    PALETTE,
    Plot,
    legend_above,
    log_axis,
    log_values,
    panels,
    plain,
)

Rows = list[dict[str, Any]]


def column(rows: Iterable[dict[str, Any]], key: str) -> Any:
    return np.array([row[key] for row in rows], dtype=float)


def _each_method(panel: Axes, rows: Rows, key: str, errors: str = "") -> list[Any]:
    keys = []
    for i, method in enumerate(dict.fromkeys(row["method"] for row in rows)):
        own = sorted((row for row in rows if row["method"] == method), key=itemgetter("N"))
        if key == "states" and not column(own, key).any():
            continue
        keys.append(
            panel.errorbar(
                column(own, "N"),
                column(own, key),
                NORMAL_QUANTILE * np.nan_to_num(column(own, errors)) if errors else None,
                color=PALETTE[i % 8],
                marker=MARKERS[i % 8],
                # Hollow, and ever smaller, so that methods which agree do not hide each other.
                fillstyle="none",
                markersize=max(5, 13 - 2 * i),
                capsize=3,
                label=plain(method),
            )
        )
    log_axis(panel, column(rows, "N"), "system size N")
    return keys


def _by_size(rows: Rows) -> Rows:
    return sorted({row["N"]: row for row in rows}.values(), key=itemgetter("N"))


def _costs(rows: Rows) -> Figure:
    figure, (panel,) = panels(1, 1, 3.6)
    keys = _each_method(panel, rows, "cost", "stderr")
    sizes = _by_size(rows)
    n = column(sizes, "N")
    if all(row["method"] != "ode" for row in rows):
        keys += panel.plot(
            n, column(sizes, "ode_policy_cost"), "x--", color="0.45", label="the ODE's controls"
        )
    keys += panel.plot(n, column(sizes, "ode_cost"), "k_:", label="limit ODE")
    panel.set_ylabel("cost")
    legend_above(figure, keys)
    return figure


def _convergence(rows: Rows) -> Figure:
    figure, (panel,) = panels(1, 1, 3.6)
    sizes = _by_size(rows)
    n, error, order = column(sizes, "N"), column(sizes, "path_error"), sizes[-1]["path_error_order"]
    label = "measured" + (f": order {order:.2f}" if np.isfinite(order) else "")
    keys = panel.plot(n, error, "o-", color=PALETTE[0], label=label)
    keys += panel.plot(n, error[-1] * np.sqrt(n[-1] / n), "k:", label="order -0.5")
    quantity = "path error, in densities"
    if (error > 0).all():
        log_values(panel, quantity)
    else:
        panel.set_ylabel(quantity)
    log_axis(panel, n, "system size N")
    legend_above(figure, keys)
    return figure


def _effort(rows: Rows) -> Figure:
    has_tables = column(rows, "states").any()
    figure, axes = panels(2 if has_tables else 1, 2, 3.2)
    if has_tables:
        _each_method(axes[0], rows, "states")
        log_values(axes[0], "states of the largest stage")
    keys = _each_method(axes[-1], rows, "seconds")
    log_values(axes[-1], "run time (s)")
    legend_above(figure, keys)
    return figure


def sweep_figures(rows: Rows) -> dict[str, Plot]:
    return {
        "cost": Plot(
            "Cost against N",
            "Each policy's simulated cost, with its 95% interval. "
            "All approach the limit ODE's as N grows.",
            partial(_costs, rows),
        ),
        "convergence": Plot(
            "Convergence to the ODE",
            "The mean of a path's largest distance from the ODE's, under the ODE's controls. "
            "Theory gives the order -0.5.",
            partial(_convergence, rows),
        ),
        "effort": Plot(
            "States and run times",
            "Each time includes the policy's evaluation.",
            partial(_effort, rows),
        ),
    }


def _speed_up(rows: Rows) -> Figure:
    figure, (speed, efficiency) = panels(2, 2, 3.2)
    ranks = column(rows, "ranks")
    keys = speed.plot(ranks, column(rows, "speed_up"), "o-", color=PALETTE[0], label="measured")
    keys += speed.plot(ranks, ranks, "k:", label="ideal")
    speed.set(yscale="log", ylabel="speed-up")
    speed.set_yticks(ranks, [f"{count:g}" for count in ranks])
    speed.set_yticks([], minor=True)
    efficiency.plot(ranks, 100 * column(rows, "efficiency"), "o-", color=PALETTE[0])
    efficiency.axhline(100, color="black", linestyle=":")
    efficiency.set(
        ylabel="efficiency (%)", ylim=(0, 110 * max(1, column(rows, "efficiency").max()))
    )
    for panel in (speed, efficiency):
        log_axis(panel, ranks, "ranks")
    legend_above(figure, keys)
    return figure


def _shares(rows: Rows) -> Figure:
    figure, (panel,) = panels(1, 1, 0.8 + 0.35 * len(rows))
    labels, left, keys = [f"{row['ranks']:g}" for row in rows], np.zeros(len(rows)), []
    for kind, colour in zip(("computing", "waiting", "writing"), PALETTE, strict=False):
        keys.append(
            panel.barh(labels, 100 * column(rows, kind), left=left, color=colour, label=kind)
        )
        left = left + 100 * column(rows, kind)
    panel.set(xlabel="share of all cores' time (%)", ylabel="ranks", xlim=(0, 100))
    legend_above(figure, keys)
    return figure


def _projection(rows: Rows) -> Figure:
    figure, (panel,) = panels(1, 1, 3)
    # Studies of release 0.1.0 had one core for each rank.
    cores = column(rows, "cores" if "cores" in rows[0] else "ranks")
    panel.plot(
        cores,
        100 * column(rows, "projected_efficiency"),
        "o--",
        color=PALETTE[1],
        fillstyle="none",
    )
    panel.set(ylabel="projected efficiency (%)", ylim=(0, 105))
    log_axis(panel, cores, "cores")
    return figure


def scaling_figures(rows: Rows, projection: Rows) -> dict[str, Plot]:
    plots = {
        "speed-up": Plot(
            "Speed-up and efficiency",
            "Against one rank, without the launcher's start-up.",
            partial(_speed_up, rows),
        ),
        "shares": Plot(
            "Where the time goes", "Waiting includes the serial parts.", partial(_shares, rows)
        ),
    }
    if projection:
        plots["projection"] = Plot(
            "A projection",
            "This is a projection, and not a measurement. It carries the last run's work to more "
            "cores, as the manual's page on parallel runs describes.",
            partial(_projection, projection),
        )
    return plots
