"""Each command's output and refusals."""

import math
import os
import pty
import re
import subprocess
from pathlib import Path

import h5py
import pytest
from harness import (
    ENVIRONMENT,
    ROOT,
    SIGMAS,
    command,
    example,
    refusal,
    report,
    run,
    settings,
    table,
)

BIRTH_DEATH = example("birth-death-a1")
# The cost of its best sequence, 1,1,0, solved independently of jumpctl: on the limit ODE, and by
# the backward Kolmogorov equation.
ODE_COST = 0.298057
OPEN_LOOP_COST = 0.467598
COMMANDS = ["solve", "evaluate", "act", "simulate", "check", "sweep", "init", "report"]


def test_the_summary_has_every_key(solved):
    _, summary = solved
    assert (summary["method"], summary["N"], summary["seed"], summary["ranks"]) == (
        "hybrid",
        10,
        1,
        1,
    )
    assert min(summary[key] for key in ("seconds", "cost", "stderr", "value", "mean_step")) > 0
    assert summary["ranking"][0]["policy"] == summary["policy"]
    assert set(summary["ranking"][0]) == {"policy", "cost", "stderr"}
    assert set(summary["lookups"]) == {"table", "near", "open_loop"}
    assert sum(summary["lookups"].values()) == pytest.approx(1)


def test_the_text_sets_three_costs_side_by_side():
    done = run("solve", BIRTH_DEATH, "--method", "hybrid", *settings("hybrid.samples=64"))
    for text in (
        "hybrid policy",
        "95% interval",
        "best open loop",
        str(ODE_COST),
        "birth-death-a1.h5",
    ):
        assert text in done.stdout
    assert "sweep: done" in done.stderr and "\r" not in done.stderr


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_bar_with_the_time_left(ranks):
    screen, terminal = pty.openpty()
    long_run = command("simulate", BIRTH_DEATH, "--trajectories", "1e10", ranks=ranks)
    with subprocess.Popen(
        long_run, stdin=subprocess.DEVNULL, stderr=terminal, env=ENVIRONMENT
    ) as process:
        os.close(terminal)
        shown = b""
        while b"left" not in shown:
            shown += os.read(screen, 1000)
        process.terminate()
    assert b"\rsimulation [" in shown


def test_the_ode_method_reports_both_costs():
    summary = report("solve", BIRTH_DEATH, "--method", "ode")
    assert summary["value"] == pytest.approx(ODE_COST, abs=1e-6)
    assert summary["cost"] == pytest.approx(OPEN_LOOP_COST, abs=SIGMAS * summary["stderr"])
    assert summary["lookups"]["open_loop"] == 1


def test_evaluation_can_be_left_for_later():
    assert (
        report("solve", BIRTH_DEATH, "-o", "r.h5", "--method", "open-loop", "--trajectories", 0)[
            "cost"
        ]
        is None
    )
    summary = report("evaluate", "r.h5", "--seed", 5, "--trajectories", "5e4")
    assert (summary["method"], summary["seed"], summary["trajectories"]) == ("open-loop", 5, 50000)
    assert summary["cost"] == pytest.approx(OPEN_LOOP_COST, abs=SIGMAS * summary["stderr"])


def test_act_reads_the_tables(solved):
    with h5py.File(solved[0]) as result:
        states, policy, value = (
            result[f"stages/2/{name}"][()] for name in ("states", "policy", "value")
        )
    rows = "".join(f"{predator},day {i},2,{prey}\r\n" for i, (prey, predator) in enumerate(states))
    Path("s.csv").write_text(f"\ufeffPredator, note, stage, prey\r\n{rows}900,far,2,900\r\n")
    *answers, far = table("act", solved[0], "--states", "s.csv")
    assert [int(row["control"]) for row in answers] == list(policy)
    assert [float(row["value"]) for row in answers] == list(value)
    assert {row["source"] for row in answers} == {"table"}
    assert (far[" note"], far["source"], far["value"]) == ("far", "open_loop", "")
    assert int(far["control"]) == solved[1]["policy"][2]
    one = report(
        "act", solved[0], "--stage", 2, "--state", f"predator={states[5, 1]},prey={states[5, 0]}"
    )
    assert (one["control"], one["value"], one["name"]) == (policy[5], value[5], answers[5]["name"])


@pytest.mark.parametrize(
    "stage, state, cause",
    [
        (5, "prey=1,predator=1", "0 to 4"),
        (-1, "prey=1,predator=1", "whole"),
        (0, "prey=1", "'predator' is missing"),
        (0, "prey=1,predater=1", "'predator'"),
        (0, "prey=1.5,predator=1", "whole"),
        (0, "prey=1,prey=2", "twice"),
    ],
)
def test_act_refuses_a_bad_query(solved, stage, state, cause):
    assert cause in refusal("act", solved[0], f"--stage={stage}", "--state", state)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("stage,prey\n0,1", "s.csv:1: the header has no column 'predator'"),
        ("stage,prey,predator\n0,1,1\n0,x,1", "s.csv:3"),
        ("stage,prey,predator\n0,1", "s.csv:2"),
        ("", "empty"),
    ],
)
def test_act_refuses_a_bad_table(solved, text, cause):
    Path("s.csv").write_text(text)
    assert cause in refusal("act", solved[0], "--states", "s.csv")


def test_a_controls_name_stays_text_in_csv():
    report(
        "solve",
        BIRTH_DEATH,
        "-o",
        "r.h5",
        "--method",
        "ode",
        *settings("controls.1.name='=SUM(1,\"2\")'"),
    )
    Path("s.csv").write_text("stage,X\n0,120\n")
    assert table("act", "r.h5", "--states", "s.csv")[0]["name"] == '\'=SUM(1,"2")'


