"""Inputs and constraints in every method, against optima from plain matrix exponentials."""

import itertools
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import SIGMAS, refusal, report, settings, table

TANKS = """
[indices]
tank = 2
[species]
"X[tank]" = { count = 3, max = 9 }
[inputs]
"valve[tank]" = [0, 1]
[[reactions]]
for = "i in tank"
equation = "0 -> X[i]"
propensity = "0.5 + 6 * valve[i]"
[[reactions]]
for = "i in tank"
equation = "X[i] -> 0"
rate = 1
[horizon]
end = 2
stages = 4
[cost]
running = "sum(i in tank, (X[i] - 4)^2)"
"""
PUMP = '[constraints]\npump = "valve[0] + valve[1] <= 1 + (X[0] == 0)"\n'
QUICK = settings("neural.states=4000", "open_loop={beam=2,trajectories=512}")
LEVELS = np.arange(10)


def one_tank(valve, inflow=6):
    """A stage's transition matrix and expected cost, by scaling and squaring."""
    generator = np.zeros((11, 11))
    generator[:10, :10] = np.diag([0.5 + inflow * valve] * 9, 1) + np.diag(LEVELS[1:], -1)
    generator -= np.diag(generator.sum(axis=1))
    generator[:10, 10] = (LEVELS - 4) ** 2
    step = generator * 0.5 / 2**16
    flow = np.linalg.matrix_power(np.eye(11) + step + step @ step / 2, 2**16)
    return flow[:10, :10], flow[:10, 10]


def optimum(allowed=lambda *_: True):
    value = np.zeros((10, 10))
    for _ in range(4):
        best = np.full((10, 10), np.inf)
        for a, b in itertools.product((0, 1), repeat=2):
            (p, first), (q, second) = one_tank(a), one_tank(b)
            cost = first[:, None] + second + p @ value @ q.T
            best = np.minimum(best, np.where(allowed(a, b, LEVELS[:, None]), cost, np.inf))
        value = best
    return value[3, 3]


def solve(text, *arguments):
    Path("p.toml").write_text(text)
    return report("solve", "p.toml", "-o", "r.h5", "--force", *arguments)


def paths():
    with h5py.File("r.h5") as result:
        return result["evaluation/sample_states"][:, :-1], result["evaluation/sample_inputs"][()]


def is_near(summary, best, share):
    return abs(summary["cost"] - best) < share * abs(best) + SIGMAS * summary["stderr"]


def test_exact_finds_the_optimum_with_and_without_a_constraint():
    assert solve(TANKS, "--method", "exact")["value"] == pytest.approx(optimum(), rel=1e-6)
    best = optimum(lambda a, b, x: a + b <= 1 + (x == 0))
    assert solve(TANKS + PUMP, "--method", "exact")["value"] == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("method", ["ode", "open-loop", "feedback", "hybrid", "fitted", "neural"])
def test_no_method_breaks_a_constraint(method):
    small = settings(
        "feedback.samples=400", "hybrid.samples=400", "fitted={states=100,samples=200}"
    )
    summary = solve(TANKS + PUMP, "--method", method, *QUICK, *small)
    states, inputs = paths()
    assert (inputs.sum(axis=2) <= 1 + (states[..., 0] == 0)).all()
    assert inputs.any()
    if method not in ("ode", "open-loop"):
        assert is_near(summary, optimum(lambda a, b, x: a + b <= 1 + (x == 0)), 0.01)


@pytest.mark.parametrize("simulator", ["ssa", "tau"])
def test_auto_solves_more_decisions_than_can_be_listed(simulator):
    more = settings("indices.tank=11", "neural.states=12000")
    summary = solve(TANKS, *QUICK, *more, "--simulator", simulator, "--trajectories", 4000)
    assert summary["method"] == "neural"
    assert is_near(summary, 11 * optimum() / 2, 0.015)
    assert (
        report("evaluate", "r.h5", "--trajectories", 4000, "--simulator", simulator)["cost"]
        == summary["cost"]
    )

    names = [f"X[{i}]" for i in range(11)]
    Path("s.csv").write_text(f"stage,{','.join(names)}\n2,1,7{',4' * 9}\n")
    (row,) = table("act", "r.h5", "--states", "s.csv")
    assert (row["valve[0]"], row["valve[1]"]) == ("1", "0")


