"""What released versions stored still opens, acts, reports and resumes.

The expected values are what the release itself stored or printed, and the optimum of problem.toml,
0.515041, from the backward Kolmogorov equation solved independently.
"""

import json
import shutil
import tomllib
from pathlib import Path

import h5py
import pytest
from harness import ROOT, SIGMAS, numbers_in, refusal, report, run, settings

FOLDER = ROOT / "tests" / "released" / "format-1"
RUNS = tomllib.loads((FOLDER / "runs.toml").read_text())
OPTIMUM = 0.515041


def solve(name):
    problem, *options = RUNS[name]["arguments"].split()
    return ["solve", FOLDER / problem, *options, "--trajectories", 300]


def copy_as_r(name):
    for file in FOLDER.glob(f"{name}.h5*"):
        shutil.copyfile(file, file.name.replace(name, "r", 1))


def summary_in(path):
    with h5py.File(path) as result:
        return json.loads(result["summary"][0])


def part_of(path, *groups):
    return {name: data for name, data in numbers_in(path).items() if name.startswith(groups)}


def assert_near_the_optimum(path):
    summary = report("evaluate", path)
    assert OPTIMUM - SIGMAS * summary["stderr"] < summary["cost"] < 1.03 * OPTIMUM


@pytest.mark.parametrize("method", ["exact", "fitted"])
def test_a_stored_policy_is_still_near_the_optimum(method):
    assert_near_the_optimum(FOLDER / f"{method}.h5")


@pytest.mark.parametrize("name", RUNS)
def test_a_finished_run_acts_and_is_recognised_as_before(name):
    copy_as_r(name)
    answers = run("act", "r.h5", "--states", FOLDER / "states.csv").stdout
    assert answers == (FOLDER / f"{name}.csv").read_text()
    stored = summary_in("r.h5")
    assert report(*solve(name), "-o", "r.h5") == stored | {"output": "r.h5"}
    again = report("evaluate", "r.h5", "--trajectories", 300)
    assert again["cost"] == pytest.approx(stored["cost"], abs=SIGMAS * 2**0.5 * stored["stderr"])


def test_a_finished_run_is_reported_as_before():
    copy_as_r("hybrid")
    run("report", "r.h5", "--stages", 1)
    page = Path("r.html").read_text()
    assert "<td>0.537</td><td>0.512 to 0.561</td>" in page and '<figure id="policy">' in page


@pytest.mark.parametrize("name", RUNS)
def test_a_stopped_run_keeps_its_rankings_and_stages(name):
    copy_as_r(f"{name}-stopped")
    stages = part_of("r.h5", "stages")
    done = run(*solve(name), "-o", "r.h5", "--quiet", "--json")
    kept, again = done.stderr.splitlines()[0].split("Computed again:")
    unranked = RUNS[name]["stopped"] == "ranking"
    assert "the ODE's ranking" in kept and ("open-loop ranking" in again) == unranked
    assert ("finished stage" in kept) == bool(stages)

    assert stages.items() <= part_of("r.h5", "stages").items()
    rankings = ("ode/policy", "ode/cost") if unranked else ("ode/policy", "ode/cost", "open_loop")
    assert part_of("r.h5", *rankings) == part_of(FOLDER / f"{name}.h5", *rankings)
    resumed, stored = json.loads(done.stdout), summary_in(FOLDER / f"{name}.h5")
    assert resumed.keys() >= stored.keys() and resumed["method"] == stored["method"]
    assert resumed["cost"] == pytest.approx(stored["cost"], abs=SIGMAS * 2**0.5 * stored["stderr"])
    assert [path.name for path in Path().iterdir()] == ["r.h5"]


def test_a_kept_stage_is_not_computed_again():
    """A mark in the stopped run's table shows in the finished result, on several ranks too."""
    copy_as_r("hybrid-stopped")
    with h5py.File("r.h5", "r+") as result:
        result["stages/2/q_stderr"][0, 0] = 42
    run(*solve("hybrid"), "-o", "r.h5", "--time-limit", 0, status=75)
    run(*solve("hybrid"), "-o", "r.h5", ranks=2)
    with h5py.File("r.h5") as result:
        assert result["stages/2/q_stderr"][0, 0] == 42


def test_a_log_alone_still_gives_its_ranking():
    shutil.copyfile(FOLDER / "stopped.h5.checkpoint", "r.h5.checkpoint")
    hybrid = ["solve", FOLDER / "problem.toml", "--method", "hybrid", "--trajectories", 0]
    assert "Kept: the ODE's ranking, the open-loop ranking." in run(*hybrid, "-o", "r.h5").stderr
    assert_near_the_optimum("r.h5")


def test_a_damaged_log_is_kept_and_the_finished_stages_are_still_used():
    copy_as_r("hybrid-stopped")
    log = bytearray(Path("r.h5.checkpoint").read_bytes())
    log[50] ^= 1
    Path("r.h5.checkpoint").write_bytes(log)
    assert "kept as r.h5.checkpoint-kept-1" in run(*solve("hybrid"), "-o", "r.h5").stderr
    assert Path("r.h5.checkpoint-kept-1").read_bytes() == log
    assert part_of("r.h5", "stages/2") == part_of(FOLDER / "hybrid-stopped.h5", "stages/2")


def test_the_first_releases_defaults_are_not_taken_for_the_users():
    copy_as_r("hybrid")
    assert "already" in run(*solve("hybrid"), "-o", "r.h5", *settings("hybrid.near=0.02")).stderr
    assert "other settings" in refusal(*solve("hybrid"), "-o", "r.h5", *settings("hybrid.near=1"))
