"""The default method on large problems whose optima are known, and on the paper's, on two ranks."""

import json
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from models import ROOT
from program import jumpctl, print_header, print_row, yardstick_rate

LARGE = ROOT / "benchmarks" / "problems" / "large"
EXAMPLES = ROOT / "examples"


@dataclass(frozen=True)
class Case:
    label: str
    file: Path
    reference: float  # The optimum, unless the label says otherwise.
    settings: tuple[str, ...] = ()
    trajectories: int = 20_000  # Of the separate evaluation.

    def arguments(self) -> list[object]:
        return [self.file, *(word for setting in self.settings for word in ("--set", setting))]


def tanks(count: int, stages: int, each: float, trajectories: int) -> Case:
    settings = (f"indices.tank={count}", f"horizon.stages={stages}", f"horizon.end={stages / 5}")
    label = f"{count} tanks, {stages} stages"
    return Case(label, LARGE / "tanks.toml", count * each, settings, trajectories)


def predator_prey(size: int, reference: float, source: str) -> Case:
    file, label = EXAMPLES / "predator-prey.toml", f"predator-prey, N={size}{source}"
    return Case(label, file, reference, (f"N={size}",), 8_000_000 // size)


# Each hides a small problem that the exact method solves.
HIDDEN = (
    Case("districts", LARGE / "districts.toml", 1601.370, trajectories=100_000),
    Case("grouped-predator-prey", LARGE / "grouped-predator-prey.toml", 10.532),
    Case("lineages", LARGE / "lineages.toml", 0.677437),
    tanks(12, 20, 1.580567, 20_000),
)
GROWING = (
    tanks(4, 100, 7.939805, 5000),
    tanks(4, 1000, 79.481229, 1000),
    tanks(48, 20, 1.580567, 2000),
)
PAPER = {200: 9.47, 500: 9.25, 1000: 9.18, 2000: 9.13, 4000: 9.11}
SMALL = (
    predator_prey(50, 10.532, ""),
    predator_prey(100, 9.797, ""),
    *(predator_prey(size, cost, ", against the paper") for size, cost in PAPER.items()),
    Case("toggle switch, against a threshold rule", EXAMPLES / "toggle-switch.toml", 196.4),
)


def evaluate(case: Case, result: Path) -> tuple[float, float]:
    """The cost and its standard error, by the SSA and on a seed that no solve uses."""
    options = ("--simulator", "ssa", "--seed", 1000, "--trajectories", case.trajectories)
    summary, _ = jumpctl("evaluate", result, *options, ranks=2)
    return summary["cost"], summary["stderr"]


def measure(cases: tuple[Case, ...], result: Path) -> None:
    print_header(
        *("problem", "method", "cost", "above", "seconds", "in yardstick events"),
        *("baseline", "with rare costs", "MB a rank", "MB of result"),
    )
    for case in cases:
        memory = result.with_suffix(".kB")
        memory.unlink(missing_ok=True)
        meter = ("/usr/bin/time", "--append", "--output", memory, "--format", "%M")
        rate = yardstick_rate()
        summary, seconds = jumpctl(
            "solve", *case.arguments(), "-o", result, "--force", ranks=2, wrapper=meter
        )
        cost, error = evaluate(case, result)
        timings = summary["timings"]
        baseline = timings["ode"] + timings["ranking"]
        print_row(
            case.label,
            summary["method"],
            f"{cost:.5g}",
            f"{cost / case.reference - 1:.2%} ± {error / case.reference:.2%}",
            f"{seconds:.1f}",
            f"{seconds * rate:.2g}",
            f"{baseline / seconds:.0%}",
            f"{(baseline + timings['rare costs']) / seconds:.0%}",
            f"{max(map(int, memory.read_text().split())) / 1000:.0f}",
            f"{result.stat().st_size / 1e6:.1f}",
        )


def seeds(result: Path) -> None:
    print_header("problem", "above the optimum on ten seeds, in %", "worst")
    for case in HIDDEN:
        gaps = []
        for seed in range(1, 11):
            options = ("--seed", seed, "--trajectories", 0)
            jumpctl("solve", *case.arguments(), "-o", result, "--force", *options, ranks=2)
            gaps.append(round(100 * (evaluate(case, result)[0] / case.reference - 1), 2))
        print_row(case.label, json.dumps(gaps), max(gaps))


def main() -> None:
    groups = {"hidden": HIDDEN, "growing": GROWING, "small": SMALL}
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.h5"
        for name in sys.argv[1:] or [*groups, "seeds"]:
            if name == "seeds":
                seeds(result)
            else:
                measure(groups[name], result)


if __name__ == "__main__":
    main()