def test_the_methods_that_list_decisions_name_their_limit():
    Path("p.toml").write_text(TANKS)
    for method in ("ode", "open-loop", "feedback", "hybrid", "fitted", "exact"):
        message = refusal(
            "solve", "p.toml", "-o", "r.h5", "--method", method, "--set", "indices.tank=10"
        )
        assert "p.toml:7" in message
        assert "1024 joint decisions" in message
        assert "limit of 1000" in message


def test_neural_learns_that_valves_on_one_tank_stand_in_for_each_other():
    shared = TANKS.replace("tank = 2", "tank = 1\npipe = 10").replace(
        '"valve[tank]"', '"valve[pipe]"'
    )
    shared = shared.replace("6 * valve[i]", "1.5 * sum(p in pipe, valve[p])")
    value = np.zeros(10)
    for _ in range(4):
        stages = [one_tank(open_valves, 1.5) for open_valves in range(11)]
        value = np.min([cost + flow @ value for flow, cost in stages], axis=0)
    assert is_near(solve(shared, *QUICK, "--set", "neural.states=12000"), value[3], 0.02)


def test_neural_keeps_to_a_budget_that_couples_many_inputs():
    budget = '[constraints]\npump = "sum(i in tank, valve[i]) == 8"\n'
    summary = solve(TANKS + budget, *QUICK, "--set", "indices.tank=20", "--trajectories", 2000)
    assert (paths()[1].sum(axis=2) == 8).all()
    assert summary["cost"] < 0.9 * summary["open_loop"]["cost"]


@pytest.mark.parametrize("method", ["exact", "feedback", "fitted", "neural"])
def test_a_dead_end_is_an_error_only_where_it_can_be_reached(method):
    options = [
        "--method",
        method,
        *QUICK,
        *settings("feedback.samples=16", "fitted.states=50", "fitted.samples=8"),
    ]
    Path("p.toml").write_text(TANKS + '[constraints]\nroom = "X[0] != 5 or t != 1"\n')
    message = refusal("solve", "p.toml", "-o", "dead.h5", *options)
    assert "'room'" in message
    assert "X[0]=5" in message
    assert "stage 2" in message
    assert solve(TANKS + '[constraints]\nroom = "X[0] != 5 or t > 0"\n', *options)["cost"] > 0


def test_inputs_reach_events_stage_costs_and_switching_times():
    text = """
        species = { X = 0 }
        inputs = { dose = [1, 3], until = [0.25, 0.75], spare = { min = 0, max = 1, levels = 300 } }
        constraints = { fixed = "dose == 3 and until > 0.5" }
        reactions = [{ equation = "0 -> X", propensity = "8 * (t < until)" }]
        events = [{ when = "t >= 0.5", set = { X = "X + dose" } }]
        horizon = { end = 1, stages = 1 }
        cost = { stage = "10 * dose", terminal = "X" }
    """
    summary = solve(
        text, "--method", "neural", *QUICK, "--set", "inputs.dose={min=1,max=301,levels=151}"
    )
    assert is_near(summary, 8 * 0.75 + 3 + 30, 0)


def test_a_simulation_sees_the_penalty_that_the_networks_leave_out():
    solve(TANKS + 'stage = "1e6 * valve[0] * (X[0] < 9)"\n', "--method", "neural", *QUICK)
    last = table("simulate", "r.h5", "--points", 2, "--trajectories", 4000)[-1]
    closed = np.linalg.matrix_power(one_tank(0)[0], 4)[3] @ LEVELS
    assert float(last["X[0]-mean"]) == pytest.approx(
        closed, abs=SIGMAS * float(last["X[0]-sd"]) / 4000**0.5
    )


def test_neural_resolves_an_input_of_many_levels():
    text = TANKS.replace("tank = 2", "tank = 1").replace(
        "[0, 1]", "{ min = 0, max = 5, levels = 101 }"
    )
    value = np.zeros(10)
    for _ in range(4):
        stages = [one_tank(level) for level in np.linspace(0, 5, 101)]
        value = np.min([cost + flow @ value for flow, cost in stages], axis=0)
    assert is_near(solve(text, "--method", "neural", "--set", "open_loop.beam=2"), value[3], 0.02)
