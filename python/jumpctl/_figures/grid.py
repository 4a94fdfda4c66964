"""A stage's table as a picture: its states, gathered in cells of whole counts."""

from dataclasses import dataclass

import numpy as np

from .._result import Array, Stage
from .style import NORMAL_QUANTILE, colours, pale


def is_unclear(stage: Stage) -> Array:
    """Where some other control is within the sampling error of the best, or ties with it."""
    best = stage.policy[:, None].astype(int)
    gap = stage.q - np.take_along_axis(stage.q, best, axis=1)
    noise = np.hypot(stage.q_stderr, np.take_along_axis(stage.q_stderr, best, axis=1))
    return np.asarray((gap <= NORMAL_QUANTILE * noise).sum(axis=1) > 1)


@dataclass(frozen=True)
class Grid:
    """Over one or two species. Its pictures have a row for each cell of the second."""

    axes: list[int]
    low: Array
    width: Array
    shape: Array

    @staticmethod
    def around(stages: list[Stage], axes: list[int], most_cells: int) -> "Grid":
        """Scattered states get cells that are large enough to touch."""
        tables = [stage.states[:, axes] for stage in stages if len(stage.states)]
        low = np.min([table.min(axis=0) for table in tables], axis=0)
        span = np.max([table.max(axis=0) for table in tables], axis=0) - low + 1
        grid = Grid(axes, low, np.ones(len(axes), dtype=int), span)
        largest = max(tables, key=len) - low
        cells = float(most_cells)
        while cells >= 12:
            width = np.ceil(span / cells).astype(int)
            grid = Grid(axes, low, width, -(-span // width))
            filled = np.unique(np.ravel_multi_index(tuple((largest // width).T), grid.shape))
            if np.isin(filled + 1, filled).mean() >= 0.8:
                break
            cells /= 1.25
        return grid

    @property
    def extent(self) -> tuple[float, ...]:
        ends = np.column_stack([self.low, self.low + self.width * self.shape]) - 0.5
        return tuple(ends.ravel())

    def total(self, stage: Stage, weights: Array | None = None) -> Array:
        cells = (stage.states[:, self.axes] - self.low) // self.width
        flat = np.ravel_multi_index(tuple(cells.T), self.shape)
        return np.bincount(flat, weights, int(self.shape.prod())).reshape(self.shape).T

    def mean(self, stage: Stage, values: Array) -> Array:
        """NaN in a cell without states."""
        with np.errstate(invalid="ignore"):
            return np.asarray(self.total(stage, values) / self.total(stage))

    def decisions(self, stage: Stage) -> Array:
        """The colour of each cell's most common control; pale where most of it is unclear."""
        states = self.total(stage)
        votes, winner = np.zeros(states.shape), np.zeros(states.shape, dtype=int)
        for control in np.unique(stage.policy):
            own = self.total(stage, stage.policy == control)
            winner[own > votes] = control
            votes = np.maximum(votes, own)
        picture = colours(stage.q.shape[1])[winner]
        unclear = 2 * self.total(stage, is_unclear(stage)) > states
        picture[unclear] = pale(picture[unclear])
        picture[states == 0] = 1
        return np.asarray(picture)
