"""Options of logit choice and of truck plans that do not fit the run."""

from collections.abc import Iterator

from formulations.errors import Problem
from formulations.traffic.data import Traffic
from toolkit.traffic.options import GAMES, TrafficOptions

_LEAST_DISPERSION = 1e-9
"""As a share of an interval. Below it, costs over θ lose all their digits or overflow."""


def choice_problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    strict = "or --dispersion 0 for the strict equilibrium."
    if 0 < instance.dispersion < _LEAST_DISPERSION * instance.horizon.interval_length:
        message = f"the dispersion {instance.dispersion:g} is too small to compute with"
        yield Problem(message, f"Use a larger one, {strict}")
    if instance.dispersion and options.method in ("fixed-point", "projected-gradient"):
        message = f"the method {options.method} is for the strict equilibrium, without dispersion"
        yield Problem(message, f"Use --method auto, {strict}")
    if options.model not in GAMES and (options.whole_trucks or options.plan_for == "replay"):
        flag = "--whole-trucks" if options.whole_trucks else "--plan-for"
        message = f"{flag} is for a leader's plan, and the model {options.model} has none"
        yield Problem(message, "Use --model mpo or utc, or leave it out.")
    elif instance.dispersion and options.plan_for == "replay":
        message = "--plan-for replay chooses among strict equilibria"
        yield Problem(message, f"Leave it out, {strict}")
    if options.routes_per_pair and not options.whole_trucks:
        yield Problem("--routes-per-pair goes with --whole-trucks", "Add that, or leave it out.")
    is_compiled = (options.model, options.method, options.loading) == ("due", "auto", "exact")
    if options.checks and not (instance.dispersion and (is_compiled or options.model in GAMES)):
        message = "--checks compares the starts of a compiled logit equilibrium, and there is none"
        yield Problem(message, "Leave it out, or use --dispersion with --method auto.")
