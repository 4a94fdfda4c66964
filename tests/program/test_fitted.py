"""The fitted method with its default settings, held to the exact one."""

from pathlib import Path

import h5py
import pytest
from harness import ROOT, SIGMAS, example, report, settings, table

PROBLEMS = [
    *sorted((ROOT / "tests" / "problems").glob("*.toml")),
    example("epidemic"),
    example("birth-death-discounted"),
]


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda path: path.stem)
def test_fitted_is_within_one_percent_of_exact(problem):
    optimum = report(
        "solve", problem, "-o", "exact.h5", "--method", "exact", "--trajectories", 0, ranks=2
    )["value"]
    fitted = report(
        "solve", problem, "-o", "fitted.h5", "--method", "fitted", "--trajectories", 50000, ranks=2
    )
    assert optimum - SIGMAS * fitted["stderr"] < fitted["cost"] < optimum + 0.01 * abs(optimum)
    assert fitted["open_loop"]["cost"] > fitted["cost"]


@pytest.mark.parametrize("size, optimum", [(50, 10.532), (100, 9.797)])
def test_auto_fits_predator_and_prey_to_a_fifth_of_a_percent(size, optimum):
    summary = report(
        "solve", example("predator-prey"), "-o", "r.h5", *settings(f"N={size}"), ranks=2
    )
    assert summary["method"] == "fitted" and "auto chose fitted" in summary["notes"][0]
    assert report("evaluate", "r.h5")["cost"] == summary["cost"]
    assert (
        report("evaluate", "r.h5", "--trajectories", 500000, "--simulator", "ssa", ranks=2)["cost"]
        < 1.002 * optimum
    )

    Path("s.csv").write_text(f"stage,prey,predator\n2,{90 * size},{90 * size}\n")
    (far,) = table("act", "r.h5", "--states", "s.csv")
    assert (far["source"], int(far["control"])) == ("open_loop", summary["policy"][2])


def test_auto_is_exact_where_that_is_quick():
    summary = report("solve", example("birth-death-a2"), "-o", "r.h5")
    assert summary["method"] == "exact" and "auto chose exact" in summary["notes"][0]
    assert summary["value"] == pytest.approx(0.355603, rel=5e-4)
    with h5py.File("r.h5") as result:
        assert result.attrs["method"] == "exact"


def test_the_toggle_switch_beats_the_open_loop_and_the_threshold_rule():
    summary = report("solve", example("toggle-switch"), "--trajectories", 5000, ranks=2)
    assert summary["cost"] + SIGMAS * summary["stderr"] < min(196.4, summary["open_loop"]["cost"])
    assert not summary["open_loop"]["exhaustive"] and "not proved best" in summary["notes"][0]


def test_a_starved_fit_gives_way_to_the_open_loop():
    starved = settings("N=1000", "fitted.states=1", "fitted.samples=2", "fitted.rounds=1")
    summary = report(
        "solve", example("predator-prey"), "-o", "r.h5", "--method", "fitted", *starved
    )
    assert "the open loop is delivered" in summary["warnings"][0]
    assert summary["lookups"]["open_loop"] == 1
    assert summary["cost"] == pytest.approx(9.176, abs=SIGMAS * (summary["stderr"] + 0.003))
    assert report("evaluate", "r.h5")["cost"] == summary["cost"]
