"""Faults that users of other simulators have reported."""

import math
from pathlib import Path

import pytest
from harness import SIGMAS, refusal, report, settings
from sbml_text import reaction, species, write_model

PATHS = 4000
both_simulators = pytest.mark.parametrize("simulator", ["ssa", "tau"])


def network(start, equation, law, more=""):
    Path("p.toml").write_text(
        f"species = {{ X = {start}, Y = 0 }}\nparameters.k = 0\n"
        f"horizon = {{ end = 2, stages = 2 }}\n"
        f"reactions = [{{ equation = '{equation}', {law} }}]\n{more}"
    )
    return "p.toml"


def course(file, simulator, *options):
    return report(
        "simulate",
        file,
        "--end",
        2,
        "--points",
        3,
        "--trajectories",
        PATHS,
        "--simulator",
        simulator,
        *options,
    )


@both_simulators
def test_a_constant_consumption_stops_at_zero(simulator):
    model = write_model(species("X", 500), species("Y", 0), reaction("X", "Y", 10000))
    for file in (model, network(500, "X -> Y", "propensity = 10000")):
        result = course(file, simulator)
        assert (result["X-mean"][2], result["Y-mean"][2], result["Y-sd"][2]) == (0, 500, 0)


@both_simulators
def test_a_square_law_leaves_the_last_monomer(simulator):
    model = write_model(species("X", 1), species("Y", 0), reaction({"X": 2}, "Y", "50 * X**2"))
    for file in (model, network(1, "2 X -> Y", "propensity = '50 * X^2'")):
        assert course(file, simulator)["X-mean"] == [1, 1, 1]
        assert course(file, simulator, *settings("species.X=301"))["X-mean"] == [301, 1, 1]


def test_a_start_just_under_25_is_25():
    model = write_model(species("X", 24.999999999999996), reaction("X", "", "X"))
    for file in (model, network(24.999999999999996, "X -> 0", "rate = 1")):
        assert course(file, "ssa")["X-mean"][0] == 25


def test_a_plus_a_is_two_a():
    """The one pair reacts at the rate 0.5 * 2 * 1, so it lasts to time 1 with probability 1/e."""
    survival = math.exp(-2 * 0.5)
    for write in (
        lambda: network(2, "X + X -> Y", "rate = 0.5"),
        lambda: network(2, "2 X -> Y", "rate = 0.5"),
        lambda: write_model(
            species("X", 2), species("Y", 0), reaction("XX", "Y", "0.5 * X * (X - 1)")
        ),
    ):
        result = course(write(), "ssa")
        assert result["X-mean"][1] == pytest.approx(2 * survival, abs=SIGMAS / math.sqrt(PATHS))
        assert result["X-mean"][1] + 2 * result["Y-mean"][1] == pytest.approx(2)


@pytest.mark.parametrize("start", [0, 5000])
def test_tau_leaping_goes_on_when_all_is_extinct(start):
    assert course(network(start, "X -> 0", "rate = 100"), "tau")["X-mean"] == [start, 0, 0]


@both_simulators
def test_a_rate_that_overflows_is_named(simulator):
    """The largest double is exp(709.78)."""
    file = network(700, "X -> 2 X", "propensity = 'exp(X)'")
    message = refusal("simulate", file, "--simulator", simulator)
    assert "p.toml:4" in message and "'X -> 2 X' is inf in the state X=710" in message


@both_simulators
def test_rates_follow_a_switch_of_control_at_once(simulator):
    """A stage that is on adds a Poisson count of mean 900, and so of deviation 30."""
    file = network(
        0, "0 -> X", "rate = 'k'", "controls = [{ name = 'off' }, { name = 'on', set.k = 900 }]"
    )
    arrived = pytest.approx(900, abs=SIGMAS * 30 / math.sqrt(PATHS))
    assert course(file, simulator, "--policy", "off,on")["X-mean"] == [0, 0, arrived]
    _, first, second = course(file, simulator, "--policy", "on,off")["X-mean"]
    assert first == second == arrived
