"""The results of Zhang, Hartmann and von Kleist. benchmarks/accuracy.py has them at full size."""

import math

import h5py
import numpy as np
import pytest
from harness import SIGMAS, example, report, settings

PREDATOR_PREY = example("predator-prey")


def test_the_hybrid_method_has_the_papers_state_sets_at_n_50():
    """The expected values are the paper's, for near = 0.02. They hardly depend on the samples."""
    options = [*settings("hybrid.samples=2", "open_loop.trajectories=1000"), "--trajectories", 2000]
    summary = report("solve", PREDATOR_PREY, "--method", "hybrid", *options)
    assert summary["states"][0] == 1
    assert min(summary["states"][1:]) == pytest.approx(4090, rel=0.15)
    assert max(summary["states"][1:]) == pytest.approx(11420, rel=0.15)
    assert summary["lookups"]["near"] == pytest.approx(0.102, abs=0.03)
    assert summary["lookups"]["open_loop"] == pytest.approx(0.033, abs=0.03)
    assert summary["mean_step"] == pytest.approx(0.09 / 50, abs=0.005 / 50)


def test_tau_leaping_gives_the_cost_at_n_4000():
    """The paper has 9.11, and an independent SSA gives 9.110 with a standard error of 0.003."""
    options = [*settings("N=4000"), "--simulator", "tau", "--trajectories", 10000]
    summary = report("solve", PREDATOR_PREY, "--method", "ode", *options)
    assert summary["policy"] == [0, 2, 1, 2, 2]
    error = math.hypot(summary["stderr"], 0.003)
    assert summary["cost"] == pytest.approx(9.110, abs=SIGMAS * error)


def test_the_exact_optimum_for_n_5():
    """From the backward Kolmogorov equation on the same box, by SciPy's expm_multiply."""
    box = settings("N=5", "exact.box={prey=[0,6],predator=[0,6]}", "open_loop.trajectories=50")
    summary = report("solve", PREDATOR_PREY, "--method", "exact", *box, "--trajectories", 0)
    assert summary["value"] == pytest.approx(15.045275, abs=1e-6)
    assert summary["box"] == {"prey": [1, 30], "predator": [1, 30]}


def test_feedback_on_a2_is_bimodal_at_time_2():
    """As in the paper. The counts in a histogram's bins have Poisson errors."""
    small = settings("N=500", "feedback.samples=32", "open_loop.trajectories=200")
    options = ["--method", "feedback", *small, "--trajectories", 2000]
    report("solve", example("birth-death-a2"), "-o", "r.h5", *options)
    with h5py.File("r.h5") as result:
        densities = result["evaluation/sample_states"][:, 2, 0] / 500
    (low, middle, high), _ = np.histogram(densities, [0.8, 0.92, 1.04, 1.16])
    assert min(low, high) - middle > SIGMAS * math.sqrt(min(low, high) + middle)
