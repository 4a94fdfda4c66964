"""Rates in time, series, variables and impulses, from the problem file to the applied policy."""

import itertools
import math
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import ROOT, SIGMAS, example, refusal, report, run, settings, table

# These come from independent solutions of the Kolmogorov equations.
OPTIMA = {
    "seasonal-fishery": -174.179537,
    "inventory": 213.795803,
    "rationed-lockdown": 40.961917,
    "antibiotic": 10.309606,
}


def problem(text):
    Path("p.toml").write_text(text)
    return "p.toml"


def is_near_the_optimum(summary, name, share):
    excess = summary["cost"] - OPTIMA[name]
    noise = SIGMAS * summary["stderr"]
    return -noise <= excess <= share * abs(OPTIMA[name]) + noise


@pytest.mark.parametrize("name", list(OPTIMA)[:3])
def test_exact_finds_the_optimum_and_the_simulation_agrees(name):
    summary = report("solve", example(name))
    assert summary["method"] == "exact"
    assert summary["value"] == pytest.approx(OPTIMA[name], rel=1e-7)
    assert summary["certified"] == (name != "seasonal-fishery")
    assert is_near_the_optimum(summary, name, 0)


@pytest.mark.parametrize("name", OPTIMA)
def test_neural_comes_within_a_percent(name):
    summary = report("solve", example(name), "--method", "neural", "--trajectories", 100000)
    assert is_near_the_optimum(summary, name, 0.01)


@pytest.mark.parametrize("method", ["fitted", "feedback", "hybrid"])
def test_the_sampling_methods_take_an_impulse(method):
    summary = report("solve", example("inventory"), "--method", method, "--effort", 0.2)
    assert is_near_the_optimum(summary, "inventory", 0.01)


def test_the_limit_ode_pays_for_a_stock_that_has_run_out():
    """The stock falls from 5 to 0 in the time 5 / 7, and the lost demand then costs 56 a unit."""
    summary = report(
        "solve", example("inventory"), "--method", "ode", *settings("inputs.order=[0]")
    )
    assert summary["value"] == pytest.approx(0.5 * 25 / 14 + 56 * (10 - 5 / 7), rel=1e-5)


def test_a_policy_reads_a_variable_and_tables_refuse_one():
    for method in ("exact", "feedback", "hybrid", "fitted"):
        assert "'drug' is a real variable" in refusal(
            "solve", example("antibiotic"), "--method", method
        )
    assert report("solve", example("antibiotic"), "-o", "r.h5")["method"] == "neural"
    with h5py.File("r.h5") as result:
        levels = result["stages/2/states"][:, 1]
        assert np.any(levels != np.round(levels))
    Path("s.csv").write_text("stage,drug,cells\n1,0.05,25\n1,1.5,0\n")
    assert [row["dose"] for row in table("act", "r.h5", "--states", "s.csv")] == ["2", "0"]
    answer = report("act", "r.h5", "--stage", 1, "--state", "cells=25,drug=0.05")
    assert answer["state"]["drug"] == 0.05 and answer["inputs"] == {"dose": 2}
    assert "value of 'drug' is missing" in refusal(
        "act", "r.h5", "--stage", 1, "--state", "cells=2"
    )
    run("report", "r.h5")


@pytest.mark.parametrize("simulator", ["ssa", "ode"])
def test_a_course_shows_the_state_before_each_impulse(simulator):
    file = problem(
        """
        indices.organ = ["gut", "blood"]
        parameters = { "loss[organ]" = [1, 2] }
        variables."drug[organ]" = { start = [0, -1], derivative = "-loss[organ] * drug[organ]" }
        impulse = { "drug[gut]" = "drug[gut] + 1" }
        horizon = { end = 2, stages = 2 }
        """
    )
    course = report("simulate", file, "--points", 3, "--simulator", simulator, "--trajectories", 2)
    assert course["drug[gut]-mean"] == pytest.approx(
        [0, 1 / math.e, (1 + 1 / math.e) / math.e], rel=1e-5
    )
    assert course["drug[blood]-mean"] == pytest.approx(-np.exp([0, -2, -4]), rel=1e-5)


