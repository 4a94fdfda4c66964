"""The report, as a browser shows it."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from harness import ENVIRONMENT, PROGRAM, ROOT, example, refusal, report, run, settings
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

OF_A_POLICY = ["policy", "value", "time-course", "paths", "distributions", "coverage", "ranking"]
QUICK = [*settings("open_loop.trajectories=200"), "--trajectories", 500]
LARGEST_PAGE = 10_000_000


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "no-sandbox",
        "disable-dev-shm-usage",
        "disable-background-networking",
    ):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"performance": "ALL"})
    with webdriver.Chrome(options=options, service=Service(shutil.which("chromedriver"))) as driver:
        yield driver


def show(browser, source, *options):
    """The page's text and its figures' names, once all have loaded without a request."""
    page = Path(report("report", source, "-o", "report.html", *options)["output"]).resolve()
    assert page.stat().st_size < LARGEST_PAGE
    browser.get_log("performance")
    browser.get(page.as_uri())
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
    widths = browser.execute_script(
        "return [...document.images].map(image => [image.parentNode.id, image.naturalWidth])"
    )
    assert all(width > 1000 for _, width in widths)
    assert browser.execute_script("return document.scripts.length") == 0
    return browser.execute_script("return document.body.innerText"), [name for name, _ in widths]


def test_the_answer_comes_first_and_every_figure_loads(browser, solved):
    path, summary = solved
    text, figures = show(browser, path)
    assert figures == OF_A_POLICY
    title, answer = [line for line in text.splitlines() if line][:2]
    assert title == "predator-prey, N = 10"
    assert float(answer.split()[4]) == pytest.approx(summary["cost"], abs=summary["stderr"])
    assert f"{100 * (1 - summary['cost'] / summary['open_loop']['cost']):.3g}% less" in answer


def test_the_page_tells_how_to_get_the_same_result(browser, solved):
    path, summary = solved
    show(browser, path)
    line, problem = browser.execute_script(
        "return [...document.querySelectorAll('pre')].map(block => block.textContent)"
    )
    Path("problem.toml").write_text(problem)
    assert report(*line.split()[1:])["cost"] == summary["cost"]


@pytest.mark.parametrize(
    ("problem", "options", "expected"),
    [
        ("birth-death-discounted", ["--method", "exact"], OF_A_POLICY),
        ("birth-death-a1", ["--method", "ode", "--trajectories=0"], ["time-course", "ranking"]),
        ("dosed-infection", ["--method", "feedback"], OF_A_POLICY),
        ("predator-prey", settings("fitted.states=100", "fitted.samples=8"), OF_A_POLICY),
    ],
)
def test_each_kind_of_result_has_a_page(browser, problem, options, expected):
    run("solve", example(problem), "-o", "r.h5", *settings("open_loop.trajectories=200"), *options)
    assert show(browser, "r.h5")[1] == expected


def test_the_gap_to_the_optimum_comes_from_an_exact_result_of_the_same_problem(browser):
    problem = example("birth-death-a2")
    run("solve", problem, "-o", "r.h5", "--method", "open-loop", *QUICK)
    run("solve", problem, "-o", "a.h5", "--method", "exact", *settings("N=50"), *QUICK)
    assert "optimum" not in show(browser, "r.h5")[0]
    optimum = report("solve", problem, "-o", "b.h5", "--method", "exact", *QUICK)["value"]
    assert f"above the optimum of {optimum:.6g} in b.h5" in show(browser, "r.h5")[0]


def test_names_stay_text(browser):
    name = """<script>alert("$x^$")</script> 'a' \\frac & b"""
    names = settings(*(f"{key}={json.dumps(name)}" for key in ("name", "controls.0.name")))
    run("solve", example("birth-death-a1"), "-o", "r.h5", *names, *QUICK)
    text, _ = show(browser, "r.h5", "--figures", "figures", "--format", "svg")
    assert text.startswith(name) and browser.title.startswith(name)
    drawing = Path("figures/policy.svg").read_text()
    assert "<script" not in drawing and "0: &lt;script&gt;alert(" in drawing
    Path("p.toml").write_text("species = { '<script>' = 1 }")
    assert "cannot be a name" in refusal("check", "p.toml")


def test_large_results_make_small_pages(browser):
    box = ["exact.box.prey=[0.02, 9]", "exact.box.predator=[0.02, 9]", "horizon.end=0.01"]
    solve = ["solve", example("predator-prey"), *QUICK, "--force", "-o", "r.h5"]
    assert min(report(*solve, "--method", "exact", *settings(*box))["states"]) > 200_000
    assert show(browser, "r.h5")[1] == OF_A_POLICY
    run(*solve, "--method", "exact", *settings("horizon.stages=300", "N=3"))
    assert {"every-policy", "every-value"} < set(show(browser, "r.h5")[1])


def test_a_sweep_and_a_scaling_study_have_pages(browser):
    problem = example("birth-death-a2")
    run("sweep", problem, "--sizes", "20,80", "--methods", "ode,exact", "-o", "sweep", *QUICK)
    text, figures = show(browser, "sweep")
    assert figures == ["cost", "convergence", "effort"]
    assert "At N = 80 the best policy, exact," in text
    subprocess.run(
        [ROOT / "jobs/cluster/scaling.py", "strong", problem, "-o", "study", "--program", PROGRAM],
        env=ENVIRONMENT,
        check=True,
    )
    text, figures = show(browser, "study")
    assert figures == ["speed-up", "shares", "projection"]
    last = list(csv.DictReader(Path("study/scaling.csv").read_text().splitlines()))[-1]
    assert f"On 2 ranks the speed-up is {float(last['speed_up']):.3g}" in text


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_figures_are_saved_on_request(solved, kind, start):
    chosen = ["--species", "predator,prey", "--stages", "2", "--format", kind]
    files = report("report", solved[0], "-o", "r.html", "--figures", "out", *chosen)["figures"]
    assert files == [f"out/{name}.{kind}" for name in OF_A_POLICY]
    assert all(Path(file).read_bytes().startswith(start) for file in files)


def test_bad_requests_are_refused_and_lose_nothing(solved):
    shutil.copy(solved[0], "r.h5")
    Path("empty").mkdir()
    for arguments, cause in (
        (["r.h5", "-o", "r.h5"], "would replace a result"),
        (["r.h5", "-o", "no/r.html"], "cannot write"),
        (["r.h5", "--species", "wolf"], "choose among prey, predator"),
        (["r.h5", "--stages", "5"], "tables for 5 stages"),
        (["r.h5", "--figures", "f", "--format", "gif"], "unknown format"),
        (["empty"], "neither a sweep.csv nor a scaling.csv"),
        ([example("epidemic")], "epidemic.toml"),
    ):
        assert cause in refusal("report", *arguments)
    assert h5py.is_hdf5("r.h5") and not list(Path().rglob("*.html"))


def test_without_python_the_message_says_what_to_install(solved, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "JUMPCTL_PYTHON", "/nowhere")
    assert "python3-matplotlib" in run("report", solved[0], "-o", "r.html", status=1).stderr
