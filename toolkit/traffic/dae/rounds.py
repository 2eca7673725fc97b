"""Solves a model with time shifts: Ipopt in a trust region, then move the segments, and again."""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.mpec import Complementarity

from formulations.dae.complementarity import penalise, unpenalise
from formulations.dae.kinks import move_segments, trust_region
from formulations.traffic.side_constraints import multipliers_of
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import NlpOutcome, solve_nlp
from toolkit.traffic.dae import values
from toolkit.traffic.dae.context import Assembly, loading_of
from toolkit.traffic.dae.scaling import magnitude, scale_objective, scaled
from toolkit.traffic.options import IpoptOptions

# The trust region, in loading steps by which a shifted time may leave its segment. A larger one
# needs fewer rounds, but follows the wrong linear piece further. These values are all judgements.
_RADIUS, _WIDEST_RADIUS = 0.5, 64.0
MAX_ROUNDS, _SETTLED = 60, 1e-5
_RESTART_BARRIERS = (0.1, 1.0)
"""Barriers that lead from a local minimum of the gap back to the central path."""
FIRST_WEIGHT, _HEAVIEST_WEIGHT = 3.0, 1e4
"""A light penalty lets the leader move further, and a heavy one closes the gap sooner."""
_TIE_BREAK = 1e-5
"""Of equilibria that tie, an interior point would return one that zigzags. This weight prefers the
smoothest. It must outweigh Ipopt's last barrier and leave the gap closed. A judgement."""
_LEAST_PRICES = 1e-4
"""Where many shadow prices would serve, an interior point returns a huge one. This weight prefers
the least, and is too light to open the gap. A judgement."""
_SETTINGS = {"tol": 1e-8, "max_iter": 100, "mumps_pivot_order": 5, "honor_original_bounds": "yes"}


@dataclass(frozen=True)
class Round:
    """``settled`` says that no segment moved, so the point solves the model with its kinks."""

    iterations: int
    settled: bool = False
    infeasible: bool = False


def add_penalty(whole: Assembly, weight: float = FIRST_WEIGHT) -> None:
    """Penalise the model, at ``weight`` times the size of its objective beside everyone's cost."""
    m = whole.root
    penalise(m, whole.length)
    size = magnitude(m, m.penalised.aim)
    m.penalised.weight = weight * size / magnitude(m, whole.everyones_time) if size else 1.0
    m.penalised.term.expr += m.penalised.weight * _LEAST_PRICES * sum(map(_prices, whole.blocks))
    m.penalised.untied = [m.penalised.term.expr]
    for block in () if size else whole.blocks:
        if block.context.instance.link_model.has_ties and not block.context.instance.dispersion:
            m.penalised.term.expr += _TIE_BREAK * _roughness(block)


def _prices(m: pyo.Block) -> Any:
    """The size of the shadow prices, in the units of a cost."""
    length = m.context.instance.horizon.interval_length
    prices = [each.price for each in multipliers_of(m)]
    return m.context.vehicles * sum(p if p.has_lb() else p**2 / length for p in prices)


def _roughness(m: pyo.Block) -> Any:
    """The squared changes of the rates from one interval to the next, in the units of a cost."""
    length = m.context.instance.horizon.interval_length
    changes = (
        rate[route, interval + 1] - rate[route, interval]
        for rate in (m.cars, m.trucks)
        for route, interval in m.slots
        if (route, interval + 1) in m.slots and not rate[route, interval].fixed
    )
    return length**3 / m.context.vehicles * sum(change**2 for change in changes)


@contextmanager
def _penalised(whole: Assembly, weight: float) -> Iterator[None]:
    add_penalty(whole, weight)
    try:
        with scaled(whole.root):
            yield
    finally:
        unpenalise(whole.root)


