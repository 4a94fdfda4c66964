"""Problems on which a solver is easily wrong without knowing it. Each file states its answer."""

import math
from pathlib import Path

import h5py
import pytest
from harness import ROOT, SIGMAS, refusal, report, run, settings, table

OPTIMA = {
    "distant-reward": -8.465887,
    "distant-reward-bystanders": -8.465887,
    "long-jump": 60,
    "narrow-cost-pulse": 112.773,
    "penalised-control": -116.642,
    "rare-outbreak": 22.119312,
    "rare-overflow": 1.758837,
    "rare-overflow-bystanders": 3.7541,
    "slow-discount": 21577.0986,
    "stage-time-rounding": -76.3364,
    "stiff": 41.285,
    "tiny-probability": 2.1172e-9,
}
SURVIVING = math.exp(-3)
# The count at the end is nearly normal, with the mean and the variance of a Yule process.
GROWN = 1e6 * math.exp(10)
SHORTFALL = (GROWN - 2.195e10) / math.sqrt(GROWN * (math.exp(10) - 1))
COSTS = {
    "growing-tail": 1000 * math.expm1(0.09) / 0.09 / -math.expm1(-0.01),
    "leap-bias": 1e8 * SURVIVING * (1 - SURVIVING),
    "leap-flips-decision": 5 * math.erfc(SHORTFALL / math.sqrt(2)),
    "leap-over-window": math.log(51 / 49),
    "needs-leaping": 14527,
}


def fault(name):
    return ROOT / "tests" / "problems" / "faults" / f"{name}.toml"


def solve(name, *options):
    return report("solve", fault(name), "-o", "r.h5", *options)


def assert_simulated_cost(summary, expected):
    """Twice the printed interval's half-width is about 4 standard errors."""
    low, high = summary["interval"]
    assert low < summary["cost"] < high
    assert summary["cost"] == pytest.approx(expected, abs=high - low)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_bounds_enclose_the_optimum(name):
    summary = solve(name)
    optimum = pytest.approx(OPTIMA[name], rel=2e-5, abs=0)
    assert summary["method"] == "exact" and summary["warnings"] == []
    assert summary["lower_bound"] <= summary["value"] <= summary["upper_bound"]
    assert summary["lower_bound"] == optimum and summary["upper_bound"] == optimum
    if name in ("slow-discount", "stiff"):
        assert summary["cost"] is None and "out of reach" in summary["notes"][0]
    else:
        assert_simulated_cost(summary, OPTIMA[name])


@pytest.mark.parametrize("name", COSTS)
def test_the_simulated_cost_is_right_at_large_counts(name):
    summary = solve(name)
    assert summary["simulator"] == "tau" and summary["upper_bound"] is None
    assert_simulated_cost(summary, COSTS[name])
    assert summary["bias"] < max(summary["stderr"], 2e-3 * summary["cost"])


def test_a_cost_that_outgrows_the_discount_is_called_infinite():
    message = refusal("solve", fault("infinite-cost"), "-o", "r.h5")
    assert "infinite-cost.toml:12: the cost is infinite" in message


def test_the_ode_counts_the_growing_tail_too():
    summary = solve("growing-tail", "--method", "ode", "--trajectories", 0)
    assert summary["value"] == pytest.approx(COSTS["growing-tail"], rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "open-loop", "fitted", "neural", "hybrid", "feedback"])
def test_a_control_that_explodes_is_avoided(method):
    """Stopping throughout leaves a pure death process, and costs 3 (1 - exp(-2)) + 2."""
    summary = solve("one-control-explodes", "--method", method, "--trajectories", 2000)
    assert summary["cost"] < 5 - 3 * math.exp(-2) + 4 * summary["stderr"]
    assert report("act", "r.h5", "--stage", 0, "--state", "X=3")["name"] == "stop"


def test_the_odes_sequence_is_called_infinitely_costly_if_paths_explode():
    summary = solve("one-control-explodes", "--method", "ode")
    assert summary["policy"] == [1, 0] and summary["cost"] is None
    assert "infinite cost" in summary["warnings"][0]


def test_the_step_limit_does_not_depend_on_the_output_grid():
    """G is 0 or 1 with equal probability, so 8 paths agree only once in 128 times."""
    simulate = ["simulate", fault("step-limit"), "--trajectories", 8]
    assert 0 < float(table(*simulate, "--points", 2)[-1]["G-mean"]) < 1
    for points in (2, 101):
        limit = settings("simulator.max_steps=1000000")
        assert "limit of 1000000 steps" in refusal(*simulate, "--points", points, *limit)


def test_the_exact_cost_is_the_headline():
    lines = run("solve", fault("rare-overflow"), "-o", "r.h5", "--trajectories", 500).stdout
    assert lines.splitlines()[2].split() == ["exact", "policy", "1.758837"]
    assert "(proved)" in lines and "rust" not in lines


