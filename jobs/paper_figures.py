"""Draws the figures of the paper's section 5 from the tables of paper_tables.py."""

import csv
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from jumpctl._costs import NORMAL_QUANTILE
from jumpctl._figures.style import (
    MARKERS,
    PALETTE,
    legend_above,
    log_axis,
    log_values,
    panels,
)
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Rows = list[dict[str, Any]]
CONTROL_SETS = {"birth-death-a1": "control set A1", "birth-death-a2": "control set A2"}


def read(path: Path) -> Rows:
    with path.open(newline="") as file:
        rows: Rows = list(csv.DictReader(file))
    for row in rows:
        for key in row.keys() - {"states", "policy"}:
            with suppress(ValueError):
                row[key] = float(row[key])
    return rows


def where(rows: Rows, **wanted: object) -> Rows:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Rows, key: str) -> Any:
    return np.array([row[key] for row in rows])


def by_size(rows: Rows) -> dict[str, Rows]:
    return {f"N = {size:g}": where(rows, N=size) for size in sorted(set(column(rows, "N")))}


def time_courses(runs: dict[str, Rows], key: str, titles: dict[str, str]) -> Figure:
    """A column for each value of `key`, with the means above the deviations."""
    figure, axes = panels(2 * len(titles), len(titles), 2.8)
    for i, (value, title) in enumerate(titles.items()):
        means, deviations = axes[i], axes[i + len(titles)]
        for colour, (label, rows) in zip(PALETTE, runs.items(), strict=False):
            own = where(rows, **{key: value})
            means.plot(column(own, "time"), column(own, "mean"), color=colour, label=label)
            deviations.plot(column(own, "time"), column(own, "sd"), color=colour)
        means.plot(column(own, "time"), column(own, "ode"), "k:", label="ODE")
        means.set(title=title, xlabel="time", ylabel="mean density")
        deviations.set(xlabel="time", ylabel="standard deviation")
    legend_above(figure, axes[0].get_lines())
    return figure


def cost_curve(panel: Axes, rows: Rows, style: int, label: str, dashes: str = "-") -> Any:
    log_axis(panel, column(rows, "N"), "system size N")
    panel.set_ylabel("cost")
    return panel.errorbar(
        column(rows, "N"),
        column(rows, "cost"),
        NORMAL_QUANTILE * column(rows, "stderr"),
        color=PALETTE[style],
        marker=MARKERS[style],
        fillstyle="full" if dashes == "-" else "none",
        linestyle=dashes,
        label=label,
    )


def birth_death_costs(costs: Rows, rankings: Rows) -> Figure:
    figure, axes = panels(2, 2, 3.6)
    keys = {}
    for panel, (name, title) in zip(axes, CONTROL_SETS.items(), strict=True):
        for simulator, dashes in (("ssa", "-"), ("tau", "--")):
            own, ranked = (where(t, name=name, simulator=simulator) for t in (costs, rankings))
            curves = {method: where(own, method=method) for method in ("feedback", "hybrid")}
            # The sequences that win at some size.
            for policy in dict.fromkeys(rows[0]["policy"] for rows in by_size(ranked).values()):
                curves[f"open loop ({policy})"] = where(ranked, policy=policy)
            for style, (kind, rows) in enumerate(curves.items()):
                label = f"{kind}, {simulator}"
                keys[label] = cost_curve(panel, rows, style, label, dashes)
        keys["ODE"] = panel.axhline(own[0]["ode"], color="black", linestyle=":", label="ODE")
        panel.set_title(title)
    legend_above(figure, [keys[label] for label in sorted(keys, key=str.lower)])
    return figure