def test_simulate_switches_controls_between_its_points_and_holds_the_last():
    """The mean is 120 exp(integral of birth - death), which is -0.2 or, to grow, 0.4."""
    rows = table("simulate", BIRTH_DEATH, "--policy", "1,grow,1", "--end", 4.5, "--points", 4)
    assert [row["time"] for row in rows] == ["0", "1.5", "3", "4.5"]
    for row, exponent in zip(rows, (0, 0, 0, -0.3), strict=True):
        error = float(row["X-sd"]) / math.sqrt(20000)
        assert float(row["X-mean"]) == pytest.approx(120 * math.exp(exponent), abs=SIGMAS * error)


def test_simulate_follows_a_results_policy(solved):
    """Two means of 20000 paths differ with a standard error of deviation / 100."""
    last = table("simulate", solved[0], "--points", 6)[-1]
    with h5py.File(solved[0]) as result:
        mean, deviation = result["evaluation/mean"][-1, 0], result["evaluation/sd"][-1, 0]
    assert float(last["prey-mean"]) == pytest.approx(mean, abs=SIGMAS * deviation / 100)


def test_check_prints_the_network_and_its_ode():
    """About 150 individuals, each with 1.7 events in a unit of time, for 3 units."""
    text = run("check", BIRTH_DEATH).stdout
    assert "X -> 2 X" in text and "d[X]/dt = birth*[X] - death*[X]" in text and " MB" in text
    assert report("check", BIRTH_DEATH)["work"]["events_per_trajectory"] == pytest.approx(
        900, rel=0.3
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples(name):
    assert f"  jumpctl {name} " in run(name, "--help").stdout.split("Examples:")[1]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([], "--help"),
        (["slove"], "'solve'"),
        (["solve", "nowhere.toml"], "nowhere.toml: cannot read"),
        (["solve", BIRTH_DEATH, "--method", "hybird"], "'hybrid'"),
        (["solve", BIRTH_DEATH, "--simulator", "fast"], "--simulator"),
        (["solve", BIRTH_DEATH, "--trajectories=-5"], "--trajectories"),
        (["solve", BIRTH_DEATH, "--seed", "1.5"], "--seed"),
        (["simulate", BIRTH_DEATH, "--policy", "0,1"], "3 stages"),
        (["simulate", BIRTH_DEATH, "--policy", "0,1,2"], "no control 2"),
        (["simulate", BIRTH_DEATH, "--points", "1"], "--points"),
        (["simulate", BIRTH_DEATH, "--end", "0"], "--end"),
        (["solve", BIRTH_DEATH, *settings("reactions.0.rate=50")], "explodes"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, cause):
    assert cause in refusal(*arguments)


@pytest.mark.parametrize("method", ["exact", "feedback", "ode"])
def test_an_infinite_horizon_is_evaluated_and_acted_on_at_any_stage(method):
    """The cost is the distance from 20, so the policy shrinks 30 and grows 12."""
    few = ["--trajectories", 2000]
    small = settings(
        "N=20",
        "horizon.discount=1",
        "feedback.samples=256",
        "open_loop.trajectories=100",
        "open_loop.beam=4",
    )
    problem = example("birth-death-discounted")
    summary = report("solve", problem, "-o", "r.h5", "--method", method, *small, *few)
    assert report("evaluate", "r.h5", *few)["cost"] == summary["cost"]
    late = report("act", "r.h5", "--stage", 5000, "--state", "X=30")
    with h5py.File("r.h5") as result:
        assert list(result["stages"]) == ([] if method == "ode" else ["0"])
    if method == "ode":
        assert 0 < summary["tail_bound"] < 1e-5 * summary["value"]
    else:
        assert (late["name"], late["source"]) == ("shrink", "table")
        assert report("act", "r.h5", "--state", "X=12")["name"] == "grow"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_man_page_and_the_manual_have_every_option(name):
    options = re.findall(r"(?m)^  (?:-\w,)?(--[\w-]+)", run(name, "--help").stdout)
    assert len(options) > 2
    for page in ("packaging/jumpctl.1", "docs/reference/commands.md"):
        text = (ROOT / page).read_text().replace("\\-", "-")
        assert [option for option in options if option not in text] == []


def test_the_ode_simulator_prints_the_limit_in_the_usual_columns():
    """X starts at 120, and grows at the rate 0.4 under control 0 and at -0.2 under control 1."""
    rows = table("simulate", BIRTH_DEATH, "--simulator", "ode", "--policy", "0,1,1", "--points", 7)
    assert list(rows[0]) == ["time", "X-mean", "X-sd"] and len(rows) == 7
    for row in rows:
        time = float(row["time"])
        exponent = 0.4 * min(time, 1) - 0.2 * max(time - 1, 0)
        assert float(row["X-mean"]) == pytest.approx(120 * math.exp(exponent), rel=1e-7)
        assert row["X-sd"] == "0"
    assert "--method ode" in refusal("solve", BIRTH_DEATH, "--simulator", "ode")


def test_the_ode_simulator_follows_a_feedback_policy():
    """The optimal policy shrinks X from 120 and from 98, and lets it grow from 80."""
    run("solve", BIRTH_DEATH, "-o", "r.h5", "--trajectories", 0)
    last = table("simulate", "r.h5", "--simulator", "ode", "--points", 2)[-1]
    assert float(last["X-mean"]) == pytest.approx(120 * math.exp(-0.2 - 0.2 + 0.4), rel=1e-7)


def test_auto_warns_of_a_given_box_that_most_paths_leave():
    summary = report("solve", BIRTH_DEATH, *settings("exact.box.X=[0.95,1.25]"))
    assert summary["method"] == "exact" and "reach the boundary" in summary["warnings"][0]
