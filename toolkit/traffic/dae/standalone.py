"""The model as one smooth program, which any NLP solver can take without our rounds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pyomo.environ as pyo

from formulations.dae.complementarity import unpenalise
from formulations.dae.kinks import (
    Bounds,
    confine,
    count_kinks,
    move_segments,
    release,
    round_off,
)
from toolkit.runtime.run import Run
from toolkit.solvers.export import Export
from toolkit.traffic.dae.active_set import EXPORT_MARGIN
from toolkit.traffic.dae.context import Assembly, has_leader, loading_of, selfish_in
from toolkit.traffic.dae.rounds import add_penalty
from toolkit.traffic.dae.scaling import typical_units
from toolkit.traffic.options import BuildOptions
from toolkit.traffic.paths.labels import aliases

EXPORT_OPTIONS = "rounding", "window", "complementarity"
# The default rounding, in steps. Less is closer to exact loading, and costs iterations where the
# answer lies far from the start, as a leader's does. On two-roads.xml the first puts the least cost
# of ``due`` within 1e-4 of the exact one, and the second leaves the cars of ``mpo`` a gap of 2e-3.
_ROUNDING, _LEADERS_ROUNDING = 0.005, 0.02
# The default window spans this many intervals, and is halved while the model has more rounded
# kinks than the second number. A wider one lets a solver go further, and slows it. Judgements.
_WINDOW_INTERVALS, _COMFORTABLE_KINKS = 3, 12_000
_LARGE = 20_000
"""With more variables, counting those that are fixed or unused, a file is scaled. A judgement."""


@dataclass
class Smoothing:
    """How a built model was made to stand alone. It carries this as ``smoothing``."""

    is_scaled: bool
    window: int = 0
    rounding: float = 0.0
    bounds: Bounds = field(default_factory=list)
    """Those that keep its times within the windows."""
    seconds: float = 0.0
    """What it took. A solve keeps this long to do it again."""


def stand_alone(whole: Assembly, options: BuildOptions) -> None:
    """Round the kinks in windows around the model's current point, and bound its times to them."""
    m, work = whole.root, Run()
    is_large = sum(map(len, m.component_objects(pyo.Var))) > _LARGE
    smoothing = m.smoothing = vars(m).get("smoothing") or Smoothing(is_large)
    smoothing.is_scaled &= options.complementarity != "native"
    window = options.window or _WINDOW_INTERVALS * whole.points
    while (
        not options.window
        and window > 1
        and count_kinks(m, window * whole.step) > _COMFORTABLE_KINKS
    ):
        window = (window + 1) // 2
    smoothing.window = window
    smoothing.rounding = options.rounding or (
        _LEADERS_ROUNDING if any(map(has_leader, whole.blocks)) else _ROUNDING
    )
    round_off(m, window * whole.step, smoothing.rounding * whole.step)
    smoothing.bounds = confine(m)
    if options.complementarity != "native":
        add_penalty(whole)
    smoothing.seconds = work.elapsed


def make_exact(whole: Assembly) -> None:
    """Undo ``stand_alone``, for the rounds. It may have been done to any block of the model."""
    for block in list(whole.root.model().block_data_objects()):
        unpenalise(block)
        if smoothing := vars(block).get("smoothing"):
            release(smoothing.bounds)
            smoothing.bounds = []
    move_segments(whole.root, whole.step)


def exported(whole: Assembly, options: BuildOptions) -> Export:
    """The model for the ``.nl`` writer. It is a copy if it must be."""
    m = whole.root
    if len(whole.blocks) > 1 or m is not whole.blocks[0] or not hasattr(m, "smoothing"):
        make_exact(whole)
        stand_alone(whole, options)
    native = m.component("penalised") is None
    if native or any(map(_given_rates, whole.blocks)):
        copies: dict[int, Any] = {}
        m = m.clone(memo=copies)
        whole = Assembly(m, [copies[id(block)] for block in whole.blocks])
    for rate in (rate for block in whole.blocks for rate in _given_rates(block)):
        rate.bounds, rate.fixed = (rate.value, rate.value), False
    if native:
        pyo.TransformationFactory("mpec.nl").apply_to(m)
    else:
        _renew_penalty(whole)
    first = whole.blocks[0]
    names = aliases(first.context.instance, first.context.routes)
    units = partial(typical_units, typical=whole.vehicles * whole.length)
    return Export(
        m, list(_notes(m, first, native)), names, units if m.smoothing.is_scaled else None
    )


def _given_rates(m: Any) -> list[Any]:
    """They become bounded variables, because a solver's answer leaves out the fixed ones."""
    return [rate for rate in (*m.cars.values(), *m.trucks.values()) if rate.fixed and rate.value]


def _renew_penalty(whole: Assembly) -> None:
    """Take in any conditions or objective that the user has changed. Else the weight stays."""
    m = whole.root
    (objective, _, written), weight = m.penalised.change, m.penalised.weight.value
    same_aim = objective.active and objective.expr is written
    unpenalise(m)
    add_penalty(whole)
    if same_aim:
        m.penalised.weight = weight


def _notes(root: Any, m: Any, native: bool) -> Iterator[str]:
    """Advice on solving ``root``, in which ``m`` is the first block of ours."""
    selfish, smoothing = selfish_in(m), root.smoothing
    variables = sum(not v.fixed for v in root.component_data_objects(pyo.Var) if not v.stale)
    rows = sum(1 for _ in root.component_data_objects(pyo.Constraint, active=True))
    yield (
        f"It has about {variables:,} variables and {rows:,} rows, with {loading_of(m)} loading "
        f"at {m.steps} steps per interval (--steps)."
    )
    yield (
        f"Kinks are rounded over {smoothing.rounding:g} of a step (--rounding), and each shifted "
        f"time may move {smoothing.window} steps or more from its starting value (--window)."
    )
    if left_out := len(m.context.routes) * m.context.instance.horizon.intervals - len(m.slots):
        yield (
            f"To keep it small, it leaves out {left_out:,} pairs of a route and an interval that "
            f"cost over {EXPORT_MARGIN:.0%} more than those in use (--cold keeps them)."
        )
    if smoothing.is_scaled:
        yield (
            "It is large, so it is scaled: a column named NAME/64 in the .col file holds NAME "
            "divided by 64."
        )
    if selfish and m.context.instance.dispersion:
        yield "The logit rule is written as smooth rows."
    elif selfish and native:
        yield "The equilibrium is written as complementarity rows, so the solver must take those."
    elif selfish:
        yield (
            f"The equilibrium is a penalty in the objective, at a weight of "
            f"{root.penalised.weight.value:.3g}, so any NLP solver will do (--complementarity)."
        )
    yield f"Solve it as in: {'SOLVER' if native else 'ipopt'} {{stem}}.nl -AMPL"
    if root is not m:
        return
    rules = (rule.name for rule in m.context.instance.rules if rule.stage != "network")
    flags = [f"--without {name}" for name in dict.fromkeys(rules)]
    if link_model := m.freightopt.options.link_model:
        flags.append(f"--link-model {link_model}")
    if (dispersion := m.freightopt.options.dispersion) is not None:
        flags.append(f"--dispersion {dispersion:.12g}")
    file = m.freightopt.instance.source or "FILE"
    file = f'"{file}"' if " " in file else file
    reload = " ".join([f"freightopt solve {file} --model load --departures {{stem}}.sol", *flags])
    yield f"Then load the answer exactly: {reload}"
    if m.freightopt.options.rules or m.freightopt.options.without:
        yield "Give that command this run's --rule and --without too."
    if has_leader(m):
        yield "With --model due in place of load, the cars settle against those trucks."
