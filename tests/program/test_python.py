"""The Python package, installed with pip and imported from outside the checkout."""

import dataclasses
import importlib
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import PROGRAM, ROOT, example, report, run, settings, table

QUICK = [
    *settings("open_loop.trajectories=200", "open_loop.beam=4", "fitted.states=100"),
    *settings("fitted.samples=8", "feedback.samples=16", "hybrid.samples=16"),
    *["--trajectories", 200],
]
OF_A_POLICY = ["policy", "value", "time-course", "paths", "distributions", "coverage", "ranking"]
SWAYED = "may be swayed by the boundary"
QUEUE = """
species = { U = 20, Q = { count = 3, max = 20 } }
parameters = { mu = 0.9, price = 0.0 }
reactions = [
  { equation = "0 -> Q", rate = 1.0 },
  { equation = "Q -> 0", propensity = "mu" },
  { equation = "U -> 0", rate = 0.2 },
]
controls = [{ name = "slow" }, { name = "fast", set = { mu = 2.5, price = 3.0 } }]
horizon = { end = 8.0, stages = 8 }
cost = { running = "Q + price" }
"""


@pytest.fixture(scope="module")
def jumpctl(tmp_path_factory):
    source, target = tmp_path_factory.mktemp("source") / "python", tmp_path_factory.mktemp("site")
    shutil.copytree(ROOT / "python", source)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--quiet"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, "--target", target, source], check=True
    )
    shutil.rmtree(source)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(target)
        patch.setenv("JUMPCTL", PROGRAM)
        package = importlib.import_module("jumpctl")
        assert Path(package.__file__).is_relative_to(target)
        assert {"py.typed", "page.css"} < {path.name for path in target.rglob("*")}
        yield package


def page_of(result):
    """The HTML of a result's report without its images, and the names of its figures."""
    page = importlib.import_module("jumpctl._report.of_result").result_page(result, [], [])
    return page.html(dict.fromkeys(page.figures, b"")), list(page.figures)


def answer_of(result, **summary):
    """The page's opening, and its table's rows, with some keys of the summary replaced."""
    text, _ = page_of(dataclasses.replace(result, summary=result.summary | summary))
    rows = re.findall(r"<tr><td>(.*?)</td><td>(.*?)</td><td>(.*?)</td>", text)
    return re.search(r'"answer">(.*)</p>', text)[1], {label: cells for label, *cells in rows}


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def render(figure):
    """Draws every part, but skips the layout, which takes most of the time."""
    figure.set_layout_engine("none")
    figure.savefig(io.BytesIO(), format="raw", dpi=20)


@pytest.mark.parametrize("method", ["ode", "open-loop", "feedback", "hybrid", "fitted", "exact"])
def test_it_loads_applies_and_draws_every_method(jumpctl, method):
    summary = report("solve", example("birth-death-a2"), "-o", "r.h5", "--method", method, *QUICK)
    result = jumpctl.load("r.h5")
    assert (result.species, result.controls) == (["X"], ["grow", "shrink"])
    assert result.summary["cost"] == summary["cost"]
    assert [len(stage.states) for stage in result.stages] == [n for n in summary["states"] if n]
    for stage in result.stages:
        assert stage.q.shape == stage.q_stderr.shape == (len(stage.value), 2)
    counts = [1, 80, 120, 5000]
    Path("s.csv").write_text("stage,X\n" + "".join(f"1,{x}\n" for x in counts))
    rows = table("act", "r.h5", "--states", "s.csv")
    actions = result.act(1, {"X": counts})
    assert list(actions.name) == [row["name"] for row in rows]
    assert list(actions.source) == [row["source"] for row in rows]
    np.testing.assert_array_equal(actions.value, [float(row["value"] or "nan") for row in rows])
    text, figures = page_of(result)
    assert f"The {method} policy costs" in text and ("policy" in figures) == bool(result.stages)
    for name in ("policy", "value", "coverage") if result.stages else figures:
        result.figure(name)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("birth-death-discounted", ["--method", "exact", *settings("N=20", "horizon.discount=1")]),
        ("dosed-infection", ["--method", "feedback", *settings("horizon.stages=3")]),
        ("predator-prey", ["--method", "fitted", *settings("horizon={end=2, stages=2}")]),
    ],
)
def test_each_kind_of_policy_has_every_figure(jumpctl, problem, options):
    run("solve", example(problem), "-o", "r.h5", *options, *QUICK)
    result = jumpctl.load("r.h5")
    figures = result.figures()
    assert list(figures) == page_of(result)[1] == OF_A_POLICY
    render(figures["policy"])
    render(figures["value"])


def test_a_result_without_tables_or_evaluation_has_a_page(jumpctl):
    run("solve", example("birth-death-a1"), "-o", "r.h5", "--method", "ode", "--trajectories=0")
    result = jumpctl.load("r.h5")
    text, figures = page_of(result)
    assert "has not been evaluated" in text
    assert figures == list(result.figures()) == ["time-course", "ranking"]


