"""The neural method on long runs, against optima that are known."""

import h5py
import pytest
from harness import SIGMAS, example, refusal, report, run, settings, table
from long_runs import AVERAGE, RandomChain, single_queue, write
from pytest import approx

BRIEF = ("--effort", 0.15, "--trajectories", 2000)
JUMPS = 'decisions = "jumps"'


def solve(problem, *options):
    return report("solve", problem, "-o", "r.h5", "--force", "--method", "neural", *BRIEF, *options)


def assert_near(summary, optimum, share=0.01):
    """No policy beats the optimum, so the lower side tests the evaluation."""
    noise = SIGMAS * summary["stderr"] + 1e-6 * abs(optimum)
    assert optimum - noise <= summary["cost"] <= optimum + share * abs(optimum) + noise
    assert summary["value"] == summary["cost"] and summary["warnings"] == []


@pytest.mark.parametrize(
    "horizon, criterion",
    [
        (AVERAGE, {}),
        (f"{JUMPS}\ndiscount = 0.3", {"discount": 0.3}),
        (f'{JUMPS}\nuntil = "X == 0"', {"terminal": 2}),
        (f'{JUMPS}\nuntil = "X == 0"\ndiscount = 0.3', {"discount": 0.3, "terminal": 2}),
    ],
)
def test_a_finite_chain_comes_near_the_best_of_all_its_policies(horizon, criterion):
    chain = RandomChain(1)
    problem = chain.write(horizon, "terminal = 2" if "terminal" in criterion else "")
    assert_near(
        solve(problem, "--effort", 0.25, *settings("neural.states=1024")),
        chain.optimum(**criterion),
    )


def test_constraints_hold_and_the_makespan_is_the_known_one():
    assert_near(solve(example("makespan")), 3.440139)
    action = report("act", "r.h5", "--state", "slow=1,medium=1,fast=4")
    assert action["inputs"] == {"on_slow": 1, "on_medium": 1, "on_fast": 1}


def test_a_stable_policy_is_found_where_the_first_one_is_unstable():
    """A server that is off saves 100. The best policy turns it off only at an empty queue."""
    reactions = {"0 -> Q": 0.5, "Q -> 0": "on"}
    problem = write(
        "Q = 0", reactions, AVERAGE, 'running = "Q + 100 * on"', "[inputs]\non = [0, 1]"
    )
    assert_near(solve(problem, "--effort", 0.4), 0.5 / (1 - 0.5) + 100 * 0.5)
    assert report("act", "r.h5", "--state", "Q=100000")["inputs"] == {"on": 1}


def test_a_start_in_which_nothing_need_happen_is_no_trap():
    """With a server for each job the count is Poisson, and admitting all is best."""
    reactions = {"0 -> X": "100 * admit", "X -> 0": "X"}
    cost, inputs = 'running = "X + 150 * (1 - admit)"', "[inputs]\nadmit = [0, 1]"
    assert_near(solve(write("X = 0", reactions, AVERAGE, cost, inputs), "--effort", 0.3), 100)


def test_a_machine_stops_at_the_best_stock():
    """Below a base stock the shortfall is geometric. Making is free, so stopping looks idle."""

    def cost_at(level):
        stocks = [level - short for short in range(level + 1)]
        shares = [0.75**short for short in range(level + 1)]
        costs = [max(stock - 30, 9 * (30 - stock)) for stock in stocks]
        return sum(c * share for c, share in zip(costs, shares, strict=True)) / sum(shares)

    cost, inputs = 'running = "max(X - 30, 9 * (30 - X))"', "[inputs]\nmake = [0, 1]"
    problem = write("X = 30", {"0 -> X": "make", "X -> 0": 0.75}, AVERAGE, cost, inputs)
    assert_near(solve(problem, "--effort", 0.4), min(map(cost_at, range(60))))


