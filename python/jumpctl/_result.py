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


def _unmarked(rows: int = 0) -> Array:
    return np.zeros(rows, dtype=bool)


def _no_columns(rows: int = 0) -> Array:
    return np.zeros((rows, 0))


@dataclass(frozen=True, eq=False)
class Stage:
    """A row for each tabulated state. `inputs` has a column for each input.

    `q` and `q_stderr` have a column for each control, or with inputs for each listed decision.
    `swayed` is true where the boundary of the solved states may have swayed the decision.
    """

    states: Array
    value: Array
    policy: Array
    q: Array
    q_stderr: Array
    swayed: Array = field(default_factory=_unmarked)
    inputs: Array = field(default_factory=_no_columns)

    def __post_init__(self) -> None:
        if not len(self.swayed):
            object.__setattr__(self, "swayed", _unmarked(len(self.policy)))
        if not self.inputs.shape[1]:
            object.__setattr__(self, "inputs", _no_columns(len(self.policy)))


@dataclass(frozen=True, eq=False)
class Actions:
    """The answers of `jumpctl act`. `value` is NaN where the open loop decides.

    `inputs` has a row for each state, and a column for each input.
    `swayed` is true where the boundary of the solved states may have swayed the decision.
    """

    control: Array
    name: Array
    source: Array
    value: Array
    swayed: Array = field(default_factory=_unmarked)
    inputs: Array = field(default_factory=_no_columns)

    def __post_init__(self) -> None:
        if not len(self.swayed):
            object.__setattr__(self, "swayed", _unmarked(len(self.control)))
        if not self.inputs.shape[1]:
            object.__setattr__(self, "inputs", _no_columns(len(self.control)))


@dataclass(frozen=True, eq=False)
class Result:
    """A solved problem, as `load` reads it.

    `evaluation`, `open_loop` and `ode` hold the datasets of those HDF5 groups, and may be empty.
    `listed` holds the `controls` and `inputs` of the listed decisions, if the file has any.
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
    _ignored: tuple[int, ...] = field(default=(), repr=False)
    inputs: list[str] = field(default_factory=list)
    listed: dict[str, Array] = field(default_factory=dict, repr=False)
    _levels: tuple[Array, ...] = field(default=(), repr=False)
    _variables: int = field(default=0, repr=False)

    @property
    def _is_neural(self) -> bool:
        return bool(self.summary["method"] == "neural")

    @property
    def _is_long_run(self) -> bool:
        return "baseline" in self.summary

    @property
    def _is_constrained(self) -> bool:
        return "\n[constraints]\n" in self.problem

    def act(self, stage: ArrayLike, states: ArrayLike | Mapping[str, ArrayLike]) -> Actions:
        """Asks the program for the decisions at one stage, or at a stage for each state.

        `states` is one state, a row for each of several, or the counts by species name.
        """
        table = self._table(stage, states)
        lines = [
            ",".join(["stage", *self.species]),
            *(",".join(map(str, row)) for row in table.tolist()),
        ]
        answer = run("act", self.path, "--states", "/dev/stdin", "--json", feed="\n".join(lines))
        rows = json.loads(answer)["rows"]
        control = np.array([row["control"] for row in rows], dtype=int)
        inputs = [[row["inputs"][name] for name in self.inputs] for row in rows]
        return Actions(
            control,
            np.array(self.controls)[control],
            np.array([row["source"] for row in rows], dtype=str),
            np.array([row["value"] for row in rows], dtype=float),
            np.array([row.get("swayed", False) for row in rows], dtype=bool),
            np.array(inputs, dtype=float).reshape(len(rows), len(self.inputs)),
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

    problem = arrays("problem")
    ends = np.cumsum(problem.get("level_counts", []), dtype=int)
    return Result(
        path=path.absolute(),
        species=texts("problem/species"),
        controls=texts("problem/controls"),
        summary=json.loads(texts("summary")[0]),
        times=file["problem/times"][()],
        stages=[_read_stage(file[f"stages/{k}"]) for k in range(file["policy"].attrs["tables"])],
        evaluation=arrays("evaluation"),
        open_loop=arrays("open_loop"),
        ode=arrays("ode"),
        problem=texts("problem/toml")[0],
        options=texts("options")[0],
        _ignored=tuple(map(int, file["policy"].get("ignored", ()))),
        inputs=texts("problem/inputs") if "inputs" in problem else [],
        listed={
            name: problem[f"listed_{name}"]
            for name in ("controls", "inputs")
            if f"listed_{name}" in problem
        },
        _levels=tuple(np.split(problem.get("levels", np.zeros(0)), ends)[:-1]),
        _variables=int(file["problem"].attrs.get("variables", 0)),
    )


def _read_stage(group: h5py.Group) -> Stage:
    states, value, policy = (group[name][()] for name in ("states", "value", "policy"))
    q = group["q"][()] if "q" in group else _no_columns(len(states))
    q_stderr = group["q_stderr"][()] if "q_stderr" in group else np.full(q.shape, np.nan)
    swayed = group["swayed"][()] != 0 if "swayed" in group else _unmarked()
    inputs = group["inputs"][()] if "inputs" in group else _no_columns()
    return Stage(states, value, policy, q, q_stderr, swayed, inputs)
