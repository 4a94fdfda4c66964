"""The page of one result."""

import json
import math
import shlex
from collections.abc import Sequence
from typing import Any

import h5py

from .._figures import figures_of
from .._figures.style import NORMAL_QUANTILE
from .._result import Result
from .page import Page

# The search for an exact result opens at most this many files, so that a large folder stays quick.
MOST_NEIGHBOURS = 200
# A problem of more characters than this would make the page slow to open.
LONGEST_PROBLEM = 1_000_000


def rounded(value: float, error: float | None) -> str:
    """Formats a value to the second digit of its 95% half-width."""
    if not error or not 1e-9 < error < 1e6 or abs(value) >= 1e9:
        return f"{value:.6g}"
    return f"{value:.{max(0, 1 - math.floor(math.log10(NORMAL_QUANTILE * error)))}f}"


def interval(cost: float, error: float | None) -> str:
    if not error:
        return ""
    return " to ".join(rounded(cost + sign * NORMAL_QUANTILE * error, error) for sign in (-1, 1))


def _excess(cost: float, base: float) -> str:
    """The size of a difference, as a share where that means something."""
    return (
        f"{100 * abs(cost - base) / base:.3g}%"
        if base > 0 and cost >= 0
        else f"{abs(cost - base):.3g}"
    )


def _optimum_beside(result: Result) -> tuple[str, float] | None:
    """The file name and value of an exact result for the same problem in the same folder."""

    def posed(problem: str) -> str:
        return problem.partition("\n[simulator]\n")[0]

    for path in sorted(result.path.parent.glob("*.h5"))[:MOST_NEIGHBOURS]:
        try:
            with h5py.File(path, "r", locking=False) as file:
                summary = json.loads(file["summary"][0])
                if (
                    summary["method"] == "exact"
                    and not summary["warnings"]
                    and posed(file["problem/toml"][0].decode()) == posed(result.problem)
                ):
                    return path.name, summary["value"]
        except (OSError, KeyError, RuntimeError, ValueError, TypeError):
            continue  # It is unfinished, or someone else's.
    return None


def _against_open_loop(cost: float, error: float, fixed: dict[str, Any]) -> str:
    theirs = rounded(fixed["cost"], fixed["stderr"])
    if abs(cost - fixed["cost"]) <= NORMAL_QUANTILE * math.hypot(error, fixed["stderr"] or 0):
        return f"no clear gain over the best open loop's {theirs}"
    side = "less" if cost < fixed["cost"] else "more"
    return f"{_excess(cost, fixed['cost'])} {side} than the best open loop's {theirs}"


def _against_optimum(result: Result, cost: float, error: float) -> str:
    if result.summary["method"] == "exact":
        return (
            f", and it is optimal on its box, where its exact cost is {result.summary['value']:.6g}"
        )
    if not (found := _optimum_beside(result)):
        return ""
    name, optimum = found
    gap = (
        "within sampling error of"
        if abs(cost - optimum) <= NORMAL_QUANTILE * error
        else f"{_excess(cost, optimum)} {'above' if cost > optimum else 'below'}"
    )
    return f", and it is {gap} the optimum of {optimum:.6g} in {name}"


def answer(result: Result) -> str:
    summary = result.summary
    cost, error = summary["cost"], summary["stderr"] or 0
    if cost is None:
        return (
            f"The {summary['method']} policy has not been evaluated; "
            f"the solver's own value for it is {summary['value']:.6g}."
        )
    text = f"The {summary['method']} policy costs {rounded(cost, error)}"
    if error:
        text += f" (95% interval {interval(cost, error)})"
    if result.stages and summary["open_loop"]:
        text += f", which is {_against_open_loop(cost, error, summary['open_loop'])}"
    return f"{text}{_against_optimum(result, cost, error)}."


def result_page(result: Result, species: Sequence[str], stages: Sequence[int]) -> Page:
    summary = result.summary
    plots = figures_of(result, species, stages)
    page = Page(summary["name"] + ("" if summary["N"] == 1 else f", N = {summary['N']}"))
    page.paragraph(answer(result), "answer")
    for warning in summary["warnings"]:
        page.paragraph(f"Warning: {warning}.", "warning")
    entries = {
        f"{summary['method']} policy": summary,
        "best open loop": summary["open_loop"],
        "limit ODE, under its own best controls": summary["ode"],
    }
    page.table(
        ["", "cost", "95% interval"],
        [
            [
                label,
                rounded(entry["cost"], entry["stderr"]),
                interval(entry["cost"], entry["stderr"]),
            ]
            for label, entry in entries.items()
            if entry and entry["cost"] is not None
        ],
    )
    if not result.stages:
        page.paragraph(
            "This policy is a fixed sequence, the first of the ranking, so it has no maps."
        )
    page.plots(plots)

    page.heading("The run")
    page.paragraph(
        f"It took {summary['seconds']:.3g} s on {summary['ranks']} "
        f"rank{'' if summary['ranks'] == 1 else 's'}, and "
        f"evaluated {summary['trajectories']} trajectories by {summary['simulator']}. "
        + ("Its warnings stand at the top." if summary["warnings"] else "It gave no warnings.")
    )
    for note in summary["notes"]:
        page.paragraph(f"Note: {note}.")
    page.heading("How to rerun it")
    page.paragraph(
        "Save the problem below as problem.toml. Any number of ranks gives the same numbers."
    )
    page.code(
        shlex.join(
            [
                "jumpctl",
                "solve",
                "problem.toml",
                f"--output={result.path.name}",
                *result.options.split(),
            ]
        )
    )
    if len(result.problem) <= LONGEST_PROBLEM:
        page.code(result.problem, "The problem, with every override and default written out")
    else:
        page.paragraph(
            "The problem is too long to show. It is the dataset /problem/toml of the result."
        )
    return page