def test_paths_that_all_cost_the_same_give_no_interval():
    """No path comes near the count at which the cost lies."""
    far = settings("cost.terminal=X > 150", "cost.running=0")
    summary = solve("distant-reward", "--method", "open-loop", *far, *settings("horizon.end=0.1"))
    assert summary["interval"] is None
    assert any("cost the same" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("name", ["distant-reward-bystanders", "penalised-control"])
def test_the_fitted_method_copes_with_bystanders(name):
    kept = settings("solver.drop_bystanders=false", "fitted={states=800,samples=40}")
    summary = solve(name, "--method", "fitted", *kept)
    assert_simulated_cost(summary, OPTIMA[name])
    again = report("evaluate", "r.h5")
    assert again["cost"] == summary["cost"]


@pytest.mark.parametrize("name", ["distant-reward-bystanders", "penalised-control"])
def test_so_does_the_neural_method(name):
    kept = settings("solver.drop_bystanders=false", "neural.states=4000")
    summary = solve(name, "--method", "neural", *kept)
    slack = 0.01 * abs(OPTIMA[name]) + SIGMAS * summary["stderr"]
    assert summary["cost"] == pytest.approx(OPTIMA[name], abs=slack)


@pytest.mark.parametrize("method", ["fitted", "neural"])
def test_a_fitting_method_warns_of_rare_events(method):
    small = settings("solver.drop_bystanders=false", "fitted={states=100,samples=20,rounds=1}")
    small += settings("neural={states=500,rounds=1}")
    summary = solve("rare-overflow-bystanders", "--method", method, *small, "--trajectories", 2000)
    assert any("rare events carry" in warning for warning in summary["warnings"])
    assert summary["interval"][1] > OPTIMA["rare-overflow-bystanders"]


def test_a_policy_ignores_its_bystanders():
    solve("distant-reward-bystanders", "--trajectories", 200)
    answer = report("act", "r.h5", "--stage", 0, "--state", "X=1,U=7,V=900")
    assert (answer["name"], answer["source"]) == ("protect", "table")
    with h5py.File("r.h5") as result:
        assert list(result["policy/ignored"]) == [1, 2]
        assert result["evaluation/sd"][-1, 1] > 10


def test_a_decision_near_the_boundary_is_marked():
    """The box ends short of the reward, so its table never protects, which is wrong."""
    summary = solve("distant-reward", *settings("exact.box.X=[0, 30]"), "--trajectories", 0)
    assert summary["lower_bound"] < OPTIMA["distant-reward"] < summary["upper_bound"]
    assert "exact.box allows no more" in summary["warnings"][0]
    act = ["act", "r.h5", "--stage", 0, "--state"]
    assert report(*act, "X=20")["swayed"] and "may have swayed" in run(*act, "X=20").stdout
    assert not report(*act, "X=0")["swayed"]
    Path("s.csv").write_text("stage,X\n0,0\n0,20\n")
    assert "1 of these decisions, at s.csv:3" in run("act", "r.h5", "--states", "s.csv").stderr


def test_a_cost_without_a_floor_is_named():
    """X(1) is Poisson with mean 10, and nothing limits it."""
    Path("p.toml").write_text(
        "species.X = 0\nreactions = [{ equation = '0 -> X', rate = 10 }]\n"
        "horizon = { end = 1, stages = 1 }\ncost.terminal = '-X'\n"
    )
    summary = report("solve", "p.toml", "-o", "r.h5")
    assert summary["lower_bound"] is None and not summary["certified"]
    assert summary["upper_bound"] == pytest.approx(-10)
    assert any("no floor" in note for note in summary["notes"])


def test_a_sampled_method_gets_a_cheap_lower_bound():
    summary = solve("stage-time-rounding", "--method", "open-loop")
    assert summary["lower_bound"] == pytest.approx(OPTIMA["stage-time-rounding"], rel=1e-5)
    assert summary["upper_bound"] is None and not summary["certified"]


def test_a_slow_discount_is_refused_by_the_methods_that_simulate():
    message = refusal("solve", fault("slow-discount"), "-o", "r.h5", "--method", "fitted")
    assert "slow-discount.toml:27" in message and "--method exact" in message


def test_a_rare_reward_under_another_control_is_found():
    """One ticket in a million pays 5e7, and a ticket costs 1."""
    Path("p.toml").write_text(
        "species.X = 0\nparameters = { odds = 0, price = 0 }\n"
        "reactions = [{ equation = '0 -> X', rate = 'odds' }]\n"
        "controls = [{ name = 'pass' }, { name = 'play', set = { odds = 1e-6, price = 1 } }]\n"
        "horizon = { end = 1, stages = 1 }\n"
        "cost = { running = 'price', terminal = '-5e7 * X' }\n"
    )
    summary = report("solve", "p.toml", "-o", "r.h5", "--method", "fitted")
    assert summary["policy"] == [1]
    assert_simulated_cost(summary, -49)


def test_a_species_that_explodes_is_no_bystander():
    summary = solve("one-control-explodes", *settings("cost.running=price"), "--trajectories", 200)
    assert report("act", "r.h5", "--stage", 0, "--state", "X=3")["name"] == "stop"
    assert 1 < summary["value"] <= 2


def test_a_large_box_of_a_stiff_chain_is_priced_by_the_implicit_method():
    """The count is Poisson at once, with the mean and the variance 2000."""
    Path("p.toml").write_text(
        "species.X = { count = 2000, max = 3999 }\nhorizon = { end = 2, stages = 2 }\n"
        'cost.running = "(X - 2150)^2 / 1000"\nexact.box.X = [0, 3999]\n'
        'reactions = [{ equation = "0 -> X", propensity = 1e10 }, '
        '{ equation = "X -> 0", rate = 5e6 }]\n'
    )
    value = report("solve", "p.toml", "--method", "exact")["value"]
    assert value == pytest.approx(2 * (150**2 + 2000) / 1000, rel=1e-6)
