"""A launcher's tasks make one run, or run alone, or are refused; they never merge or hang.

tests/slurm/launching.sh tries the same under srun and under MPICH's launcher.
"""

import os
import shlex
import subprocess
from pathlib import Path

import pytest
from harness import ENVIRONMENT, PROGRAM, example, report

PROBLEM = example("birth-death-a1")
SOLVE = f"solve {shlex.quote(str(PROBLEM))} --method ode --trajectories 10 --quiet"
SIMULATE = f"simulate {shlex.quote(str(PROBLEM))} --points 2 --trajectories 10 --quiet"


def launch(*words, **variables):
    return subprocess.run(
        words,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=ENVIRONMENT | variables,
        timeout=60,
    )


def script(text, tasks=2, **variables):
    """Runs a shell script on each task. Its last line keeps the shell from becoming jumpctl."""
    prelude = f'jumpctl() {{ {shlex.quote(PROGRAM)} "$@"; }}; rank=$OMPI_COMM_WORLD_RANK'
    Path("task.sh").write_text(f"{prelude}\n{text}\nexit $?\n")
    return launch("mpirun", "--oversubscribe", "-n", str(tasks), "bash", "task.sh", **variables)


def messages(done):
    assert done.returncode == 2, done.stderr
    return [line for line in done.stderr.splitlines() if line.startswith("jumpctl: ")]


@pytest.mark.parametrize(
    "text",
    [
        f"jumpctl {SOLVE} --set N=$((40 + rank))",
        f"jumpctl {SOLVE} -o $rank.h5",
        f"jumpctl {SOLVE} --seed $rank",
        f"mkdir $rank; cd $rank; jumpctl {SOLVE} -o r.h5",
    ],
    ids=["set", "output", "seed", "folder"],
)
def test_tasks_with_different_jobs_are_refused(text):
    (message,) = messages(script(text))
    assert "rank 1" in message and "--serial" in message
    assert list(Path().rglob("*.h5*")) == []


def test_options_that_only_steer_a_process_may_differ():
    done = script(f"jumpctl {SOLVE} --time-limit $((100 + rank))")
    assert done.returncode == 0 and "on 2 ranks" in done.stdout


def test_with_serial_each_task_solves_and_acts_alone():
    done = script(
        f"jumpctl {SOLVE} --set N=$((40 + rank)) -o $rank.h5 --serial\n"
        "jumpctl act $rank.h5 --stage 0 --state X=50 >$rank.txt\n"
        "jumpctl init -o $rank.toml"
    )
    assert done.returncode == 0, done.stderr
    for rank in (0, 1):
        assert report("evaluate", f"{rank}.h5", "--trajectories", 2)["N"] == 40 + rank
        assert Path(f"{rank}.txt").read_text().startswith("control 1: shrink")
        assert Path(f"{rank}.toml").exists()


def test_tasks_that_the_launcher_starts_itself_share_only_the_same_command():
    first, second = ([PROGRAM, "init", "-o", name] for name in ("a.toml", "b.toml"))
    done = launch("mpirun", "--oversubscribe", "-n", "1", *first, ":", "-n", "1", *second)
    assert done.returncode == 0 and sorted(os.listdir()) == ["a.toml", "b.toml"]


def test_a_second_call_works_on_one_task_and_names_the_remedy_on_several():
    twice = f"jumpctl {SIMULATE}; jumpctl {SIMULATE}"
    assert script(twice, tasks=1).stdout.count("time,X-mean") == 2
    done = script(twice)
    assert done.stdout.count("time,X-mean") == 1
    assert "MPI once already" in messages(done)[0] and "--serial" in messages(done)[0]


def test_a_task_that_is_never_joined_gives_up():
    text = f"if ((rank == 0)); then jumpctl {SIMULATE}; else sleep 30; fi"
    (message,) = messages(script(text, JUMPCTL_START_TIMEOUT="0.5"))
    assert "has waited" in message and "--serial" in message


@pytest.mark.parametrize(
    "variables, cause",
    [
        ({"PMI_RANK": "0", "PMI_SIZE": "2"}, "started 2 tasks, but MPI sees 1"),
        ({"SLURM_PROCID": "1", "SLURM_STEP_NUM_TASKS": "2"}, "--mpi=pmix"),
    ],
)
def test_tasks_that_cannot_meet_are_refused(variables, cause):
    done = launch(PROGRAM, *shlex.split(SIMULATE), **variables)
    assert cause in messages(done)[0] and done.stdout == ""
    assert launch(PROGRAM, *shlex.split(SIMULATE), "--serial", **variables).returncode == 0


@pytest.mark.parametrize(
    "variables",
    [{"SLURM_MEM_PER_NODE": "100"}, {"SLURM_MEM_PER_CPU": "25", "SLURM_CPUS_ON_NODE": "4"}],
)
def test_the_memory_check_heeds_slurms_limit(variables):
    """100 MiB are 0.105 GB."""
    solve = ["solve", PROBLEM, "--method", "exact", "--set", "exact.box.X=[0,1e5]", "--quiet"]
    assert "there are 0.105 GB" in messages(launch(PROGRAM, *solve, **variables))[0]
