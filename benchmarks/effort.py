"""How far the default method's policy is from the optimum, at the efforts 1 and 10.

The gaps are too small for a plain evaluation to resolve. But a policy's gap is also the expected
sum of Q(x, u) - V(x) along its paths, for the optimal Q and V, and that sum has little noise. Each
problem hides a small chain, whose Q-values are computed here without jumpctl.

Usage: effort.py [PROBLEM ...]
"""

import csv
import io
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from models import ROOT
from program import PROGRAM, jumpctl, print_header, print_row

Array = Any
EFFORTS = (1, 10)
SEEDS = (1, 2, 3)


def cost_to_go(
    generator: Callable[[Array], Array], top_rate: float, length: float, cost: Array, end: Array
) -> Array:
    """Solves the backward Kolmogorov equation over one stage, by uniformization."""
    mean = top_rate * length
    counts = np.arange(int(mean + 10 * math.sqrt(mean) + 20))
    weights = np.exp(counts * math.log(mean) - mean - np.cumsum(np.log(np.maximum(counts, 1))))
    values = np.zeros_like(end)
    for weight, tail in zip(weights[::-1], 1 - np.cumsum(weights)[::-1], strict=True):
        values = values + generator(values) / top_rate + weight * end + tail / top_rate * cost
    return values


def q_values(
    stages: int, end: Array, backup: Callable[[int, Array], Array], controls: int
) -> Array:
    """By stage, control and state."""
    tables: list[Array] = []
    for _ in range(stages):
        tables.insert(0, np.array([backup(control, end) for control in range(controls)]))
        end = tables[0].min(axis=0)
    return np.array(tables)


def decide(result: Path, stage: int, species: list[str], counts: Array) -> list[dict[str, str]]:
    table = result.with_suffix(".csv")
    rows = np.column_stack([np.full(len(counts), stage), counts])
    np.savetxt(table, rows, "%d", ",", header=",".join(["stage", *species]), comments="")
    printed = subprocess.check_output([PROGRAM, "act", result, "--states", table], text=True)
    return list(csv.DictReader(io.StringIO(printed)))


def simulate(
    counts: Array,
    length: float,
    rates_of: Callable[[Array, Array], Array],
    jumps: Array,
    random: Any,
) -> None:
    """The SSA over one stage, for all paths at once. `rates_of` takes their counts and numbers."""
    paths, clocks = np.arange(len(counts)), np.zeros(len(counts))
    while len(paths) > 0:
        sums = np.cumsum(rates_of(counts[paths], paths), axis=1)
        with np.errstate(divide="ignore"):
            clocks[paths] += random.exponential(size=len(paths)) / sums[:, -1]
        fires = clocks[paths] < length
        paths, sums = paths[fires], sums[fires]
        chosen = (sums <= random.random((len(paths), 1)) * sums[:, -1:]).sum(axis=1)
        counts[paths] += jumps[chosen]


class Districts:
    """The districts mix freely, so the totals of susceptible and infected are a chain."""

    CONTACTS = np.array([0.35, 0.2, 0.07])
    PRICES = (0, 0.03, 0.12)
    START = (70, 62, 55, 50, 45, 42, 38, 30, 3, 0, 2, 0, 1, 0, 2, 0, *[0] * 8)
    PATHS = 20_000

    def __init__(self) -> None:
        well, sick = np.meshgrid(np.arange(393.0), np.arange(401.0), indexing="ij")
        recoveries = 0.14 * sick

        def backup(control: int, end: Array) -> Array:
            infections = self.CONTACTS[control] * well * sick / 400 * (well + sick <= 400)

            def generator(values: Array) -> Array:
                change = np.zeros_like(values)
                change[1:, :-1] = infections[1:, :-1] * (values[:-1, 1:] - values[1:, :-1])
                change[:, 1:] += recoveries[:, 1:] * (values[:, :-1] - values[:, 1:])
                return change

            cost = sick + 5 * np.maximum(sick - 20, 0) + self.PRICES[control] * 400
            return cost_to_go(generator, (infections + recoveries).max(), 7, cost, end)

        self.q = q_values(12, 30 * sick, backup, 3)
        self.optimum = self.q[0, :, 392, 8].min()

    def regrets(self, result: Path, random: Any) -> Array:
        species = [f"{kind}[{district}]" for kind in "SIR" for district in range(8)]
        counts, regrets = np.tile(self.START, (self.PATHS, 1)), np.zeros(self.PATHS)
        jumps = np.eye(16, 24, 8, dtype=int) - np.eye(16, 24, dtype=int)
        controls = np.zeros(self.PATHS, dtype=int)

        def rates_of(now: Array, paths: Array) -> Array:
            force = self.CONTACTS[controls[paths]] * now[:, 8:16].sum(axis=1) / 400
            return np.hstack([force[:, None] * now[:, :8], 0.14 * now[:, 8:16]])

        for stage, table in enumerate(self.q):
            controls[:] = [int(row["control"]) for row in decide(result, stage, species, counts)]
            q = table[:, counts[:, :8].sum(axis=1), counts[:, 8:16].sum(axis=1)]
            regrets += q[controls, np.arange(self.PATHS)] - q.min(axis=0)
            simulate(counts, 7, rates_of, jumps, random)
        return regrets


