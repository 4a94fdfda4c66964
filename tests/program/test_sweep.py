"""The sweep over sizes."""

import csv
import math
from pathlib import Path

import pytest
from harness import SIGMAS, example, refusal, report, run

POISSON = """
species.X = 0
reactions = [{ equation = "0 -> X", rate = 1 }]
horizon = { end = 2, stages = 1 }
"""


def test_predator_and_prey_converge_at_order_one_half():
    """The order is Kurtz's, the mean SSA step the paper's, and the ODE was solved independently."""
    options = [
        "--sizes",
        "200,800",
        "--methods",
        "ode",
        "--simulator",
        "ssa",
        "--trajectories",
        200,
    ]
    sweep = report("sweep", example("predator-prey"), "-o", "out", *options)
    assert sweep["path_error_order"] == pytest.approx(-0.5, abs=0.1)
    for row in sweep["rows"]:
        assert row["mean_step"] * row["N"] == pytest.approx(0.09, abs=0.005)
        assert row["ode_cost"] == pytest.approx(9.098193, abs=1e-5)
        assert row["path_error"] < row["bound_estimate"]


def test_the_poisson_process_keeps_to_its_bound():
    Path("p.toml").write_text(POISSON)
    options = ["--sizes", "10,10000", "--methods", "ode", "--trajectories", 500]
    for row in report("sweep", "p.toml", "-o", "out", *options)["rows"]:
        # By Doob's inequality, the mean square of the largest error is at most 4 T / N.
        assert row["bound_estimate"] == pytest.approx(math.sqrt(4 * 2 / row["N"]))
        assert row["path_error"] < row["bound_estimate"]
    # At large N it is a Brownian motion, whose mean largest size is sqrt(pi T / 2). A grid of n
    # times misses 0.583 sqrt(T / n) of that.
    brownian = math.sqrt(math.pi) - 0.583 * math.sqrt(2 / 2000)
    assert row["path_error"] == pytest.approx(brownian / 100, abs=SIGMAS * row["path_error_stderr"])


def test_a_sweep_resumes_and_writes_its_table():
    sweep = ["sweep", example("birth-death-a2"), "-o", "deep/out", "--methods", "open-loop,exact"]
    sweep += ["--trajectories", 4000, "--set", "open_loop.trajectories=4000"]
    run(*sweep, "--sizes", 40)
    written = Path("deep/out/N40-exact.h5").stat().st_mtime_ns
    assert "goes as N^" in run(*sweep, "--sizes", "40,100").stdout
    assert Path("deep/out/N40-exact.h5").stat().st_mtime_ns == written

    rows = list(csv.DictReader(Path("deep/out/sweep.csv").read_text().splitlines()))
    assert [(row["N"], row["method"]) for row in rows] == [
        (n, method) for n in ("40", "100") for method in ("open-loop", "exact")
    ]
    # From the backward Kolmogorov equation, solved independently: the best sequence at N = 40, the
    # optimum at N = 100, and the ODE's best sequence at N = 40.
    for column, row, exact in (
        ("cost", 0, 0.630882),
        ("cost", 3, 0.355603),
        ("ode_policy_cost", 0, 0.663721),
    ):
        error = float(rows[row][column.replace("cost", "stderr")])
        assert float(rows[row][column]) == pytest.approx(exact, abs=SIGMAS * error)


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--sizes", "40,x"], "'x'"),
        (["--sizes", "40", "--methods", "exakt"], "'exact'"),
        (["--sizes", "40,0.1"], "bounds"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(options, cause):
    assert cause in refusal("sweep", example("birth-death-a2"), "-o", "out", *options)
    assert not Path("out").exists()