def test_an_impulse_reads_the_values_from_before_and_must_leave_counts():
    swap = """
        species = { A = 1, B = 5 }
        impulse = { A = "B", B = "A" }
        horizon = { end = 1, stages = 1 }
        cost = { stage = "100 * A", running = "10 * A", terminal = "B" }
        """
    for method in ("exact", "ode", "open-loop"):
        summary = report("solve", problem(swap), "--method", method, "--force")
        assert (summary["value"], summary["cost"]) == pytest.approx((151, 151))
    for value in ("A - 2", "B / 2"):
        assert "the impulse under" in refusal("check", "p.toml", *settings(f"impulse.A={value}"))
    assert "did you mean 'A'" in refusal("check", "p.toml", *settings("impulse.a=1"))


def test_the_guides_rules_give_the_sequences_that_they_should():
    """Locking earns 8 in stage 1 and 1 in stage 4, and costs 1 otherwise."""
    blocks = (ROOT / "docs/guide/seasons-and-doses.md").read_text().split("```toml\n")[-3:]
    switching, budget, duration = (block.partition("```")[0] for block in blocks)
    base = "horizon = { end = 6, stages = 6 }\n" + switching.replace("6 *", "0.25 *")
    base += 'cost.running = "lock * if(floor(t) == 1, -8, if(floor(t) == 4, -1, 1))"\n'
    for rules, cost in (("", -9 + 1), (duration, -9 + 2 + 0.5), (budget.replace("3", "1"), -7.5)):
        assert report("solve", problem(base + rules), "--force")["value"] == pytest.approx(cost)


STORE = """
    species.stock = { count = 0, max = 12 }
    inputs.order = [0, 4, 8]
    constraints.shelf = "stock + order <= 12"
    impulse.stock = "stock + order"
    reactions = [{ equation = "stock -> 0", propensity = 2 }]
    horizon = { step = 1, average = true }
    cost = { stage = "5 * (order > 0) + 0.5 * stock + 6 * (stock == 0)" }
    """


def store_values(discount):
    """Value iteration on the store's chain from decision to decision, with Poisson demand."""
    moves = np.zeros((13, 13))
    for stock, sold in itertools.product(range(13), range(60)):
        moves[stock, max(stock - sold, 0)] += math.exp(-2) * 2**sold / math.factorial(sold)
    values = np.zeros(13)
    for _ in range(2000):
        later = math.exp(-discount) * moves @ values
        best = [
            min(5 * (q > 0) + later[x + q] for q in (0, 4, 8) if x + q <= 12) for x in range(13)
        ]
        before, values = values, best + 0.5 * np.arange(13) + 6 * (np.arange(13) == 0)
    return values[0] - (0 if discount else before[0])


@pytest.mark.parametrize(
    ("discount", "changes"),
    [
        (0, []),
        (0, ["species.stock={ count = 0 }", "constraints.shelf=1"]),
        (0.2, ["horizon={ step = 1, discount = 0.2 }"]),
    ],
)
def test_an_impulse_on_an_endless_horizon(discount, changes):
    summary = report("solve", problem(STORE), *settings(*changes))
    assert summary["value"] == pytest.approx(store_values(discount), rel=1e-5)
    assert summary["cost"] == pytest.approx(summary["value"], abs=SIGMAS * summary["stderr"] + 1e-4)


def test_an_impulse_may_be_the_only_way_to_the_target():
    """Three cheap pushes cost 3 * (1 + 1), and one dear push 1 + 9. The fourth level is a trap."""
    file = problem(
        """
        species.X = { count = 0, max = 4 }
        inputs.push = [0, 1, 3, 4]
        impulse.X = "X + push"
        horizon = { step = 1, until = "X == 3" }
        cost.stage = "1 + if(push == 4, 0, push^2)"
        """
    )
    summary = report("solve", file)
    assert (summary["value"], summary["cost"]) == pytest.approx((6, 6))