def rounds(
    whole: Assembly, options: IpoptOptions, run: Run, gap: float, weight: float = FIRST_WEIGHT
) -> Generator[Round, None, None]:
    """Yield after each solve, with its answer in the model, until nothing more is to be gained."""
    m, chooses = whole.root, whole.chooses
    if chooses and (options.cold or "taylor" in map(loading_of, whole.blocks)):
        with _loading_only(whole), scaled(m):
            for number in range(MAX_ROUNDS):
                _solve(whole, options, run.part(label=f"loading, round {number + 1}: "), None, 1e-4)
                if _move(whole) <= _SETTLED or run.stopped:
                    break
    with _penalised(whole, weight):
        schedule, failures = _Schedule(whole, gap, cold=options.cold), 0
        start: list[Any] | None = values.snapshot(m)
        for number in range(MAX_ROUNDS):
            if run.stopped:
                return
            before, part = values.snapshot(m), run.part(label=f"round {number + 1}: ")
            outcome = _solve(
                whole, options, part, schedule.radius if chooses else None, schedule.barrier
            )
            if outcome.ending == "failed" and (failures := failures + 1) > 2:
                values.restore(before)
                raise SolverError(f"Ipopt failed: {outcome.message}")
            violation = _move(whole)
            if outcome.ending == "infeasible":
                schedule.radius *= 4
                is_stuck = violation == 0 and number and outcome.iterations
                if schedule.radius > _WIDEST_RADIUS or is_stuck or not chooses:
                    if start is None:
                        yield Round(outcome.iterations, infeasible=True)
                        return
                    values.restore(start)  # The states may be stale, as after a change of rates.
                    for block in whole.blocks:
                        values.start_states(block, loaded=True)
                    schedule, start = _Schedule(whole, gap, cold=True), None
                continue
            solved = outcome.ending == "solved"
            yield Round(outcome.iterations, settled=solved and violation <= _SETTLED)
            if run.stopped or (solved and not schedule.goes_on(violation)):
                return


class _Schedule:
    """The trust region's radius, Ipopt's first barrier, and the penalty, from round to round."""

    def __init__(self, whole: Assembly, gap: float, *, cold: bool) -> None:
        self._whole, self._gap = whole, gap
        self._heaviest = _HEAVIEST_WEIGHT * whole.root.penalised.weight.value
        self._best, self._restarts = math.inf, list(_RESTART_BARRIERS)
        self.radius: float = whole.points if cold else _RADIUS
        self.barrier = 0.1 if cold else 0.01

    def goes_on(self, violation: float) -> bool:
        """Adapt to a round that Ipopt has solved, and say whether another is worth while."""
        b, settled = self._whole.root.penalised, violation <= _SETTLED
        merit, aims = pyo.value(b.aim + b.term), not b.aim.is_fixed()
        stalled, self._best = merit > self._best - 1e-4 * abs(merit), min(self._best, merit)
        everyones_time = max(abs(pyo.value(self._whole.everyones_time)), 1e-300)
        gap_is_open = pyo.value(b.violation) > self._gap * everyones_time / 2
        if violation < 0.9 * self.radius:
            self.barrier = max(min(self.barrier / 10, 1e-4), 1e-6)
        if gap_is_open and aims and b.weight.value < self._heaviest:
            b.weight, self._best = 3 * b.weight.value, math.inf
        elif gap_is_open and not aims and (settled or stalled) and self._restarts:
            self.radius, self.barrier, self._best = _RADIUS, self._restarts.pop(0), math.inf
            if pyo.value(b.violation) < _TIE_BREAK * everyones_time:
                (b.term.expr,) = b.untied  # So small a gap may be the tie-break's doing.
        elif settled:
            return False
        elif stalled:
            self.radius = min(self.radius, violation) / 8
        elif violation >= 0.9 * self.radius:
            self.radius = min(2 * self.radius, self._whole.points)
        return True


def _solve(
    whole: Assembly, options: IpoptOptions, run: Run, radius: float | None, barrier: float
) -> NlpOutcome:
    m = whole.root
    scale_objective(m, whole.vehicles * whole.length)
    push = min(barrier, 1e-2)
    warm = {"mu_init": barrier, "bound_push": push, "bound_frac": push}
    with nullcontext() if radius is None else trust_region(m, radius * whole.step):
        return solve_nlp(m, options, run, _SETTINGS | warm | {"bound_mult_init_method": "mu-based"})


def _move(whole: Assembly) -> float:
    for m in whole.blocks:
        if not m.context.instance.link_model.counts_exits:
            values.invert_exit_times(m)
    return move_segments(whole.root, whole.step)


def _loading_only(whole: Assembly) -> ExitStack:
    """Fix the departures and keep only the loading and the costs, until the stack is closed."""
    undo, ours = ExitStack(), {id(rows) for m in whole.blocks for rows in m.declared}
    for m in whole.blocks:
        for rate in (rate for rate in (*m.cars.values(), *m.trucks.values()) if not rate.fixed):
            rate.fix()
            undo.callback(rate.unfix)
    kinds = pyo.Constraint, pyo.Objective, Complementarity
    for part in list(whole.root.component_data_objects(kinds, active=True)):
        rows = part.parent_component()
        is_written = rows.local_name.endswith(("_disc_eq", "_capacity"))
        if not (part.parent_block() in whole.blocks and (is_written or id(rows) in ours)):
            part.deactivate()
            undo.callback(part.activate)
    return undo
