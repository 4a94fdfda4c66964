"""The figures of a result, with what the report says of each."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.figure import Figure

from .._result import Result
from . import maps, paths
from .ranking import ranking
from .style import Plot
from .view import View


def figures_of(result: Result, species: Sequence[str], stages: Sequence[int]) -> dict[str, Plot]:
    view = View(result, species, stages)
    plots = {}

    def add(name: str, title: str, draw: Callable[[View], Figure], *sentences: str) -> None:
        plots[name] = Plot(title, " ".join(filter(None, sentences)), partial(draw, view))

    hidden = len(result.species) - len(view.species)
    some_species = f"{hidden} more species are left out; --species chooses." if hidden else ""
    has_swayed = any(stage.swayed.any() for stage in result.stages)
    ignored = ", ".join(result.species[s] for s in result._ignored)
    if result.stages:
        add(
            "policy",
            "The policy",
            maps.policy,
            "The control to apply in each state."
            if view.is_filled_in
            else "The control to apply in each tabulated state.",
            "White states are not in the tables.",
            "A pale decision is unclear: another control ties with it, "
            "or is within 1.96 standard errors.",
            "So is one that lies far from every sampled state." if view.is_filled_in else "",
            "Near the boundary of the box, the truncation can affect the decision."
            # A result from before the bounds has no marks, so any decision may be swayed.
            if "box" in result.summary and "upper_bound" not in result.summary
            else "",
            "A hatched decision may be swayed by the boundary of the solved states, "
            "so do not rely on it; a larger exact.box settles it."
            if has_swayed
            else "",
            f"The policy ignores {ignored}." if ignored else "",
            "A cell shows its most common control over the other species; "
            "--species chooses the pair."
            if len(view.mapped) > 2
            else "",
        )
        add(
            "value",
            "The value",
            maps.value,
            "The solver's cost-to-go: the expected cost from each state on.",
            "" if view.stationary else "Any discount is to time 0.",
            "It is unreliable where the boundary may have swayed the decision."
            if has_swayed
            else "",
        )
        if len(view.axes) == 2 and not stages and len(view.stages) < len(result.stages):
            add(
                "every-policy",
                "The policy at every stage",
                maps.every_policy,
                "A tile for each stage, row by row. --stages draws any of them large.",
            )
            add("every-value", "The value at every stage", maps.every_value, "The same tiles.")
    if paths.can_simulate(view):
        add(
            "time-course",
            "Mean and deviation over time",
            paths.time_course,
            f"From {paths.affordable_paths(view)} fresh trajectories each.",
            "The infinite horizon is cut where 1% of the weight is left."
            if view.stationary
            else "",
            some_species,
        )
    if result.evaluation:
        add(
            "paths",
            "Sample paths and their controls",
            paths.sample_paths,
            "The first paths of the evaluation, seen at the stage times "
            "and coloured by the control in force.",
            "The last panel is how often each control is chosen.",
        )
        add(
            "distributions",
            "Where the paths are",
            paths.distributions,
            f"Histograms of {len(result.evaluation['sample_costs'])} paths, "
            "each scaled to its own peak.",
        )
    if result.stages:
        add(
            "coverage",
            "Coverage of the state sets",
            paths.coverage,
            "Where each stage's set of states lies, how large it is, "
            "and what decides for the paths.",
            "Many decisions from the open loop mean that the sets are too small.",
        )
    if best := result.summary["open_loop"] or result.summary["ode"]:
        add(
            "ranking",
            "The best open loops",
            ranking,
            "Fixed sequences of controls, which ignore the state, with 95% intervals."
            if result.open_loop
            else "Fixed sequences of controls, by their cost on the limit ODE.",
            "" if best["exhaustive"] else "They come from a search, and are not proved best.",
        )
    return plots
