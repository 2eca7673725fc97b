"""Batches and the executor: here, in processes, and on a real Dask cluster on loopback."""

import csv
import os
import subprocess
import sys
import time

import pytest

import toolkit

# While the file "fuse" exists, the first job that meets it takes it away and kills its own process.
FUSE = """
from __future__ import annotations
import os, pathlib
from formulations.auction import AuctionRule, CarrierIds

class Fuse(AuctionRule):
    name = "lane-cap"
    stage = "award"
    most: int
    carriers: CarrierIds = ()

    def rows(self, auction, model):
        try:
            pathlib.Path({fuse!r}).unlink()
        except FileNotFoundError:
            return [("one", sum(model.accepted.values()) <= self.most)]
        os._exit(9)
"""


def answers(result):
    return [(job["model"], job["seed"], job["status"], job["objective"]) for job in result["jobs"]]


@pytest.fixture
def study(instances, tmp_path):
    plugin = tmp_path / "plugin.py"
    plugin.write_text(FUSE.format(fuse=str(tmp_path / "fuse")))

    def run(folder, **options):
        files, vary = [instances / "three-lanes-capped.xml"], {"seed": range(5)}
        return toolkit.batch(files, tmp_path / folder, vary, plugins=[plugin], model="m", **options)

    return run


def test_one_tidy_table_and_a_rerun_that_does_no_work(cli, instances, tmp_path):
    command = [
        "batch", instances / "three-lanes.xml", "--model", "m", "--vary", "scenarios=5,20",
        "--vary", "method=auto,extensive", "--seeds", "1-2", "--jobs", 1, "--output", tmp_path,
    ]  # fmt: skip
    assert "8 jobs: 8 optimal" in cli(*command).out
    with (tmp_path / "batch.csv").open() as file:
        rows = list(csv.DictReader(file))
    auction = toolkit.read(instances / "three-lanes.xml")
    for row in rows:
        alone = toolkit.solve(auction, "m", scenarios=int(row["scenarios"]), seed=int(row["seed"]))
        assert float(row["objective"]) == pytest.approx(alone.objective)
        assert toolkit.read_result(tmp_path / row["result"]).method == row["ran"]
    assert len({(row["scenarios"], row["method"], row["seed"]) for row in rows}) == 8
    (tmp_path / rows[3]["result"]).unlink()
    assert cli(*command, "--json").json["solved"] == 1


def test_a_changed_file_is_solved_again(instances, tmp_path):
    text, path = (instances / "three-lanes.xml").read_text(), tmp_path / "a.xml"
    found = []
    for most in ('max="3"', 'max="1"'):
        path.write_text(text.replace('max="3"', most))
        found.append(toolkit.batch([path], tmp_path, jobs=1).jobs[0]["objective"])
    assert found[0] < found[1]


def test_a_failed_job_loses_no_other(cli, instances, tmp_path):
    flags = "--model", "c1,ro", "--method", "p7", "--jobs", 1, "--output", tmp_path, "--json"
    ran = cli("batch", instances / "three-lanes.xml", *flags)
    assert (ran.code, [job["status"] for job in ran.json["jobs"]]) == (1, ["failed", "optimal"])
    assert "no method" in ran.json["jobs"][0]["error"]


def test_a_killed_job_loses_no_other_and_is_picked_up(study, tmp_path):
    expected = answers(study("here", jobs=1))
    (tmp_path / "fuse").touch()
    first = study("pool", jobs=2)
    assert sorted(job["status"] for job in first.jobs) == ["failed"] + 4 * ["optimal"]
    second = study("pool", jobs=2)
    assert (second.solved, answers(second)) == (1, expected)


def test_mca_does_not_depend_on_the_number_of_workers(instances):
    auction = toolkit.read(instances / "three-lanes-capped.xml", instances / "lane_cap.py")
    one, two = (toolkit.solve(auction, "m", "mca", samples=4, jobs=jobs) for jobs in (1, 2))
    assert (one.awards, one.mca["candidates"]) == (two.awards, two.mca["candidates"])


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own that has never seen the plug-in."""
    distributed = pytest.importorskip("distributed")
    dask, note = [sys.executable, "-m", "dask"], str(tmp_path / "scheduler.json")
    shared = ["--host", "127.0.0.1", "--scheduler-file", note, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "env": os.environ}
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *shared], **quiet)]
    for _ in range(2):
        worker = [*dask, "worker", "--nthreads", "1", "--no-nanny", *shared]
        processes.append(subprocess.Popen(worker, **quiet))
    try:
        with distributed.Client(scheduler_file=note, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_table(study, cluster, tmp_path):
    address, workers = cluster
    expected = answers(study("here", jobs=1))
    (tmp_path / "fuse").touch()
    assert answers(study("cluster", scheduler=address)) == expected
    time.sleep(0.2)
    assert {worker.poll() for worker in workers} == {None, 9}
