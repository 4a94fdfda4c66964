"""What released versions stored still opens. The problem's optimal cost is 0.515041."""

import shutil

import pytest
from harness import ROOT, SIGMAS, report, run

FORMATS = sorted((ROOT / "tests" / "released").iterdir())
OPTIMUM = 0.515041


def assert_near_the_optimum(path):
    summary = report("evaluate", path)
    assert OPTIMUM - SIGMAS * summary["stderr"] < summary["cost"] < 1.03 * OPTIMUM


@pytest.mark.parametrize("folder", FORMATS, ids=lambda path: path.name)
@pytest.mark.parametrize("method", ["exact", "fitted"])
def test_a_stored_result_is_evaluated_and_acted_on(folder, method):
    assert_near_the_optimum(folder / f"{method}.h5")
    assert report("act", folder / f"{method}.h5", "--stage", 2, "--state", "X=25")["name"] == "grow"


@pytest.mark.parametrize("folder", FORMATS, ids=lambda path: path.name)
def test_a_stored_checkpoint_resumes_without_redoing_its_work(folder):
    solve = ["solve", folder / "problem.toml", "--method", "hybrid", "--trajectories", 0]
    for file in folder.glob("stopped.h5*"):
        shutil.copyfile(file, file.name)
    assert "resuming" in run(*solve, "-o", "stopped.h5", "--time-limit", 0, status=75).stderr
    resumed = report(*solve, "-o", "stopped.h5")
    afresh = report(*solve, "-o", "afresh.h5")
    assert resumed["parallel"]["grains"] < afresh["parallel"]["grains"] / 4
    assert_near_the_optimum("stopped.h5")
