"""However a run ends, the same command finishes it with the same numbers."""

import contextlib
import json
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import (
    ENVIRONMENT,
    PROGRAM,
    command,
    example,
    numbers_in,
    refusal,
    report,
    run,
    settings,
)

HYBRID = [
    "solve",
    example("predator-prey"),
    "--method",
    "hybrid",
    *settings("N=20", "hybrid.samples=24", "open_loop.trajectories=512"),
    *("--trajectories", 2000),
]
FEW = settings("open_loop.trajectories=256")
SMALL = [example("birth-death-a1"), *FEW, *settings("N=4", "horizon.stages=2")]
METHODS = {
    "ode": [example("birth-death-a1"), "--method", "ode"],
    "open-loop": [*SMALL, "--method", "open-loop", *settings("open_loop.max_sequences=0")],
    "feedback": [*SMALL, "--method", "feedback", *settings("feedback.samples=16")],
    "fitted": [
        *SMALL,
        *("--method", "fitted"),
        *settings("fitted.samples=4", "fitted.states=20", "fitted.rounds=2"),
    ],
    "neural": [*SMALL, "--method", "neural", *settings("neural={states=64,rounds=2,width=16}")],
    "auto": SMALL,
    "exact": [
        example("predator-prey"),
        *("--method", "exact", *FEW),
        *settings("N=11", "horizon={end=0.5,stages=1}", "exact.box={prey=[0,6],predator=[0,6]}"),
    ],
}


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    path = tmp_path_factory.mktemp("straight") / "r.h5"
    report(*HYBRID, "-o", path)
    return numbers_in(path)


def processes_of(launcher):
    """The ranks in order, or the program itself if it runs alone."""
    children = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
    return sorted(map(int, children)) or [launcher.pid]


@contextlib.contextmanager
def running(*arguments, ranks=None):
    """Yields once the run has saved something new, and leaves none of its processes behind."""

    def saves():
        file = Path("r.h5.checkpoint-job")
        return file.stat().st_mtime_ns if file.exists() else 0

    before = saves()
    line = command(*arguments, "-o", "r.h5", "--checkpoint-every", 0.02, ranks=ranks)
    with subprocess.Popen(
        line, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, env=ENVIRONMENT
    ) as process:
        while saves() == before:
            assert process.poll() is None
            time.sleep(0.002)
        own = processes_of(process)
        handles = [os.pidfd_open(pid) for pid in own]
        try:
            yield process, own
        finally:
            for handle in handles:
                with contextlib.suppress(ProcessLookupError):
                    signal.pidfd_send_signal(handle, signal.SIGKILL)
                os.close(handle)


def test_kills_on_varying_layouts_change_no_bit(uninterrupted):
    draws = random.Random(1)
    for _ in range(10):
        with running(*HYBRID, "--threads", draws.randint(1, 3), ranks=draws.choice([None, 2, 3])):
            time.sleep(draws.uniform(0, 0.04))
        with h5py.File("r.h5") as result:
            assert result.attrs["complete"] == 0
    assert "resuming" in run(*HYBRID, "-o", "r.h5", ranks=2).stderr
    assert numbers_in("r.h5") == uninterrupted
    assert os.listdir() == ["r.h5"]


def test_signals_save_and_exit_75_and_a_dead_worker_ends_the_job(uninterrupted):
    for number in (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT):
        with running(*HYBRID) as (process, _):
            process.send_signal(number)
            assert process.wait(30) == 75
    with running(*HYBRID, ranks=2) as (launcher, _):
        launcher.send_signal(signal.SIGUSR1)
        assert launcher.wait(30) == 75
    for number, status in ((signal.SIGTERM, 75), (signal.SIGKILL, 128 + signal.SIGKILL)):
        with running(*HYBRID, ranks=3) as (launcher, ranks):
            os.kill(ranks[-1], number)
            assert launcher.wait(30) == status
    assert "--force" in refusal(*HYBRID, "-o", "r.h5", "--seed", 2)
    run(*HYBRID, "-o", "r.h5", ranks=2)
    assert numbers_in("r.h5") == uninterrupted


def stops_until_done(*arguments):
    for stops in range(2000):
        status = subprocess.run(
            command(*arguments, "--time-limit", 0, "--threads", 1, "--quiet"), capture_output=True
        ).returncode
        if status == 0:
            return stops
        assert status == 75
    pytest.fail("the run makes no progress")


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_stops_after_every_chunk_still_ends(method):
    solve = ["solve", *METHODS[method], "--trajectories", 300]
    run(*solve, "-o", "straight.h5")
    assert stops_until_done(*solve, "-o", "r.h5", "--force") > 5
    assert numbers_in("r.h5") == numbers_in("straight.h5")