def test_the_value_takes_the_noise_out_of_an_average():
    summary = solve(single_queue(0.8))
    assert_near(summary, 0.8 / (1 - 0.8), 0)
    # A plain time average has this asymptotic variance (Whitt, Manage. Sci. 35, 1341, 1989).
    variance = 2 * 0.8 * (1 + 0.8) / (1 - 0.8) ** 4
    time = summary["trajectories"] * (summary["run_length"] - summary["warm_up"])
    assert summary["stderr"] < (variance / time) ** 0.5 / 4


def test_a_networks_intervals_cover_a_single_queues_mean():
    solve(single_queue(0.9), "--effort", 0.5)
    intervals = [report("evaluate", "r.h5", "--seed", seed)["interval"] for seed in range(30)]
    # At 95%, seven or more misses in 30 have a probability of 0.0006.
    assert sum(low <= 0.9 / (1 - 0.9) <= high for low, high in intervals) >= 24


def test_auto_takes_a_network_for_many_queues_in_series():
    """Each is an M/M/1 queue by Burke's theorem."""
    names = [f"Q{k}" for k in range(8)]
    route = zip(["0", *names], [*names, "0"], strict=True)
    reactions = {f"{a} -> {b}": 0.6 if a == "0" else 1 for a, b in route}
    species = "\n".join(f"{name} = 0" for name in names)
    problem = write(species, reactions, AVERAGE, f'running = "{" + ".join(names)}"')
    summary = report("solve", problem, "-o", "r.h5", *BRIEF)
    assert summary["method"] == "neural" and "too many states" in summary["notes"][-1]
    assert_near(summary, 8 * 0.6 / (1 - 0.6), 0)


def test_a_result_acts_and_is_evaluated_simulated_and_drawn(tmp_path):
    summary = solve(example("criss-cross"))
    assert summary["cost"] == approx(2.829, rel=0.01)
    assert report("evaluate", "r.h5", "--trajectories", 2000)["cost"] == summary["cost"]
    for state, served in (("A=3,B=3,C=0", 1), ("A=3,B=3,C=6", 2)):
        assert report("act", "r.h5", "--state", state)["inputs"] == {"serve": served}
    assert report("act", "r.h5", "--state", "A=0,B=0,C=0")["value"] == approx(0, abs=1e-9)
    last = table("simulate", "r.h5", "--end", 100, "--points", 2, "--trajectories", 4000)[-1]
    error = sum(float(last[f"{name}-sd"]) for name in "ABC") / 4000**0.5
    jobs = sum(float(last[f"{name}-mean"]) for name in "ABC")
    assert jobs == approx(summary["cost"], abs=SIGMAS * error)
    run("report", "r.h5", "-o", "r.html", "--figures", "figures")
    assert {path.stem for path in (tmp_path / "figures").iterdir()} == {"switching", "steady-state"}

    with h5py.File("r.h5", "r+") as file:
        file["stages/0/value_network/value_2"][0, 0] = float("nan")
    assert "value_network" in refusal("act", "r.h5", "--state", "A=0,B=0,C=0")


def test_an_overloaded_network_is_called_unstable():
    options = ("--method", "neural", *BRIEF, *settings("parameters.arrival=1.2"))
    assert "unstable" in refusal("solve", example("criss-cross"), "-o", "r.h5", *options)


@pytest.mark.parametrize(
    "horizon, law, rest, cause",
    [
        ("step = 1\naverage = true", 1, "", "hold a decision"),
        (AVERAGE, 1, '[[events]]\nwhen = "Q > 5"\nset = { Q = 0 }', "events"),
        (AVERAGE, "3.5 - Q", "", "is -0.5 in the state Q=4"),
    ],
)
def test_what_the_network_cannot_follow_is_refused(horizon, law, rest, cause):
    problem = write("Q = 0", {"0 -> Q": 0.5, "Q -> 0": law}, horizon, 'running = "Q"', rest)
    message = refusal("solve", problem, "-o", "r.h5", "--method", "neural", *BRIEF)
    assert cause in message and "p.toml:" in message
