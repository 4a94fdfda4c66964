import pytest
from harness import example, report, settings


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """A small hybrid result, and its summary."""
    path = tmp_path_factory.mktemp("solved") / "result.h5"
    small = settings(
        "N=10",
        "open_loop.trajectories=1000",
        "hybrid.good_policies=2",
        "hybrid.width=2",
        "hybrid.samples=24",
        "hybrid.near=0.1",
    )
    return path, report("solve", example("predator-prey"), "-o", path, "--method", "hybrid", *small)
