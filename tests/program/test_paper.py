"""The figures of Zhang, Hartmann and von Kleist ."""

import math

import h5py
import numpy as np
import pytest
from harness import SIGMAS, example, report, settings

OPTIMUM = 10.532


@pytest.mark.parametrize(
    "near, most, near_share, open_share", [(0.02, 10.66, 0.102, 0.033), (0, 10.76, 0, 0.136)]
)
def test_the_hybrid_column_for_n_50(near, most, near_share, open_share):
    options = [*settings("hybrid.samples=64", f"hybrid.near={near}"), "--trajectories", 100000]
    summary = report("solve", example("predator-prey"), "--method", "hybrid", *options, ranks=2)
    assert OPTIMUM - SIGMAS * summary["stderr"] < summary["cost"] <= most
    assert summary["states"][0] == 1
    assert min(summary["states"][1:]) == pytest.approx(4090, rel=0.15)
    assert max(summary["states"][1:]) == pytest.approx(11420, rel=0.15)
    assert summary["lookups"]["near"] == pytest.approx(near_share, abs=0.03)
    assert summary["lookups"]["open_loop"] == pytest.approx(open_share, abs=0.03)
    assert summary["mean_step"] == pytest.approx(0.09 / 50, abs=0.005 / 50)


def test_leaping_at_n_4000_is_within_a_thousandth():
    options = [*settings("N=4000"), "--simulator", "tau", "--trajectories", 200000]
    summary = report("solve", example("predator-prey"), "--method", "ode", *options, ranks=2)
    assert summary["policy"] == [0, 2, 1, 2, 2]
    assert summary["cost"] == pytest.approx(9.110, rel=1e-3)


def test_the_exact_optimum_for_n_20():
    box = settings("N=20", "exact.box={prey=[0,6],predator=[0,6]}")
    summary = report("solve", example("predator-prey"), "--method", "exact", *box, ranks=2)
    assert summary["value"] == pytest.approx(12.395101, abs=1e-6)
    assert summary["box"] == {"prey": [1, 120], "predator": [1, 120]}


def test_feedback_on_a2_is_bimodal_at_time_2():
    report(
        "solve", example("birth-death-a2"), "-o", "r.h5", "--method", "feedback", *settings("N=500")
    )
    with h5py.File("r.h5") as result:
        densities = result["evaluation/sample_states"][:, 2, 0] / 500
    (low, middle, high), _ = np.histogram(densities, [0.8, 0.92, 1.04, 1.16])
    assert min(low, high) - middle > SIGMAS * math.sqrt(min(low, high) + middle)