class Tanks:
    """The tanks are independent, so one of them is a chain."""

    COUNT = 12
    PATHS = 2000

    def __init__(self) -> None:
        level = np.arange(81.0)

        def backup(valve: int, end: Array) -> Array:
            def generator(values: Array) -> Array:
                steps = np.diff(values)
                return np.append((4 + 32 * valve) * steps, 0) - level * np.append(0, steps)

            return cost_to_go(generator, 36 + 80, 0.2, (level - 20) ** 2 / 20, end)

        self.q = q_values(20, 0 * level, backup, 2)
        self.optimum = self.COUNT * self.q[0, :, 20].min()

    def regrets(self, result: Path, random: Any) -> Array:
        tanks = range(self.COUNT)
        counts, regrets = np.full((self.PATHS, self.COUNT), 20), np.zeros(self.PATHS)
        jumps = np.vstack([np.eye(self.COUNT, dtype=int), -np.eye(self.COUNT, dtype=int)])
        valves = np.zeros_like(counts)

        def rates_of(now: Array, paths: Array) -> Array:
            return np.hstack([(4 + 32 * valves[paths]) * (now < 80), now])

        for stage, table in enumerate(self.q):
            rows = decide(result, stage, [f"X[{tank}]" for tank in tanks], counts)
            valves[:] = [[int(row[f"valve[{tank}]"]) for tank in tanks] for row in rows]
            regrets += (table[valves, counts] - table.min(axis=0)[counts]).sum(axis=1)
            simulate(counts, 0.2, rates_of, jumps, random)
        return regrets


def measure(name: str, chain: Districts | Tanks, result: Path) -> None:
    problem = ROOT / "benchmarks" / "problems" / "large" / f"{name}.toml"
    for effort in EFFORTS:
        gaps, errors, seconds = [], [], []
        for seed in SEEDS:
            options = ("--effort", effort, "--seed", seed, "--trajectories", 0, "--force")
            summary, _ = jumpctl("solve", problem, "-o", result, *options, threads=2)
            regrets = chain.regrets(result, np.random.default_rng(seed)) / chain.optimum
            gaps.append(regrets.mean())
            errors.append(regrets.std() / math.sqrt(len(regrets)))
            seconds.append(summary["parallel"]["compute_seconds"])
        print_row(
            *(name, f"{chain.optimum:.6f}", effort, ", ".join(f"{gap:.3%}" for gap in gaps)),
            *(f"{max(errors):.3%}", f"{statistics.mean(gaps):.3%}"),
            f"{statistics.mean(seconds):.0f}",
        )


def main() -> None:
    chains: dict[str, Callable[[], Districts | Tanks]] = {"districts": Districts, "tanks": Tanks}
    print_header("problem", "optimum", "effort", "gaps by seed", "stderr", "mean", "core seconds")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or chains:
            measure(name, chains[name](), Path(folder) / "result.h5")


if __name__ == "__main__":
    main()
