"""Batches: the table, failures, resuming, and workers that die."""

import csv
import json
import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import hadr
from bench.batch import what_ifs
from bench.batch_cluster import Cluster
from hadr.analysis.processes import LocalProcesses, dask_cluster

WHAT_IFS = [
    {"case": "no lorry", "change": "add_vehicles", "id": "lorry", "value": -1},
    {"case": "twice the need", "change": "scale_demand", "value": 2},
]


class Counting(ThreadPoolExecutor):
    calls = 0

    def submit(self, *arguments):
        self.calls += 1
        return super().submit(*arguments)


@pytest.fixture
def threads():
    with Counting(1) as executor:
        yield executor


def table_in(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def plans_in(folder):
    """Hidden folders are left out, since a run makes and removes them meanwhile."""
    return list(folder.glob("[!.]*/*.plan.json"))


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_each_case_has_a_row_and_a_plan_that_check_accepts(case1, threads, tmp_path):
    done = hadr.batch(case1, WHAT_IFS, out=tmp_path, executor=threads, iterations=200)

    assert [row["case"] for row in done.rows] == ["unchanged", "no lorry", "twice the need"]
    unchanged, no_lorry, twice = (row["reliability"] for row in done.rows)
    doubled = case1.replace(demand=[{**row, "quantity": 2 * row["quantity"]} for row in case1.demand])
    assert [unchanged, twice] == [hadr.solve(each, iterations=200).reliability for each in (case1, doubled)]
    assert done.rows[1]["change"] == no_lorry - unchanged < -1
    for row, written in zip(done.rows, table_in(tmp_path), strict=True):
        scenario = hadr.read(tmp_path / row["plan"].replace(".plan.", ".scenario."))
        plan = hadr.read_plan(tmp_path / written["plan"], scenario)
        judged = hadr.evaluate(scenario, plan)
        assert not judged.violations
        assert judged.reliability == pytest.approx(float(written["reliability"]), abs=1e-6)
        assert plan == done.plans[row["scenario"], row["case"]]


def test_a_case_that_fails_is_a_row_with_its_error(cli, save, case1):
    save(case1, "good.json")
    save([*WHAT_IFS, {"case": "slip", "change": "lose_base", "id": "Z"}], "what-ifs.json")
    arguments = ["--what-ifs", "what-ifs.json", "-o", "out", "--iterations", 100, "--workers", 1]
    ran = cli("batch", "good.json", "absent.json", *arguments, status=2)

    errors = [row["error"] for row in table_in(Path("out"))]
    assert errors[:3] == ["", "", ""]
    assert "row 3" in errors[3] and "'Z'" in errors[3]
    assert all("absent.json" in error for error in errors[4:])
    assert "3 of 8 cases solved" in ran.stdout
    assert "8 of 8 cases" in ran.stderr
    assert "absent/unchanged, absent/no lorry and 2 more: absent.json" in ran.stderr

    again = json.loads(cli("batch", "good.json", *arguments, "--json", status=2).stdout)
    assert (again["resumed"], len(again["rows"])) == (3, 4)


def test_only_cases_whose_inputs_have_changed_are_solved_again(case1, threads, tmp_path):
    def solved(scenario=case1, rows=WHAT_IFS, seed=0):
        threads.calls = 0
        done = hadr.batch(scenario, rows, out=tmp_path, executor=threads, iterations=20, seed=seed)
        assert done.resumed + threads.calls == len(done.plans) == 3
        return threads.calls

    assert solved() == 3
    assert solved(rows=WHAT_IFS[::-1]) == 0
    plans_in(tmp_path)[0].write_text('{"trips": [')
    assert solved() == 1
    assert solved(rows=[WHAT_IFS[0], WHAT_IFS[1] | {"value": 3}]) == 1
    assert solved(seed=1) == 3
    assert solved(case1.replace(settings={"name": "case1", "budget": 2}), seed=1) == 3


def test_an_interrupted_batch_still_writes_its_table(case1, threads, tmp_path):
    def interrupt(done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hadr.batch(case1, WHAT_IFS, out=tmp_path, executor=threads, iterations=20, progress=interrupt)
    assert ["stopped" in row["error"] for row in table_in(tmp_path)] == [False, True, True]


def test_names_that_a_file_system_would_confuse_get_files_of_their_own(case1, threads, tmp_path):
    names = ["a/b", "A-B", "a b", "..", "con", "فيضان", "x" * 300]
    rows = [{"case": name, "change": "set_budget", "value": 1} for name in names]
    hadr.batch({"../up": case1}, rows, out=tmp_path, executor=threads, iterations=0)
    assert len({path.name.lower() for path in plans_in(tmp_path)}) == len(names) + 1
    assert [row["case"] for row in table_in(tmp_path)][1:] == names


def test_scenarios_of_one_name_are_told_apart(case1, threads):
    done = hadr.batch([case1, case1], executor=threads, iterations=0)
    assert [row["scenario"] for row in done.rows] == ["case1-1", "case1-2"]


def test_plans_are_not_written_among_the_inputs(case1, threads, tmp_path):
    folder = hadr.convert(case1, tmp_path / "flood")
    with pytest.raises(hadr.InputError, match="is an input"):
        hadr.batch(folder, out=tmp_path, executor=threads)
    assert threads.calls == 0


def test_a_wrong_option_is_refused_before_any_case_runs(case1, threads):
    with pytest.raises(hadr.InputError, match="time_limit is -1"):
        hadr.batch(case1, executor=threads, time_limit=-1)


def test_a_process_that_dies_costs_only_its_own_call():
    with LocalProcesses(1) as workers:
        fatal, next_one = workers.submit(os._exit, 1), workers.submit(abs, -2)
        assert isinstance(fatal.exception(), BrokenExecutor)
        assert next_one.result() == 2


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """The arguments of a batch of 200 what-ifs, and the table that it gives when nothing goes wrong."""
    scenario, folder = hadr.example("starter"), tmp_path_factory.mktemp("sweep")
    source, table = hadr.convert(scenario, folder / "flood.json"), folder / "what-ifs.json"
    table.write_text(json.dumps(what_ifs(scenario, 200)))
    rows = hadr.batch(source, table, out=folder / "out", iterations=50).rows
    assert len({row["reliability"] for row in rows}) > 100
    return source, table, table_in(folder / "out")


def test_a_killed_run_leaves_no_workers_and_resumes_to_the_same_table(sweep, tmp_path):
    psutil = pytest.importorskip("psutil")
    source, table, expected = sweep
    arguments = ["batch", source, "--what-ifs", table, "-o", tmp_path, "--iterations", "50"]
    with subprocess.Popen([sys.executable, "-m", "hadr", *arguments]) as job:
        wait_until(lambda: len(plans_in(tmp_path)) >= 10)
        workers = psutil.Process(job.pid).children(recursive=True)
        job.kill()
    assert workers
    wait_until(lambda: not {each.pid for each in workers} & living(psutil))

    finished = len(plans_in(tmp_path))
    assert hadr.batch(source, table, out=tmp_path, iterations=50).resumed == finished < len(expected)
    assert table_in(tmp_path) == expected


def living(psutil):
    return {each.pid for each in psutil.process_iter(["status"]) if each.info["status"] != "zombie"}


def need_dask():
    pytest.importorskip("distributed")
    if os.name == "nt" and "WINEPREFIX" in os.environ:
        pytest.skip("Dask's scheduler and client hang under Wine 8")


def test_a_dask_cluster_gives_the_same_table_though_a_worker_is_killed(sweep, tmp_path):
    need_dask()
    source, table, expected = sweep
    with Cluster(tmp_path) as cluster, dask_cluster(cluster.address) as executor:

        def kill_midway(done, total):
            if done == total // 2:
                cluster.kill_a_worker()

        hadr.batch(
            source, table, out=tmp_path / "out", executor=executor, iterations=50, progress=kill_midway
        )
    assert table_in(tmp_path / "out") == expected
    assert "Remove worker" in (tmp_path / "dask.log").read_text()


def test_a_scheduler_with_no_worker_and_then_a_lost_one_each_get_a_sentence(save, case1, tmp_path):
    need_dask()
    with Cluster(tmp_path, workers=0) as cluster:
        command = ["batch", save(case1), "-o", tmp_path / "out", "--scheduler", cluster.address]
        with subprocess.Popen([sys.executable, "-m", "hadr", *command], stderr=subprocess.PIPE) as batch:
            first = batch.stderr.readline()
            cluster.kill_the_scheduler()
            rest = batch.communicate(timeout=100)[1]
    assert b"has no worker, so hadr waits" in first
    assert b"connection to a Dask scheduler is lost" in rest
    assert b"Traceback" not in rest, rest.decode()
    assert batch.returncode == 2


def test_an_address_that_is_no_scheduler_is_bad_input(cli, save, case1):
    need_dask()
    ran = cli("batch", save(case1), "-o", "out", "--scheduler", "nonsense://", status=2)
    assert "--scheduler is nonsense://" in ran.stderr
