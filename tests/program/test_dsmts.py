"""The Discrete Stochastic Model Test Suite of Evans, Gillespie and Wilkinson, by its criteria."""

import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness import SHARED, SIGMAS, report

SUITE = SHARED / "dsmts"
CASES = [f"{number:05}" for number in range(1, 40)]
LEVELS = ("l2v4", "l3v1")
TRAJECTORIES = 10000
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


def compare(case, level, trajectories, *options):
    """The simulated and exact means and deviations, wherever the count is not certain."""
    exact = expected(case)
    model = SUITE / case / f"{case}-sbml-{level}.xml"
    course = report("simulate", model, "--end", 50, "--trajectories", trajectories, *options)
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


def excursions(case, level, trajectories, seed):
    mean, sd, mu, sigma = compare(case, level, trajectories, "--simulator", "ssa", "--seed", seed)
    z = np.sqrt(trajectories) * (mean - mu) / sigma
    y = np.sqrt(trajectories / 2) * (sd**2 / sigma**2 - 1)
    return (abs(z) >= 3) | ((abs(y) >= 5) & (case != SKEWED))


@pytest.mark.parametrize("case", CASES)
def test_exact_steps_pass(case):
    """Chance makes a few excursions, so those times are tried again. A real bias would grow."""

    def repeated(level):
        first = excursions(case, level, TRAJECTORIES, seed=1)
        print(case, level, "excursions:", first.sum())
        return first.any() and (first & excursions(case, level, 4 * TRAJECTORIES, seed=2)).any()

    with ThreadPoolExecutor() as pool:
        assert not any(pool.map(repeated, LEVELS))


@pytest.mark.parametrize("case", CASES)
def test_leaping_is_within_two_percent(case):
    mean, sd, mu, sigma = compare(case, "l3v1", TRAJECTORIES, "--simulator", "tau")
    assert (abs(mean - mu) <= 0.02 * mu + SIGMAS * sigma / np.sqrt(TRAJECTORIES)).all()
    # The skewed case takes the kurtosis of a gamma law with its mean and deviation.
    kurtosis = 3 + 6 * (sigma / mu) ** 2 if case == SKEWED else 3
    error = np.sqrt((kurtosis - 1) / (4 * TRAJECTORIES))
    assert (abs(sd / sigma - 1) <= 0.02 + SIGMAS * error).all()
