"""A result file as arrays."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._program import Error, run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Stage:
    """A row for each tabulated state. `q` and `q_stderr` have a column for each control."""

    states: Array
    value: Array
    policy: Array
    q: Array
    q_stderr: Array


@dataclass(frozen=True, eq=False)
class Actions:
    """The columns that `jumpctl act` adds. `value` is NaN where the open loop decides."""

    control: Array
    name: Array
    source: Array
    value: Array


@dataclass(frozen=True, eq=False)
class Result:
    """A solved problem, as `load` reads it.

    `evaluation`, `open_loop` and `ode` hold the datasets of those HDF5 groups, and may be empty.
    """

    path: Path
    species: list[str]
    controls: list[str]
    summary: dict[str, Any] = field(repr=False)
    times: Array = field(repr=False)
    stages: list[Stage] = field(repr=False)
    evaluation: dict[str, Array] = field(repr=False)
    open_loop: dict[str, Array] = field(repr=False)
    ode: dict[str, Array] = field(repr=False)
    problem: str = field(repr=False)
    options: str = field(repr=False)

    def act(self, stage: ArrayLike, states: ArrayLike | Mapping[str, ArrayLike]) -> Actions:
        """Asks the program for the controls at one stage, or at a stage for each state.

        `states` is one state, a row for each of several, or the counts by species name.
        """
        table = self._table(stage, states)
        lines = [
            ",".join(["stage", *self.species]),
            *(",".join(map(str, row)) for row in table.tolist()),
        ]
        answer = run("act", self.path, "--states", "/dev/stdin", feed="\n".join(lines))
        # Only a control's name can hold a comma, so the other cells are counted from the ends.
        rows = [line.split(",") for line in answer.split("\n")[1:-1]]
        control = np.array([int(row[table.shape[1]]) for row in rows], dtype=int)
        return Actions(
            control,
            np.array(self.controls)[control],
            np.array([row[-2] for row in rows], dtype=str),
            np.array([float(row[-1] or "nan") for row in rows]),
        )

    def figure(self, name: str, species: Sequence[str] = (), stages: Sequence[int] = ()) -> Figure:
        """One of the report's figures. `species` and `stages` choose what the maps show."""
        from ._figures import figures_of

        available = figures_of(self, species, stages)
        if name not in available:
            raise Error(f"this result has no figure {name!r}; it has {', '.join(available)}")
        return available[name].draw()

    def figures(self, species: Sequence[str] = (), stages: Sequence[int] = ()) -> dict[str, Figure]:
        """All of the report's figures, by name."""
        from ._figures import figures_of

        return {name: plot.draw() for name, plot in figures_of(self, species, stages).items()}

    def _table(self, stage: ArrayLike, states: ArrayLike | Mapping[str, ArrayLike]) -> Array:
        try:
            if hasattr(states, "keys"):
                named: Any = states
                counts = np.column_stack(
                    np.broadcast_arrays(*(named[name] for name in self.species))
                )
            else:
                counts = np.atleast_2d(np.asarray(states))
            if counts.size == 0:
                counts = counts.reshape(0, len(self.species))
            if counts.ndim != 2 or counts.shape[1] != len(self.species):
                raise ValueError(f"the states have the shape {counts.shape}")
            return np.column_stack([np.broadcast_to(stage, len(counts)), counts]).astype(float)
        except (KeyError, TypeError, ValueError) as error:
            raise Error(
                f"each state needs a stage, and counts of {', '.join(self.species)}: {error}"
            ) from None


def load(path: str | PathLike[str]) -> Result:
    """Reads a finished result, whole."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            return _read(Path(path), file)
    except FileNotFoundError:
        raise
    except (OSError, KeyError, RuntimeError) as error:
        raise Error(f"{path}: this is not a jumpctl result, or it is damaged: {error}") from None


def _read(path: Path, file: h5py.File) -> Result:
    if (version := file.attrs["format_version"]) != FORMAT_VERSION:
        raise Error(f"{path}: the result has format {version}; this package reads {FORMAT_VERSION}")
    if not file.attrs["complete"]:
        raise Error(f"{path}: the result is not complete; run the same solve again to finish it")

    def texts(name: str) -> list[str]:
        return [text.decode(errors="replace") for text in file[name][()]]

    def arrays(name: str) -> dict[str, Array]:
        items = file[name].items() if name in file else ()
        return {key: item[()] for key, item in items if isinstance(item, h5py.Dataset)}

    return Result(
        path=path.absolute(),
        species=texts("problem/species"),
        controls=texts("problem/controls"),
        summary=json.loads(texts("summary")[0]),
        times=file["problem/times"][()],
        stages=[
            Stage(*(file[f"stages/{k}/{name}"][()] for name in Stage.__dataclass_fields__))
            for k in range(file["policy"].attrs["tables"])
        ],
        evaluation=arrays("evaluation"),
        open_loop=arrays("open_loop"),
        ode=arrays("ode"),
        problem=texts("problem/toml")[0],
        options=texts("options")[0],
    )