def test_a_large_result_makes_small_maps_and_a_small_page(jumpctl):
    box = settings("exact.box={prey=[0.02, 9], predator=[0.02, 9]}", "horizon={end=1e-4, stages=1}")
    run("solve", example("predator-prey"), "-o", "r.h5", "--method", "exact", *box, *QUICK)
    result = jumpctl.load("r.h5")
    assert len(result.stages[0].states) > 200_000
    text, figures = page_of(result)
    assert figures == OF_A_POLICY and "The optimum is" in text and len(text) < 100_000
    for name in ("policy", "value", "coverage"):
        images = result.figure(name).axes[0].get_images()
        assert max(max(image.get_array().shape) for image in images) <= 240


def test_many_stages_get_twelve_maps_and_a_sheet_of_tiles(jumpctl):
    many = settings("N=3", "horizon={end=1, stages=65}", "exact.box={prey=[0,4],predator=[0,4]}")
    run("solve", example("predator-prey"), "-o", "r.h5", "--method", "exact", *many, *QUICK)
    result = jumpctl.load("r.h5")
    assert len(result.figure("policy").axes) == 12
    for name in ("every-policy", "every-value"):
        sheet = result.figure(name)
        assert len(sheet.axes) <= 2 and SWAYED in legend_of(sheet)
        render(sheet)


def test_states_come_as_rows_or_by_name(jumpctl, solved):
    result = jumpctl.load(solved[0])
    stage = result.stages[2]
    np.testing.assert_array_equal(result.act(2, stage.states).control, stage.policy)
    by_name = {"predator": stage.states[:, 1], "prey": stage.states[:, 0]}
    np.testing.assert_array_equal(result.act(2, by_name).value, stage.value)
    assert list(result.act(2, stage.states[0]).source) == ["table"]
    assert len(result.act(2, []).control) == 0
    for stage, states, cause in ((9, [1, 1], "stage"), (1, [1], "shape"), (1, [1, 0.5], "whole")):
        with pytest.raises(jumpctl.Error, match=cause):
            result.act(stage, states)


def test_a_map_has_each_decision_in_its_place(jumpctl, solved):
    """A decision that is clear of the noise has its control's colour, at its state's pixel."""
    result = jumpctl.load(solved[0])
    stage = result.stages[2]
    figure = result.figure("policy", species=["predator", "prey"], stages=[2])
    with pytest.raises(jumpctl.Error, match="choose among prey, predator"):
        result.figure("policy", species=["wolf"])
    (panel,) = figure.axes
    assert panel.get_xlabel() == "predator (count)"
    keys = {key.get_label(): key for key in figure.legends[0].get_patches()}
    (image,) = panel.get_images()
    left, right, bottom, top = image.get_extent()
    assert image.get_array().shape[:2] == (top - bottom, right - left)
    gaps = np.diff(np.sort(stage.q), axis=1)[:, 0]
    sure = (gaps > 3 * stage.q_stderr.max(axis=1)) & (stage.states < [top, right]).all(axis=1)
    assert len(set(stage.policy[sure])) > 1
    for (prey, predator), control in zip(stage.states[sure], stage.policy[sure], strict=True):
        colour = keys[f"{control}: {result.controls[control]}"].get_facecolor()[:3]
        np.testing.assert_allclose(
            image.get_array()[int(prey - bottom), int(predator - left)], colour
        )


@pytest.fixture(scope="module")
def confined(jumpctl, tmp_path_factory):
    """An exact result whose box is narrow enough to sway the decisions near its ends."""
    path = tmp_path_factory.mktemp("confined") / "r.h5"
    box = settings("exact.box={X=[0.5, 1.6]}")
    run("solve", example("birth-death-a2"), "-o", path, "--method", "exact", *box, *QUICK)
    return jumpctl.load(path)


def test_an_exact_cost_is_the_headline(confined):
    bounds = {"value": 2.0, "lower_bound": 1.9999, "upper_bound": 2.0001, "open_loop": None}
    answer, rows = answer_of(confined, **bounds, certified=True, cost=1.5, stderr=0.01)
    assert re.fullmatch(
        r"The exact policy costs 2\. The optimum is 1\.999\d+ to 2\.0001\d* \(proved\)\.", answer
    )
    assert rows["exact policy"] == ["2", ""]
    assert rows["the same, simulated"] == ["1.500", "1.480 to 1.520"]
    loose = bounds | {"upper_bound": 2.5, "certified": False, "cost": 2.4, "stderr": 0.01}
    answer, rows = answer_of(confined, **loose)
    assert answer.startswith("The exact policy costs 2.400 (95% interval 2.380 to 2.420)")
    assert answer.endswith("to 2.5 (not proved).") and "the same, simulated" not in rows


def test_a_lower_bound_is_shown_only_if_it_is_close(jumpctl, solved):
    result = jumpctl.load(solved[0])
    answer, _ = answer_of(result, cost=11.0, lower_bound=10.0)
    assert answer.endswith("No policy costs less than 10; the simulated cost is 10% above that.")
    for far in (5.0, 0.0, None):
        assert "No policy" not in answer_of(result, cost=11.0, lower_bound=far)[0]


