"""Small long-run problems, and their optima by dense linear algebra over every policy."""

import itertools
import json
from pathlib import Path

import numpy as np

AVERAGE = 'decisions = "jumps"\naverage = true'


def write(species, reactions, horizon, cost, rest=""):
    """`reactions` maps each equation to its propensity."""
    text = f"[species]\n{species}\n{rest}\n[horizon]\n{horizon}\n[cost]\n{cost}\n"
    for equation, law in reactions.items():
        text += f'[[reactions]]\nequation = "{equation}"\npropensity = {json.dumps(law)}\n'
    Path("p.toml").write_text(text)
    return "p.toml"


def single_queue(load):
    return write("Q = 0", {"0 -> Q": load, "Q -> 0": 1}, AVERAGE, 'running = "Q"')


def exponential(matrix):
    halvings = 12
    small = matrix / 2**halvings
    terms = itertools.accumulate(
        range(1, 9), lambda term, k: term @ small / k, initial=np.eye(len(small))
    )
    return np.linalg.matrix_power(sum(terms), 2**halvings)


class RandomChain:
    """A birth-death chain on a few counts, whose rates and costs depend freely on one input."""

    STATES = 6

    def __init__(self, seed):
        draws = np.random.default_rng(seed)
        self.up, self.down, self.cost = draws.uniform(0.2, 3, (3, 2, self.STATES)).round(2)
        self.cost -= 1

    def write(self, horizon, cost=""):
        def formula(table):
            terms = (
                f"({value:.2f}) * (u == {u}) * (X == {x})"
                for (u, x), value in np.ndenumerate(table)
            )
            return " + ".join(terms)

        return write(
            f"X = {{ count = 3, max = {self.STATES - 1} }}",
            {"0 -> X": formula(self.up), "X -> 0": formula(self.down)},
            horizon,
            f'running = "{formula(self.cost)}"\n{cost}',
            "[inputs]\nu = [0, 1]",
        )

    def _generator(self, u, stops):
        rates = np.diag(self.up[u, :-1], 1) + np.diag(self.down[u, 1:], -1)
        rates[0] *= not stops
        return rates - np.diag(rates.sum(axis=1))

    def _rows(self, u, step, stops):
        """The change of a value and the cost per unit time, from each state under one input."""
        generator, cost = self._generator(u, stops), self.cost[u].copy()
        cost[0] *= not stops
        if not step:
            return np.column_stack([generator, cost])
        whole = np.vstack([np.column_stack([generator, cost]), np.zeros(self.STATES + 1)])
        return (exponential(step * whole) - np.eye(self.STATES + 1))[:-1] / step

    def optimum(self, step=0, discount=0, terminal=None):
        """With a `terminal` cost, the run ends at the count 0."""
        stops, costs = terminal is not None, []
        rows = np.array([self._rows(u, step, stops) for u in (0, 1)])
        for policy in itertools.product((0, 1), repeat=self.STATES):
            chosen = rows[policy, range(self.STATES)]
            matrix, cost = discount * np.eye(self.STATES) - chosen[:, :-1], chosen[:, -1]
            if stops:
                matrix[0], cost[0] = np.eye(self.STATES)[0], terminal
            elif not discount:
                matrix[:, 3] = 1  # The average takes the place of the start's relative value.
            costs.append(np.linalg.solve(matrix, cost)[3])
        return min(costs)
