"""The commands of the README and the tutorial, as a reader would type them."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import ENVIRONMENT, PROGRAM, ROOT

# .ci/run runs these two.
SET_UP = ("jobs/quickstart.sh", "tests/run.sh")
# pip reads the 0 as "no isolation", and so needs nothing beyond Debian's packages.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"}


def follow(page):
    """Runs each block in a likeness of the checkout. An output block must be in what came last."""
    Path("build").symlink_to(Path(PROGRAM).parent)
    for folder in ("examples", "python"):
        shutil.copytree(ROOT / folder, folder)
    Path("results").mkdir()
    environment = {key: value for key, value in ENVIRONMENT.items() if key != "JUMPCTL"} | OFFLINE
    printed = []
    for kind, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text()):
        if kind == "toml":
            with Path("results/workshop.toml").open("a") as file:
                file.write(text)
        elif kind == "text":
            assert set(text.splitlines()) <= set(printed[-1].splitlines())
        elif not text.startswith(SET_UP):
            shell = ["results/venv/bin/python", "-"] if kind == "python" else ["bash", "-ec", text]
            done = subprocess.run(
                shell, input=text, capture_output=True, text=True, env=environment
            )
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)
    return printed


def test_the_readme():
    assert "lockdown" in follow("README.md")[-1]
    assert Path("results/epidemic.html").exists()


def test_the_tutorial():
    follow("docs/tutorial.md")
    assert Path("results/workshop.html").exists() and Path("results/policy.pdf").exists()


@pytest.mark.parametrize("page", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]), ids=str)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