def test_exact_follows_a_narrow_peak_and_a_fast_chain():
    """The mean of X solves m' = k(t) - d m."""
    text = """
        species.X = 0
        reactions = [{{ equation = "0 -> X", rate = "{}" }}, {{ equation = "X -> 0", rate = {} }}]
        horizon = {{ end = 1, stages = 2 }}
        cost.terminal = "X"
        """
    peak = "2000 * exp(-((t - 0.7137) / 1e-3)^2)"
    for rate, death, mean in (
        (peak, 1, 2 * math.sqrt(math.pi) * math.exp(0.7137 - 1 + 1e-6 / 4)),
        ("500 * (1 + sin(5 * t))", 100, 5 + 500 * (100 * math.sin(5) - 5 * math.cos(5)) / 10025),
    ):
        summary = report("solve", problem(text.format(rate, death)), "--method", "exact", "--force")
        assert summary["value"] == pytest.approx(mean, rel=1e-4)
        assert summary["lower_bound"] <= mean <= (summary["upper_bound"] or math.inf)


WEATHER = """
    species.X = 0
    series.warmth = { file = "weather.csv", time = "day", column = "celsius" }
    reactions = [{ equation = "0 -> X", rate = "warmth" }]
    horizon = { end = 2, stages = 2 }
    cost = { running = "warmth", terminal = "X" }
    """


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("day,celsius\n0,1.5\n1,4\n2,0.5\n", "utf-8"),
        ("Station 7;;\r\n\r\nRain;Celsius;Day\r\n;1,5;0\r\n3;4;1\r\n;0,5;2\r\n;;\r\n", "utf-8-sig"),
        ('day\t"celsius"\tnote\n0\t1.5\tföhn\n1\t4\n2\t0.5\n', "utf-16"),
    ],
)
def test_a_series_is_read_as_spreadsheets_save_it_and_is_kept_in_the_result(text, encoding):
    Path("weather.csv").write_bytes(text.encode(encoding))
    # Both costs are the area under the series.
    for interpolation, area in (("linear", 5), ("step", 5.5)):
        change = settings(f"series.warmth.interpolation={interpolation}")
        summary = report("solve", problem(WEATHER), *change, "-o", "r.h5", "--force")
        assert summary["value"] == pytest.approx(2 * area, rel=1e-4)
    Path("weather.csv").unlink()
    again = report("evaluate", "r.h5", "--seed", 2)
    assert again["cost"] == pytest.approx(11, abs=SIGMAS * again["stderr"])
    assert "ends at t=3" in refusal("simulate", "r.h5", "--end", 4)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,1\n1,1\n", "weather.csv:3: the series 'warmth' ends at t=1"),
        ("1,1\n2,1\n", "weather.csv:2: the series 'warmth' begins at t=1"),
        ("0,1\n1,\n2,1\n", "weather.csv:3: the column 'celsius' has a gap"),
        ("0,1\n1,NA\n2,1\n", "weather.csv:3: the column 'celsius' must hold a number"),
        ("0,1\n2,1\n1,1\n", "weather.csv:4: the times of the series 'warmth' must rise"),
        ("0,1\n1,1\n1,2\n2,1\n", "weather.csv:4: the times"),
        ("0,1\n1,1,5\n2,1\n", "weather.csv:3: the row has 3 cells"),
        ("2026-01-01,1\n", "weather.csv:2: the column 'day' must hold a number (for a date"),
        ("", "weather.csv:1: the table has no rows"),
    ],
)
def test_a_faulty_series_is_refused_with_its_row(rows, cause):
    Path("weather.csv").write_text("day,celsius\n" + rows)
    message = refusal("check", problem(WEATHER))
    assert message.startswith("jumpctl: p.toml:3") and cause in message


def test_a_table_of_two_columns_needs_no_titles_named():
    plain = problem(WEATHER.replace(', time = "day", column = "celsius"', ""))
    Path("weather.csv").write_text("sep=;\nday;celsius;;\n0;1;;\n2;3;;\n")
    assert report("solve", plain)["value"] == pytest.approx(8, rel=1e-4)
    Path("weather.csv").write_text("celsius,time\n0,0\n3,2\n")
    assert "the time and then the value" in refusal("check", plain)


def test_a_decision_that_changes_nothing_is_warned_of():
    assert report("check", example("inventory"))["warnings"] == []
    idle = settings("inputs={ order = [0, 5], spare = [0, 1] }")
    (warning,) = report("solve", example("inventory"), *idle)["warnings"]
    assert "the input 'spare' changes nothing" in warning
