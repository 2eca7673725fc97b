"""A run that stops keeps its best answer, and leaves nothing at work behind it."""

import math
import threading
import time

import numpy as np
import pytest
from scipy.sparse import csr_array

import toolkit
from formulations.auction import AuctionRule
from formulations.stopping import Stopped
from toolkit.api.solving import solve_in
from toolkit.runtime.compiled import kernel
from toolkit.runtime.keeper import Keeper
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import apart, highs
from toolkit.solvers.program import Program, Request


def test_each_kind_of_step_gets_its_share():
    run = Run(900)
    steps = run.opening(), run.main(), run.main(checks=2), run.turn(4), run.leaving(100)
    assert [step.remaining for step in steps] == pytest.approx([300, 810, 720, 225, 800], abs=5)
    assert run.leaving(800, needed=True).remaining == pytest.approx(450, abs=5)
    assert run.leaving(1000).stopped and Run().turn(3).remaining == math.inf


def test_overtime_never_passes_the_cutoff():
    run = Run(600)
    nested = run.overtime().overtime().overtime()
    assert 600 < nested.remaining < run.until_cutoff
    run.part().interrupt()
    assert run.stopped and 0 < nested.remaining < run.until_cutoff <= 5


def test_a_keeper_holds_the_best_few_and_the_greatest_bound():
    keeper = Keeper(abs, room=2)
    assert [keeper.offer(answer) for answer in (5, -3, 3, 4)] == [True, True, False, False]
    for bound in (1, None, 0):
        keeper.raise_bound(bound)
    assert (keeper.best, keeper.answers, keeper.bound) == (-3, [-3, 3], 1)


@pytest.mark.parametrize("model", ["r1", "m", "ro"])
def test_a_rule_that_is_slow_to_write_is_left_and_no_thread_goes_on(instances, model):
    run, written, threads = Run(), [], set(threading.enumerate())

    class Slow(AuctionRule):
        name, stage = "slow", "award"

        def rows(self, auction, model):
            run.interrupt()
            for n in range(5000):
                written.append(time.sleep(0.001))
                yield n, sum(model.accepted.values()) <= 100

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("toolkit.runtime.run.AFTER_AN_INTERRUPT", 0.1)
        result = solve_in(run, instances / "three-lanes.xml", {"model": model, "rules": [Slow()]})
    assert result.status == "limit" and len(written) < 5000
    assert set(threading.enumerate()) == threads


def test_a_stop_ends_the_compiler_and_the_kernel_still_works():
    def add_one(x):
        return x + 1

    compiled, run = kernel(add_one), Run()
    compiled._cache.disable()
    with pytest.raises(Stopped), run.stoppable():
        run.interrupt()
        compiled(1)
    assert compiled(1) == 2


def knapsacks(rows, columns):
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (rows, columns)).astype(float)
    bounds = np.zeros(columns), np.ones(columns)
    sides = np.full(rows, -np.inf), weights.sum(axis=1) / 2
    value = weights.mean(axis=0) + 500 * rng.random(columns)
    return Program.of(-value, bounds, csr_array(weights), sides, np.ones(columns, bool))


def test_highs_gives_the_same_answer_in_a_process_and_the_same_errors(monkeypatch):
    program, request = knapsacks(3, 20), Request(Options(), Run(), 0.0)
    here = highs.minimise(program, request)
    monkeypatch.setattr(highs, "SMALL", 0)
    there = highs.minimise(program, request)
    assert (there.objective, there.bound) == pytest.approx((here.objective, here.bound))
    with pytest.raises(toolkit.InputError, match="does not accept the option no_such"):
        highs.minimise(program, Request(Options(solver_options={"no_such": 1}), Run(), 0.0))


@pytest.mark.parametrize("columns", [300, 1000], ids=["in a thread", "in a process"])
def test_highs_is_ended_at_a_stop_and_its_incumbent_is_kept(monkeypatch, columns):
    program, run, threads = knapsacks(30, columns), Run(), set(threading.enumerate())
    started, start = [], apart._start
    monkeypatch.setattr(apart, "_IDLE", {})
    monkeypatch.setattr(apart, "_start", lambda *a: started.append(start(*a)) or started[-1])

    def on_progress(found):
        if found.objective < 0 and found.bound > -np.inf:
            run.interrupt()

    found = highs.minimise(program, Request(Options(), run, 0.0, on_progress=on_progress))
    assert found.bound < found.objective == pytest.approx(program.cost @ found.x)
    assert program.violation(found.x) <= 1e-6
    assert set(threading.enumerate()) == threads
    assert [child.poll() is not None for child in started] == [True] * (columns == 1000)
