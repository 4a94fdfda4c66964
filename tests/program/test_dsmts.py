"""The Discrete Stochastic Model Test Suite of Evans, Gillespie and Wilkinson, by its criteria.

The expected means and standard deviations are the suite's own, from each case's results.csv.
"""

import functools

import numpy as np
import pytest
from harness import SHARED, SIGMAS, report

SUITE = SHARED / "dsmts"
CASES = [f"{number:05}" for number in range(1, 40)]
TRAJECTORIES = 10000
# These two have counts near 10000, and the SSA takes a hundred times the usual steps. With fewer
# trajectories, Z still detects a bias of 1% in a mean.
SSA_TRAJECTORIES = {"00005": 1000, "00023": 1000}
# Its counts are so skewed that Y, which assumes a normal law, is wide of the mark late on.
SKEWED = "00003"

pytestmark = pytest.mark.skipif(not SUITE.is_dir(), reason="the suite is not here")


@functools.cache
def expected(case):
    rows = np.genfromtxt(SUITE / case / f"{case}-results.csv", delimiter=",", dtype=str)
    return {
        title.strip(): column.astype(float)
        for title, column in zip(rows[0], rows[1:].T, strict=True)
    }


def simulate(case, level, trajectories, *options):
    model = SUITE / case / f"{case}-sbml-{level}.xml"
    return report("simulate", model, "--end", 50, "--trajectories", trajectories, *options)


def compare(case, trajectories, *options):
    """The simulated and exact means and deviations, wherever the count is not certain."""
    exact = expected(case)
    course = simulate(case, "l3v1", trajectories, *options)
    assert course["time"] == list(exact["time"])
    names = [title.removesuffix("-mean") for title in exact if title.endswith("-mean")]
    mean, sd, mu, sigma = (
        np.concatenate([source[f"{name}-{kind}"] for name in names])
        for source in (course, exact)
        for kind in ("mean", "sd")
    )
    certain = sigma == 0
    assert list(mean[certain]) == list(mu[certain]) and not sd[certain].any()
    return mean[~certain], sd[~certain], mu[~certain], sigma[~certain]


def excursions(case, trajectories, seed):
    mean, sd, mu, sigma = compare(case, trajectories, "--simulator", "ssa", "--seed", seed)
    z = np.sqrt(trajectories) * (mean - mu) / sigma
    y = np.sqrt(trajectories / 2) * (sd**2 / sigma**2 - 1)
    return (abs(z) >= 3) | ((abs(y) >= 5) & (case != SKEWED))


@pytest.mark.parametrize("case", CASES)
def test_the_ssa_passes(case):
    """A few excursions are to be expected, so those times are tried again. A bias would grow."""
    trajectories = SSA_TRAJECTORIES.get(case, TRAJECTORIES)
    first = excursions(case, trajectories, seed=1)
    if first.any():
        assert not (first & excursions(case, 4 * trajectories, seed=2)).any()


@pytest.mark.parametrize("case", CASES)
def test_level_2_gives_the_same_paths_as_level_3(case):
    level_2, level_3 = (
        simulate(case, level, 64, "--simulator", "ssa") for level in ("l2v4", "l3v1")
    )
    assert level_2 == level_3


@pytest.mark.parametrize("case", CASES)
def test_tau_leaping_is_within_two_percent(case):
    mean, sd, mu, sigma = compare(case, TRAJECTORIES, "--simulator", "tau")
    assert (abs(mean - mu) <= 0.02 * mu + SIGMAS * sigma / np.sqrt(TRAJECTORIES)).all()
    # The skewed case takes the kurtosis of a gamma law with its mean and deviation.
    kurtosis = 3 + 6 * (sigma / mu) ** 2 if case == SKEWED else 3
    error = np.sqrt((kurtosis - 1) / (4 * TRAJECTORIES))
    assert (abs(sd / sigma - 1) <= 0.02 + SIGMAS * error).all()
