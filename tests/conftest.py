import json
import os
import runpy
import shutil
import signal
from pathlib import Path
from unittest.mock import patch

import pytest
from click.testing import CliRunner

import hadr
from hadr.cli.main import command

pytest.register_assert_rewrite("tests.support.judging")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts a background job deaf to Ctrl-C, and the tests of it would then wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep this process's record of written files out of the user's own cache."""
    with patch("platformdirs.user_cache_path", return_value=tmp_path_factory.mktemp("cache")):
        yield


def pytest_configure(config):
    """A user gets a warning for a bound that a plan beats. A test fails, also in a command that it runs."""
    false_bound = "error:The upper bound is false"
    config.addinivalue_line("filterwarnings", false_bound)
    os.environ["PYTHONWARNINGS"] = false_bound


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data beside the project. Tests that use it are extras."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder ../shared, which is not part of the project")
    return folder


@pytest.fixture(scope="session")
def outside_check(shared):
    """`check(scenario, plan)` of the judge that is kept beside the project."""
    return runpy.run_path(shared / "tools" / "check_plan.py")["check"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run `hadr ...` in this process, in an empty folder. `status` is the exit status that it must have."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        ran = CliRunner().invoke(command, [str(argument) for argument in arguments], catch_exceptions=False)
        assert ran.exit_code == status, ran.output
        return ran

    return run


@pytest.fixture
def save(tmp_path):
    """Write a scenario, a plan or their JSON form into the test's folder, and return the path."""

    def write(data, name="scenario.json"):
        path = tmp_path / name
        path.write_text(json.dumps(data if isinstance(data, dict | list) else data.to_dict()), "utf-8")
        return path

    return write


@pytest.fixture
def case1():
    return hadr.example("case1")


@pytest.fixture
def case1_data(case1):
    """Case 1 in its JSON form, free to be changed."""
    return case1.to_dict()


@pytest.fixture
def case1_plan():
    """The best plan for Case 1, with its times rounded. Its reliability is 59.3296."""
    trips = [
        hadr.Trip("T1", "plane", 1, "route-1", "S", "D", 0),
        hadr.Trip("T2", "lorry", 1, "route-2", "D", "F", 1.713),
        hadr.Trip("T3", "truck", 1, "route-3", "F", "A", 4.4),
    ]
    chains = {"S": ("T1", "T2", "T3"), "D": ("T2", "T3"), "F": ("T3",)}
    scenario = hadr.example("case1")
    demand = {row["commodity"]: row["id"] for row in scenario.demand}
    cargo = [
        hadr.Shipment(row["id"], demand[row["commodity"]], row["quantity"], chains[row["node"]])
        for row in scenario.stock
    ]
    return hadr.Plan(trips, cargo)
