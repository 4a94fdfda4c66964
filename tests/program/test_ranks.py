"""Results do not depend on the ranks, and an error on one ends them all."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ENVIRONMENT, PROGRAM, ROOT, example, numbers_in, refusal, report, run, settings

SMALL = settings("N=12", "hybrid.samples=8", "hybrid.pilot_trajectories=500")
FEW = [*settings("open_loop.trajectories=512"), "--trajectories", 1000]
CASES = {
    "exact": [
        example("predator-prey"),
        "--method",
        "exact",
        *settings("N=20", "horizon.end=0.2", "exact.box={prey=[0,6],predator=[0,6]}"),
    ],
    "fitted": [
        example("drug-switching"),
        "--method",
        "fitted",
        *settings("fitted.states=100", "fitted.samples=4", "fitted.rounds=2"),
    ],
    "neural": [
        example("seir-ages"),
        *settings("horizon.end=28", "horizon.stages=3", "open_loop.beam=2"),
        *settings("neural.states=8200", "neural.rounds=1", "neural.width=16"),
    ],
    "stationary": [
        example("birth-death-discounted"),
        "--method",
        "feedback",
        *settings("N=10", "feedback.samples=130", "open_loop.beam=2"),
    ],
    "hybrid": [example("predator-prey"), "--method", "hybrid", *SMALL],
    "leaping": [
        example("birth-death-a2"),
        "--method",
        "hybrid",
        "--simulator",
        "tau",
        *settings("N=2000", "hybrid.samples=130", "hybrid.pilot_trajectories=50"),
    ],
    "search": [
        example("predator-prey"),
        "--method",
        "open-loop",
        *SMALL,
        *settings("horizon.stages=8", "open_loop.beam=4"),
    ],
}


@pytest.mark.parametrize("case", CASES)
def test_results_are_bit_identical_on_1_2_and_5_ranks(case):
    costs = set()
    for ranks in (None, 2, 5):
        summary = report("solve", *CASES[case], *FEW, "-o", f"{ranks}.h5", ranks=ranks)
        assert summary["ranks"] == (ranks or 1)
        costs.add(summary["cost"])
    assert len(costs) == 1
    assert numbers_in("None.h5") == numbers_in("2.h5") == numbers_in("5.h5")


def test_evaluate_and_simulate_do_not_depend_on_the_ranks(solved):
    path, summary = solved
    assert report("evaluate", path, ranks=1)["cost"] == summary["cost"]
    assert report("evaluate", path, ranks=3)["cost"] == summary["cost"]
    assert run("simulate", path, ranks=3).stdout == run("simulate", path).stdout


def test_commands_for_one_process_print_once(solved):
    query = ["act", solved[0], "--stage", 0, "--state", "prey=10,predator=4"]
    for arguments in (query, ["--version"]):
        assert run(*arguments, ranks=3).stdout == run(*arguments).stdout


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["--bogus"], "--bogus"),
        (settings("N=-1"), "N"),
        (["-o", "missing/folder.h5"], "cannot write"),
        (settings("reactions.0.rate=if(X == 200, -1, 1)"), "X=200"),
    ],
)
def test_an_error_is_printed_once_and_ends_all_ranks(arguments, cause):
    assert cause in refusal(
        "solve", example("birth-death-a1"), "--method", "hybrid", *arguments, ranks=3
    )
    assert list(Path().iterdir()) == []


def test_64_ranks_give_the_same_tables():
    tiny = [
        "solve",
        example("birth-death-a2"),
        "--method",
        "hybrid",
        *settings("hybrid.samples=200"),
        *FEW,
    ]
    run(*tiny, "-o", "one.h5")
    run(*tiny, "-o", "many.h5", ranks=64)
    assert numbers_in("many.h5") == numbers_in("one.h5")


def test_a_scaling_study_runs_under_plain_mpirun():
    study = [
        sys.executable,
        ROOT / "jobs/cluster/scaling.py",
        "strong",
        example("birth-death-a2"),
        *("-o", "study", *map(str, FEW)),
    ]
    subprocess.run(
        [*study, "--launcher", "mpirun --oversubscribe", "--program", PROGRAM],
        env=ENVIRONMENT,
        check=True,
    )
    one, two = csv.DictReader(Path("study/scaling.csv").read_text().splitlines())
    assert (one["ranks"], one["speed_up"], two["ranks"]) == ("1", "1", "2")
    assert float(two["efficiency"]) == pytest.approx(
        float(one["seconds"]) / float(two["seconds"]) / 2, rel=1e-4
    )
    assert 0 < float(two["largest_stage_serial_share"]) < 1
    assert Path("study/projection.csv").read_text().splitlines()[-1].startswith("4096,")
