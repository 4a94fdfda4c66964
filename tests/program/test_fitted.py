"""The fitted method on small budgets. benchmarks/accuracy.py studies the default budget.

Optima that are written out solve the backward Kolmogorov equation, by programs independent of
jumpctl. The others come from the exact method, which tests/solve/exact_test.cpp holds to those.
"""

from pathlib import Path

import h5py
import pytest
from harness import ROOT, SIGMAS, example, report, settings, table

QUICK_OPEN_LOOP = ["open_loop.trajectories=200", "open_loop.beam=4", "open_loop.max_sequences=64"]
# Each file says which difficulty it poses. These settings shrink it, and leave feedback enough to
# gain that the best open loop would fail the test.
SHRUNK = {
    "cascade": [
        "horizon={end=8, stages=8}",
        "species.a.max=3",
        *(f"species.{name}.max=2" for name in "bcde"),
        "species.f.max=8",
        "cost.running=(f - 3)^2",
    ],
    "fishery": ["N=20"],
    "rivals": ["N=10", "horizon.discount=1"],
    "schloegl": [],
    "telegraph": ["horizon={end=4, stages=8}"],
    "tracking": ["horizon={end=1.2, stages=12}"],
}


def is_near(summary, optimum, share):
    """Whether the cost is between the optimum and a share above it, but for sampling error."""
    noise = SIGMAS * summary["stderr"]
    return optimum - noise < summary["cost"] < optimum + share * abs(optimum) + noise


@pytest.mark.parametrize("name", SHRUNK)
def test_fitted_is_within_one_percent_of_exact(name):
    problem = ROOT / "tests" / "problems" / f"{name}.toml"
    solve = ["solve", problem, *settings(*SHRUNK[name], *QUICK_OPEN_LOOP)]
    optimum = report(*solve, "-o", "exact.h5", "--method", "exact", "--trajectories", 0)["value"]
    budget = settings("fitted.states=150", "fitted.samples=32", "fitted.rounds=2")
    fitted = report(*solve, "-o", "fitted.h5", "--method", "fitted", *budget)
    assert is_near(fitted, optimum, 0.01)
    assert fitted["open_loop"]["cost"] + 2 * fitted["open_loop"]["stderr"] > fitted["cost"]
    assert fitted["states"][0] > 0


def test_the_default_budget_reaches_the_optimum():
    summary = report("solve", example("birth-death-a2"), "--method", "fitted", *settings("N=40"))
    assert is_near(summary, 0.506270, 0.002)


def test_auto_fits_predator_and_prey():
    """The optimum is 10.532, and the best open loop costs 7% more."""
    budget = settings("fitted.states=300", "fitted.samples=8", "fitted.rounds=2", *QUICK_OPEN_LOOP)
    few = ["--trajectories", 5000]
    summary = report("solve", example("predator-prey"), "-o", "r.h5", *budget, *few)
    searched, chosen = summary["notes"]
    assert not summary["open_loop"]["exhaustive"] and "not proved best" in searched
    assert summary["method"] == "fitted" and "auto chose fitted" in chosen
    assert is_near(summary, 10.532, 0.01)
    assert report("evaluate", "r.h5", *few)["cost"] == summary["cost"]

    Path("s.csv").write_text("stage,prey,predator\n2,4500,4500\n")
    (far,) = table("act", "r.h5", "--states", "s.csv")
    assert (far["source"], int(far["control"])) == ("open_loop", summary["policy"][2])


def test_auto_is_exact_where_that_is_quick():
    summary = report("solve", example("birth-death-a2"), "-o", "r.h5", "--trajectories", 0)
    assert summary["method"] == "exact" and "auto chose exact" in summary["notes"][0]
    assert summary["value"] == pytest.approx(0.355603, rel=5e-4)
    with h5py.File("r.h5") as result:
        assert result.attrs["method"] == "exact"


def test_a_starved_fit_gives_way_to_the_open_loop():
    """By an independent SSA, the best open loop costs 9.176 with a standard error of 0.003."""
    starved = settings("fitted.states=1", "fitted.samples=2", "fitted.rounds=1")
    few = ["--trajectories", 4000]
    options = [*settings("N=1000", "open_loop.trajectories=200"), *starved, *few]
    summary = report(
        "solve", example("predator-prey"), "-o", "r.h5", "--method", "fitted", *options
    )
    assert "the open loop is delivered" in summary["warnings"][0]
    assert summary["lookups"]["open_loop"] == 1
    assert summary["cost"] == pytest.approx(9.176, abs=SIGMAS * (summary["stderr"] + 0.003))
    assert report("evaluate", "r.h5", *few)["cost"] == summary["cost"]
