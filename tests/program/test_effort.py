"""--effort scales the work of a solve, and check foresees that."""

import pytest
from harness import example, numbers_in, refusal, report, run, settings


def test_check_scales_the_work_and_the_cores():
    usual, more = (
        report("check", example("predator-prey"), "--effort", effort)["work"]["methods"]
        for effort in (1, 100)
    )
    for method in ("hybrid", "feedback", "neural"):
        assert 50 < more[method]["core_seconds"] / usual[method]["core_seconds"] < 300
        assert more[method]["cores"] > 10 * usual[method]["cores"]
    assert more["exact"] == usual["exact"]


def test_effort_multiplies_the_samples_and_gives_way_to_a_setting():
    solve = ["solve", example("birth-death-a1"), "--method", "feedback", "-o", "r.h5", "--force"]
    solve += [*settings("N=4", "open_loop.trajectories=256"), "--trajectories", 0]
    less, more = (report(*solve, "--effort", effort)["samples"] for effort in (0.25, 0.5))
    assert more == pytest.approx(2 * less, abs=1)
    assert report(*solve, "--effort", 4, *settings("feedback.samples=10"))["samples"] == 10


def test_auto_solves_larger_problems_exactly_at_a_higher_effort():
    solve = ["solve", example("predator-prey"), *settings("N=15", "horizon.end=2"), "--force"]
    solve += ["-o", "r.h5", "--trajectories", 0]
    assert report(*solve, "--effort", 0.01)["method"] != "exact"
    assert report(*solve, "--effort", 2)["method"] == "exact"


def test_a_result_knows_its_effort():
    solve = ["solve", example("birth-death-a1"), "--method", "ode", "--trajectories", 10]
    run(*solve, "-o", "r.h5", "--effort", 2)
    kept = numbers_in("r.h5")
    assert "already holds" in run(*solve, "-o", "r.h5", *settings("solver.effort=2")).stderr
    assert "other settings" in refusal(*solve, "-o", "r.h5", "--effort", 3)
    for effort in ("0", "nan", "1e9", "much"):
        assert "--effort" in refusal(*solve, "-o", "r.h5", "--effort", effort)
    assert numbers_in("r.h5") == kept