def test_an_interval_includes_the_bias_and_always_has_a_width(jumpctl, solved):
    result = jumpctl.load(solved[0])

    def interval(stderr, bias):
        return answer_of(result, cost=10.0, stderr=stderr, bias=bias)[1]["hybrid policy"][1]

    assert interval(0.1, 0.304) == "9.50 to 10.50"
    assert interval(0, 0.3) == interval(1e-16, 0) == interval(None, 0) == ""
    low, high = map(float, interval(1e-11, 0).split(" to "))
    assert low < 10 < high


def test_swayed_decisions_are_marked_in_tables_and_answers(jumpctl, confined):
    stage = confined.stages[0]
    marks = dict(zip(stage.states[:, 0], stage.swayed, strict=True))
    assert marks[50] and marks[160] and not marks[85]
    np.testing.assert_array_equal(confined.act(0, stage.states).swayed, stage.swayed)
    old = jumpctl.load(ROOT / "tests/released/format-1/exact.h5").stages[0]
    assert old.swayed.tolist() == [False] * len(old.value)
    assert jumpctl.Actions([0], ["grow"], ["table"], [1.0]).swayed.tolist() == [False]


def test_a_map_veils_the_swayed_states_and_no_others(confined):
    figure = confined.figure("policy")
    _, veil = figure.axes[0].get_images()
    for stage, row in zip(confined.stages, veil.get_array(), strict=True):
        np.testing.assert_array_equal(row[stage.states[:, 0].astype(int) - 50, 3] > 0, stage.swayed)
    assert SWAYED in legend_of(figure) and SWAYED in legend_of(confined.figure("value"))


def test_a_cell_shows_its_settled_states_or_is_veiled_or_blank(jumpctl, confined):
    """Of three species, the third is hidden. Swayed states outnumber the first cell's other one."""
    states = np.array([[0, 0, 0], [0, 0, 1], [0, 0, 2], [1, 0, 0], [0, 1, 0]])
    policy, swayed = np.array([0, 1, 1, 1, 0]), np.array([0, 1, 1, 1, 0], dtype=bool)
    q = 1e135 * (np.arange(2) != policy[:, None])
    stage = jumpctl.Stage(states, np.array([1, 7, 7, 7, 1e135]), policy, q, 0 * q, swayed)
    result = dataclasses.replace(confined, species=list("ABC"), stages=[stage], evaluation={})

    def layers(name):
        images = result.figure(name, species=["A", "B"]).axes[0].get_images()
        return [image.get_array() for image in sorted(images, key=lambda image: image.zorder)]

    colours, veil = layers("policy")
    assert (veil[..., 3] > 0).tolist() == [[False, True], [False, False]]
    assert colours[0, 0].tolist() == colours[1, 0].tolist() != colours[0, 1].tolist()
    assert colours[1, 1].tolist() == [1, 1, 1]
    assert layers("value")[0].tolist() == [[1, 7], [None, None]]


def test_a_bystander_is_no_axis(jumpctl):
    Path("p.toml").write_text(QUEUE)
    run("solve", "p.toml", "-o", "r.h5", "--method", "exact", *QUICK)
    result = jumpctl.load("r.h5")
    for name in ("policy", "value", "coverage"):
        figure = result.figure(name, species=["U"])
        assert figure.axes[0].get_xlabel() == "Q (count)" and SWAYED not in legend_of(figure)
    assert "The policy ignores U." in page_of(result)[0]


def test_a_result_beyond_simulation_has_a_page(jumpctl):
    Path("p.toml").write_text(QUEUE)
    run("solve", "p.toml", "-o", "r.h5", *settings("horizon={step=1.0, discount=1e-4}"))
    result = jumpctl.load("r.h5")
    text, figures = page_of(result)
    assert figures == list(result.figures()) == ["policy", "value", "coverage"]
    assert f"The exact policy costs {result.summary['value']:.7g}. The optimum is" in text
    assert "Note: simulation is out of reach" in text


def test_a_name_with_commas_or_dollars_is_kept(jumpctl):
    name = settings("controls.0.name='a, \"b\" $c$'")
    run("solve", example("birth-death-a1"), "-o", "r.h5", *name, *QUICK)
    result = jumpctl.load("r.h5")
    assert list(result.act(0, [[50], [150]]).name) == ['a, "b" $c$', "shrink"]
    assert result.figure("policy").legends[0].get_texts()[0].get_text() == r'0: a, "b" \$c\$'


def test_released_results_load_and_others_are_refused(jumpctl):
    released = ROOT / "tests" / "released" / "format-1"
    for method in ("exact", "fitted"):
        assert jumpctl.load(released / f"{method}.h5").summary["method"] == method
    h5py.File("foreign.h5", "w").close()
    for path, cause in (
        (released / "stopped.h5", "not complete"),
        ("foreign.h5", "not a jumpctl result"),
        (example("epidemic"), "not a jumpctl result"),
    ):
        with pytest.raises(jumpctl.Error, match=cause):
            jumpctl.load(path)
