"""Runs of every method are killed at random moments, and resumed on random layouts."""

import contextlib
import itertools
import os
import random
import signal
import subprocess
import time
from pathlib import Path

from harness import ENVIRONMENT, command, example, numbers_in, report, settings

# benchmarks/run.sh raises this to 200.
KILLS = int(os.environ.get("JUMPCTL_KILLS", "8"))
PREDATOR_PREY = [example("predator-prey"), *settings("N=20", "open_loop.trajectories=512")]
SOLVES = [
    [*PREDATOR_PREY, "--method", "neural", *settings("neural.states=4096")],
    [*PREDATOR_PREY, "--method", "exact", *settings("horizon.end=2")],
    [*PREDATOR_PREY, "--method", "hybrid", *settings("hybrid.samples=24")],
    [*PREDATOR_PREY, "--method", "fitted"],
    [*PREDATOR_PREY, "--method", "feedback", *settings("feedback.samples=8")],
    [example("predator-prey"), "--method", "open-loop"],
    [example("criss-cross")],
    [example("criss-cross"), "--method", "neural", "--effort", 0.1],
]


def kill_unless_done(process, seconds, draws):
    """Kills one rank, and leaves the others to the launcher. Returns whether it came to that."""
    while not ranks_of(process) and process.poll() is None:
        time.sleep(0.002)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    if ranks := ranks_of(process):
        with contextlib.suppress(ProcessLookupError):
            os.kill(draws.choice(ranks), signal.SIGKILL)
    status = process.wait(60)
    assert status in (0, -signal.SIGKILL, 128 + signal.SIGKILL)
    return status != 0


def ranks_of(process):
    if process.poll() is not None:
        return []
    if process.args[0] != "mpirun":
        return [process.pid]
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
    return [int(child) for child in children.split()]


def test_kills_at_random_moments_change_no_bit():
    draws, kills = random.Random(1), 0
    for seed, arguments in enumerate(itertools.cycle(SOLVES)):
        if kills >= KILLS:
            break
        solve = ["solve", *arguments, "--seed", seed, "--trajectories", 4000, "--quiet"]
        seconds = report(*solve, "-o", f"{seed}-straight.h5")["seconds"]
        for tries in itertools.count():
            layout = draws.choice([None, None, 2, 3, 5]), draws.randint(1, 3)
            options = ("-o", f"{seed}.h5", "--checkpoint-every", 0.02, "--threads", layout[1])
            # Each try may last longer than the one before, so that the run ends on any machine.
            patience = (0.3 if layout[0] else 0) + draws.uniform(0, seconds * (1 + tries) / 16)
            with subprocess.Popen(
                command(*solve, *options, ranks=layout[0]),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=ENVIRONMENT,
            ) as process:
                if not kill_unless_done(process, patience, draws):
                    break
            kills += 1
        assert numbers_in(f"{seed}.h5") == numbers_in(f"{seed}-straight.h5")