def test_a_refusal_keeps_the_work_of_earlier_runs():
    """The box is affordable on two ranks, and by the estimate too slow on one."""
    solve = ["solve", *METHODS["exact"], "--trajectories", 300, "--threads", 1, "-o"]
    run(*solve, "straight.h5")
    estimate = refusal(*solve, "r.h5", *settings("exact.max_seconds=1e-9"))
    core_seconds = float(re.search(r"about (\S+) s", estimate)[1])
    solve = [*solve, "r.h5", *settings(f"exact.max_seconds={0.75 * core_seconds}")]
    run(*solve, "--time-limit", 0, ranks=2, status=75)
    assert "--simulator" in refusal(*solve, "--force", "--simulator", "sssa")
    assert "max_seconds" in refusal(*solve)
    assert "resuming" in run(*solve, ranks=2).stderr
    assert numbers_in("r.h5")["stages/0/q"] == numbers_in("straight.h5")["stages/0/q"]


def test_a_sweep_that_stops_after_every_chunk_still_ends():
    sweep = [
        "sweep",
        example("birth-death-a1"),
        "--sizes",
        "2,4",
        "--methods",
        "ode",
        "--trajectories",
        100,
        "-o",
        "out",
    ]
    assert stops_until_done(*sweep) > 5
    assert sorted(os.listdir("out")) == ["N2-ode.h5", "N4-ode.h5", "sweep.csv"]


def test_a_full_disk_and_a_damaged_checkpoint_cost_only_time(uninterrupted):
    def small_disk(size):
        return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    for size in (400, 4000, 60000, 400000):
        done = run(*HYBRID, "-o", "r.h5", "--quiet", status=1, preexec_fn=small_disk(size))
        (line,) = done.stderr.splitlines()
        assert "cannot write" in line and "File too large" in line
    log = bytearray(Path("r.h5.checkpoint").read_bytes())
    log[len(log) // 2] ^= 1
    Path("r.h5.checkpoint").write_bytes(log)
    done = run(*HYBRID, "-o", "r.h5", "--quiet", "--json")
    assert "is damaged" in done.stderr and "r.h5.checkpoint-kept-1" in done.stdout
    assert Path("r.h5.checkpoint-kept-1").read_bytes() == log
    assert numbers_in("r.h5") == uninterrupted


def another_build():
    """A copy of the program that differs in nothing but its build id."""
    note = re.search(rb"\x04\0\0\0\x14\0\0\0\x03\0\0\0GNU\0", Path(PROGRAM).read_bytes())
    copy = shutil.copy(PROGRAM, "./other-jumpctl")
    with Path(copy).open("r+b") as file:
        file.seek(note.end())
        file.write(b"another!")
    return copy


@pytest.mark.parametrize("method", ["feedback", "fitted", "auto"])
def test_another_build_keeps_the_finished_steps_and_none_of_the_work_in_hand(method):
    solve = ["solve", *METHODS[method], "--trajectories", 10**6]
    run(*solve, "-o", "straight.h5")
    evaluation = report("evaluate", "straight.h5", "--trajectories", 10**6)["parallel"]
    line = command(*solve, "-o", "r.h5")
    last_phase = "sweep: done" if method == "auto" else "lower bound: done"
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        assert any(last_phase in progress for progress in process.stderr)
        process.send_signal(signal.SIGUSR1)
        assert process.wait(30) == 75
    done = subprocess.run([another_build(), *line[1:], "--json"], capture_output=True, text=True)
    assert "saved by another build" in done.stderr
    resumed = json.loads(done.stdout)["parallel"]
    assert resumed["grains"] > 10**6 / 128 and resumed["jobs"] <= evaluation["jobs"] + 1
    assert numbers_in("r.h5") == numbers_in("straight.h5")


def test_a_run_is_known_by_what_the_user_set():
    """A later release may have other defaults, and may print the same problem in another way."""
    solve = ["solve", *METHODS["ode"], "--trajectories", 10, "-o", "r.h5"]
    run(*solve, *settings("hybrid.width=2"))
    with h5py.File("r.h5", "r+") as result:
        given, resolved = (result[f"problem/{name}"][0] for name in ("given", "toml"))
        assert b"width" in given and b"near" not in given and b"near = 0.02" in resolved
        for name, text in (("given", b"# A remark\n" + given), ("toml", resolved + b"rounds = 7")):
            del result[f"problem/{name}"]
            result[f"problem/{name}"] = np.array([text], h5py.string_dtype(length=len(text) + 1))
    assert "already holds" in run(*solve, *settings("hybrid.width=2.0")).stderr
    assert "other settings" in refusal(*solve)
