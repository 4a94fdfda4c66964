"""Six models from BioModels. benchmarks/published.py compares them with libRoadRunner."""

import math
from pathlib import Path

import numpy as np
import pytest
from harness import SHARED, SIGMAS, report, run, settings

pytestmark = pytest.mark.skipif(not (SHARED / "sbml").is_dir(), reason="the models are not here")


def model(name):
    (path,) = (SHARED / "sbml").glob(f"*_{name}.xml")
    return path


@pytest.mark.parametrize(
    "name",
    [
        "repressilator",
        "proctor_p53",
        "proctor_uchl1",
        "kummer_calcium",
        "gardner_toggle",
        "hiv_latency",
    ],
)
def test_each_moves_under_the_problem_that_init_writes(name):
    run("init", model(name), "-o", "p.toml")
    course = report("simulate", "p.toml", "--policy", "intervene", "--trajectories", 32)
    assert np.isfinite(list(course.values())).all()
    assert max(values[-1] for title, values in course.items() if title.endswith("-sd")) > 0


def test_a_minute_of_radiation_does_its_damage():
    """Immigration at 0.08 * 25 for a minute and repair for two leave a Poisson count of damage."""
    course = report(
        "simulate", model("proctor_p53"), "--end", 3720, "--points", 63, "--trajectories", 400
    )
    repair = 2e-5
    expected = 0.08 * 25 * -math.expm1(-60 * repair) / repair * math.exp(-60 * repair)
    assert course["damDNA-mean"][60] == 0
    assert course["damDNA-mean"][62] == pytest.approx(
        expected, abs=SIGMAS * math.sqrt(expected / 400)
    )
    parts = (course[f"{name}-mean"][-1] for name in ("p53", "Mdm2_p53", "p53_P"))
    assert course["totp53-mean"][-1] == pytest.approx(sum(parts))


def test_a_policy_for_the_toggle_switch_beats_the_open_loop():
    Path("p.toml").write_text(f"""
        sbml = '{model("gardner_toggle")}'

        [[controls]]
        name = "no inducer"

        [[controls]]
        name = "inducer"
        set = {{ species_3 = 0.001 }}

        [horizon]
        end = 8
        stages = 8

        [cost]
        running = "(species_1 > species_2) + 500 * species_3"
        """)
    budget = settings("fitted.states=100", "fitted.samples=16", "open_loop.trajectories=2000")
    summary = report("solve", "p.toml", *budget, "--trajectories", 4000)
    fixed = summary["open_loop"]
    assert summary["cost"] < fixed["cost"] - SIGMAS * math.hypot(summary["stderr"], fixed["stderr"])
