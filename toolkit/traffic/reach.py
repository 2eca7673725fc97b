"""What the compiled engine cannot do, and the nearest instance that it can."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from formulations.rules import Rule
from formulations.traffic.data import Traffic
from formulations.traffic.link_models import LINK_MODELS
from formulations.traffic.penalties import PENALTIES


def has_own_delay(instance: Traffic) -> bool:
    return type(instance.link_model) not in map(type, LINK_MODELS.values())


def has_own_penalty(instance: Traffic) -> bool:
    return type(instance.penalty) not in PENALTIES


def beyond_the_engine(instance: Traffic) -> str:
    """Why only the ``pyomo.dae`` model can solve this instance, or nothing. It follows "since"."""
    return next(_reasons(instance), "")


def needs_the_whole_model(instance: Traffic, given: Mapping[str, Any]) -> str:
    """The same, under these options."""
    collocates = given.get("scheme") == "collocation" and given.get("loading") != "taylor"
    return beyond_the_engine(instance) or "collocation needs the pyomo.dae model" * collocates


def limit_of(instance: Traffic) -> str:
    """The first rule that limits the equilibrium, in words that follow "since", or nothing."""
    limits = (rule.name for rule in instance.rules if rule.stage == "equilibrium")
    return next((f'the rule "{name}" limits the equilibrium' for name in limits), "")


def _reasons(instance: Traffic) -> Iterator[str]:
    if has_own_delay(instance):
        yield f"the link model {instance.link_model.name} is not compiled"
    if has_own_penalty(instance):
        yield f"the arrival penalty {instance.arrival.penalty} is not compiled"
    for rule in instance.rules:
        if what := _change_by(rule):
            yield f'the rule "{rule.name}" {what}'


def _change_by(rule: Rule) -> str | None:
    if rule.stage == "leader" and rule.defines("cost_term"):
        return "adds to the leader's objective"
    return "changes the Pyomo model" if rule.stage == "model" else None


def stand_in(instance: Traffic) -> Traffic:
    """A like instance without limits, for the engine. It gives Ipopt its start, and no answer."""
    if not beyond_the_engine(instance) and not limit_of(instance):
        return instance
    arrival, penalty = instance.arrival, instance.penalty
    if has_own_penalty(instance):  # A built-in form that agrees with it at one typical time.
        by = (instance.horizon.end - instance.horizon.start) / 8
        power = 2 if penalty.late(arrival, 2 * by) > 3 * penalty.late(arrival, by) else 1
        early, late = (max(f(arrival, by), 0) / by**power for f in (penalty.early, penalty.late))
        form = "quadratic" if power == 2 else "linear"
        arrival = replace(arrival, penalty=form, early=early, late=late)
    return replace(
        instance,
        arrival=arrival,
        link_model=LINK_MODELS["delay" if instance.link_model.counts_exits else "queue"],
        rules=tuple(
            rule for rule in instance.rules if not _change_by(rule) and rule.stage != "equilibrium"
        ),
    )