def birth_death_effort(distribution: Rows, costs: Rows) -> Figure:
    figure, (law, seconds, states) = panels(3, 3, 3.2)
    for colour, (label, rows) in zip(PALETTE, by_size(distribution).items(), strict=False):
        law.plot(
            column(rows, "density"), column(rows, "probability_density"), color=colour, label=label
        )
    law.set(xlabel="density at t = 2", ylabel="probability density")
    own = where(costs, name="birth-death-a2")
    for style, method in enumerate(("feedback", "hybrid", "open-loop")):
        for simulator, dashes in (("ssa", "-"), ("tau", "--")):
            rows = where(own, method=method, simulator=simulator)
            line = MARKERS[style] + dashes
            label = f"{method}, {simulator}"
            seconds.plot(
                column(rows, "N"), column(rows, "seconds"), line, color=PALETTE[style], label=label
            )
    sets = (("feedback", 1, "the box"), ("hybrid", 1, "$S_1$"), ("hybrid", 2, "$S_2$"))
    for style, (method, stage, label) in enumerate(sets):
        rows = where(own, method=method, simulator="ssa")
        sizes = [int(row["states"].split()[stage]) for row in rows]
        states.plot(column(rows, "N"), sizes, MARKERS[style] + "-", c=PALETTE[style], label=label)
    for panel, label in ((seconds, "run time (s)"), (states, "states")):
        log_values(panel, label)
        log_axis(panel, column(own, "N"), "system size N")
    for panel in figure.axes:
        panel.legend(
            frameon=False, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1), ncols=2
        )
    return figure


def predator_prey_costs(open_loop: Rows, hybrid: Rows) -> Figure:
    figure, (panel,) = panels(1, 1, 3.6)
    keys = [cost_curve(panel, open_loop, 0, "open loop")]
    for style, near in enumerate((0, 0.02), 1):
        keys.append(cost_curve(panel, where(hybrid, near=near), style, f"hybrid, near = {near}"))
    keys.append(panel.axhline(open_loop[0]["ode"], color="black", linestyle=":", label="ODE"))
    legend_above(figure, keys)
    return figure


def predator_prey_sets(rows: Rows) -> Figure:
    prey, predator = (column(rows, species).astype(int) for species in ("prey", "predator"))
    picture = np.full((predator.max() + 1, prey.max() + 1), np.nan)
    picture[predator, prey] = column(rows, "sets")
    figure, (panel,) = panels(1, 1, 6)
    image = panel.imshow(picture, origin="lower", interpolation="nearest", vmin=0.5, vmax=4.5)
    figure.colorbar(image, ticks=range(1, 5), label="sets that hold the state")
    panel.set(xlabel="prey (count)", ylabel="predator (count)", title="N = 100")
    return figure


def main(folder: Path) -> None:
    table = {path.stem: read(path) for path in folder.glob("*.csv")}
    species = {"prey": "prey", "predator": "predator"}
    open_loop = by_size(table["predator-prey-open-loop-paths"])
    for label, rows in by_size(table["predator-prey-ode-policy-paths"]).items():
        open_loop[f"{label}, the ODE's controls"] = rows
    hybrid = [row for row in table["predator-prey-hybrid-paths"] if row["run"].endswith("0.02")]
    figures = {
        f"birth-death-{method}-paths": time_courses(
            by_size(table[f"birth-death-{method}-paths"]), "name", CONTROL_SETS
        )
        for method in ("open-loop", "feedback")
    } | {
        "birth-death-costs": birth_death_costs(
            table["birth-death-costs"], table["birth-death-rankings"]
        ),
        "birth-death-distribution-and-effort": birth_death_effort(
            table["birth-death-distribution"], table["birth-death-costs"]
        ),
        "predator-prey-open-loop-paths": time_courses(open_loop, "species", species),
        "predator-prey-hybrid-paths": time_courses(by_size(hybrid), "species", species),
        "predator-prey-costs": predator_prey_costs(
            table["predator-prey-costs"], table["predator-prey-hybrid"]
        ),
        "predator-prey-sets": predator_prey_sets(table["predator-prey-sets"]),
    }
    for name, figure in figures.items():
        for suffix in ("png", "pdf"):
            figure.savefig(folder / f"{name}.{suffix}", dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
