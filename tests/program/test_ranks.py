"""Results do not depend on the ranks or the threads, and an error on one rank ends them all."""

import json
import os
from pathlib import Path

import pytest
from harness import ENVIRONMENT, example, numbers_in, refusal, report, run, settings

SMALL = settings("N=12", "hybrid.samples=8", "hybrid.pilot_trajectories=500")
FEW = [*settings("open_loop.trajectories=512"), "--trajectories", 1000]
# benchmarks/run.sh raises this to 64.
MANY = int(os.environ.get("JUMPCTL_MANY_RANKS", "0"))
LAYOUTS = [(None, 1), (None, 3), (2, 1), (5, 2)] + ([(2, 3), (MANY, 1), (MANY, 3)] if MANY else [])
CASES = {
    "seasons": [example("seasonal-fishery"), "--method", "exact", *settings("horizon.stages=3")],
    "variables": [example("antibiotic"), *settings("neural.states=2000", "neural.rounds=1")],
    "ode": [example("predator-prey"), "--method", "ode", *SMALL],
    "growing": [
        example("predator-prey"),
        *("--method", "exact", *settings("N=25", "horizon.end=1", "horizon.stages=2")),
    ],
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
    "average": [example("criss-cross"), *settings("parameters.arrival=0.3")],
    "learnt": [example("criss-cross"), "--method", "neural", "--effort", 0.02],
    "until": [example("makespan")],
    "search": [
        example("predator-prey"),
        "--method",
        "open-loop",
        *SMALL,
        *settings("horizon.stages=8", "open_loop.beam=4"),
    ],
}


@pytest.mark.parametrize("case", CASES)
def test_results_are_bit_identical_on_every_layout(case):
    results = []
    for ranks, threads in LAYOUTS:
        options = ("-o", "r.h5", "--force", "--threads", threads)
        summary = report("solve", *CASES[case], *FEW, *options, ranks=ranks)
        assert (summary["ranks"], summary["threads"]) == (ranks or 1, threads)
        results.append((summary["cost"], summary["lower_bound"], numbers_in("r.h5")))
    assert all(result == results[0] for result in results)


def test_a_run_takes_the_cores_that_it_may_use(solved, monkeypatch):
    def threads(**options):
        line = ("evaluate", solved[0], "--trajectories", 10, "--json")
        return json.loads(run(*line, **options).stdout)["threads"]

    cpus = os.sched_getaffinity(0)
    free = threads()
    assert 1 <= free <= len(cpus)
    assert threads(preexec_fn=lambda: os.sched_setaffinity(0, [min(cpus)])) == 1
    assert threads(ranks=len(cpus) + 1) == 1
    for allowed in (1, 2):
        monkeypatch.setitem(ENVIRONMENT, "SLURM_CPUS_PER_TASK", str(allowed))
        assert threads() == min(free, allowed)


def test_evaluate_and_simulate_do_not_depend_on_the_ranks(solved):
    path, summary = solved
    assert report("evaluate", path, ranks=1)["cost"] == summary["cost"]
    assert report("evaluate", path, ranks=3)["cost"] == summary["cost"]
    assert run("simulate", path, ranks=3).stdout == run("simulate", path, "--threads", 3).stdout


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
