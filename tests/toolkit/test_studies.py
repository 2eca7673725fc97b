"""Batches and the executor: here, in processes, and on a real Dask cluster on loopback."""

import csv
import os
import subprocess
import sys
import time

import pytest

import toolkit
from toolkit.runtime.executor import all_jobs
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run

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


@pytest.mark.slow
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
    """Starts a scheduler and workers, each a process of its own that has never seen a plug-in."""
    distributed = pytest.importorskip("distributed")
    dask, note = [sys.executable, "-m", "dask"], str(tmp_path / "scheduler.json")
    shared = ["--host", "127.0.0.1", "--scheduler-file", note, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "env": os.environ}
    processes = []

    def start(workers, threads=1):
        processes.append(subprocess.Popen([*dask, "scheduler", "--port", "0", *shared], **quiet))
        for _ in range(workers):
            worker = [*dask, "worker", "--nthreads", str(threads), "--no-nanny", *shared]
            processes.append(subprocess.Popen(worker, **quiet))
        with distributed.Client(scheduler_file=note, timeout=120, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
            return client.scheduler.address, processes[1:]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_a_scheduler_without_workers_says_so(cli, instances, cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("toolkit.runtime.workers.WORKER_WAIT_SECONDS", 0.3)
    address, _ = cluster(workers=0)
    ran = cli("batch", instances / "three-lanes.xml", "--scheduler", address, "--output", tmp_path)
    assert ran.code == 2
    assert "has no workers" in ran.err


@pytest.mark.slow
def test_ipopt_jobs_share_a_worker_with_two_threads(instances, cluster, tmp_path):
    address, _ = cluster(workers=1, threads=2)
    files, options = [instances / "two-roads.xml"], {"model": "load", "method": "ipopt"}
    vary = {"seed": range(4)}
    found = toolkit.batch(files, tmp_path, vary, scheduler=address, verbose=True, **options)
    alone = toolkit.solve(files[0], **options)
    assert [job["objective"] for job in found.jobs] == 4 * [pytest.approx(alone.objective)]


@pytest.mark.slow
def test_a_job_that_ignores_the_limit_is_given_up_at_the_cutoff(tmp_path):
    started = tmp_path / "started"

    def stubborn(item, run):
        started.touch()
        time.sleep(600)
        return item

    run = Run(2)
    assert all_jobs(stubborn, [1, 2], Options(jobs=2), run) == [None, None]
    assert run.until_cutoff == 0 or not started.exists()  # A busy machine may start no job.


@pytest.mark.parametrize("limit", [0, 5, 30, 600])
def test_the_cutoff_leaves_half_of_the_allowed_overrun(limit):
    inner = Run(limit).part(1).overtime()
    assert inner.until_cutoff == pytest.approx(limit + max(2, limit / 10) / 2, abs=0.5)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_table(study, cluster, tmp_path):
    address, workers = cluster(workers=2)
    expected = answers(study("here", jobs=1))
    (tmp_path / "fuse").touch()
    assert answers(study("cluster", scheduler=address)) == expected
    time.sleep(0.2)
    assert {worker.poll() for worker in workers} == {None, 9}
