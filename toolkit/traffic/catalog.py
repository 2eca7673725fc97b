"""The traffic models and methods, and what each needs from an instance."""

from collections.abc import Iterator, Mapping

from formulations.errors import Problem
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.rules import Toll, TruckBan
from toolkit.runtime.domain import Domain, Model
from toolkit.traffic.choice_problems import choice_problems
from toolkit.traffic.options import GAMES, TrafficOptions
from toolkit.traffic.scale import size_problems
from toolkit.traffic.validation import network_rule_problems, slope_problems

_IPOPT = "The pyomo.dae model, solved by Ipopt."
_MPCC = "The single-level program with complementarity constraints, solved by Ipopt."
_SEARCH = "Multistart local search, with gradients from the adjoint of the loading."

MODELS = (
    Model(
        "load",
        "Dynamic network loading of given departures.",
        {"auto": "Exact loading by the compiled engine.", "ipopt": _IPOPT},
    ),
    Model(
        "due",
        "Dynamic user equilibrium with route and departure time choice.",
        {
            "auto": "Proximal-point and Newton steps, or a fixed point of logit choice.",
            "ipopt": _IPOPT,
            "fixed-point": "The dissertation's anchored projection method (Algorithm 4.2).",
        },
    ),
    Model(
        "mpo",
        "Stackelberg game in which trucks are scheduled to minimise everyone's cost (Model I).",
        {
            "auto": _SEARCH,
            "ipopt": _MPCC,
            "annealing": "Simulated annealing over truck schedules (Algorithm 4.1).",
        },
    ),
    Model(
        "utc",
        "Stackelberg game in which trucks are scheduled to minimise their own cost (Model II).",
        {
            "auto": _SEARCH,
            "ipopt": _MPCC,
            "projected-gradient": "Projected gradient on a quadratic penalty (Algorithm 5.1).",
        },
    ),
)


def describe(instance: Traffic) -> Mapping[str, object]:
    from toolkit.traffic.paths.routes import find_routes, growing_demands

    horizon = instance.horizon
    return {
        "name": instance.name,
        "nodes": len(instance.node_ids),
        "zones": len(instance.zones),
        "arcs": len(instance.arcs),
        "demands": len(instance.demands),
        "cars": sum(demand.cars for demand in instance.demands),
        "trucks": sum(demand.trucks for demand in instance.demands),
        "paths": "generated as needed"
        if growing_demands(instance)
        else len(find_routes(instance).routes),
        "horizon": f"{horizon.start:g} to {horizon.end:g} {instance.time_unit}".strip(),
        "intervals": horizon.intervals,
        "penalty": instance.arrival.penalty,
        "link model": instance.link_model.name,
        **({"dispersion": instance.dispersion} if instance.dispersion else {}),
        "rules": ", ".join(map(str, instance.rules)) or "none",
    }


def problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    """Why this instance cannot run with these options."""
    from toolkit.traffic.paths.routes import stranded

    instance, source = options.applied_to(instance), instance.source
    if faulty := list(network_rule_problems(instance)):
        yield from faulty
        return
    if oversized := list(size_problems(instance, options)):
        yield from oversized
        return
    yield from slope_problems(instance)
    if not any(demand.cars or demand.trucks for demand in instance.demands):
        yield Problem("no demand has any cars or trucks", "Add some trips.", source)

    for index, banned in stranded(instance):
        demand = instance.demands[index]
        if banned:
            message = f"the trucks of {demand} cannot get there: a ban closes every path"
            remedy = "Ban fewer arcs, or run it with --without truck-ban."
        else:
            message = f"{demand} cannot be served: the destination is unreachable"
            remedy = "Check the direction of the arcs, and the zones that traffic may not pass."
        yield Problem(message, remedy, source, demand.line)

    for demand in instance.demands:
        start, end = demand.window or (instance.horizon.start, instance.horizon.end)
        trips, within = (
            max(map(demand.trips, VEHICLE_CLASSES)),
            "window" if demand.window else "horizon",
        )
        if demand.max_rate is not None and demand.max_rate * (end - start) < trips * (1 - 1e-12):
            message = (
                f"{demand} cannot depart within the {within} at a max-rate of {demand.max_rate:g}"
            )
            remedy = f"Raise it to {trips / (end - start):.6g} or more, or lengthen the {within}."
            yield Problem(message, remedy, source, demand.line)

    yield from _method_problems(instance, options)
    yield from choice_problems(instance, options)
    if options.model == "load" and options.trucks == "selfish":
        yield Problem("--model load lets nobody choose", "Use --model due for selfish trucks.")
    if instance.departures or options.departures or options.trucks == "given":
        from toolkit.traffic.departures import departure_problems

        yield from departure_problems(instance, options)


def _method_problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    source = instance.source
    for rule in (rule for rule in instance.rules if rule.stage == "leader"):
        drop = f"or leave the rule out with --without {rule.name}."
        if options.model not in GAMES:
            message = f'rule "{rule.name}" binds a leader, and the model {options.model} has none'
            yield Problem(message, f"Use --model mpo or utc, {drop}", source, rule.line)
        elif options.method not in ("auto", "ipopt"):
            message = f'the method {options.method} cannot keep to the rule "{rule.name}"'
            yield Problem(message, f"Use --method auto or ipopt, {drop}", source, rule.line)
    if options.model in GAMES and (options.trucks or options.departures):
        message = f"in {options.model} the leader chooses when the trucks depart"
        yield Problem(message, "--trucks and --departures go with --model load or due.")
    if options.loading == "exact" and options.scheme == "collocation":
        remedy = "Add --loading taylor. Exact loading is linear between its grid points."
        yield Problem("--scheme collocation is for the Taylor system", remedy)
    if options.loading not in instance.link_model.loadings:
        message = f"the link model {instance.link_model.name} has no {options.loading} loading"
        yield Problem(message, "Leave out --loading.", source)
    if options.loading == "taylor":
        if options.method not in ("auto", "ipopt"):
            message = f"the method {options.method} runs on exact loading only"
            yield Problem(message, "Use --method ipopt for the Taylor system.")
        least = instance.horizon.interval_length / 1000
        if instant := [arc.id for arc in instance.arcs if arc.free_flow_time < least]:
            message = (
                f'the Taylor system divides by the delay, and arc "{instant[0]}" has next to none'
            )
            yield Problem(message, "Use --loading exact.", source)


DOMAIN = Domain(
    kind="traffic",
    models=MODELS,
    default_model="due",
    rules=(TruckBan, Toll),
    options=TrafficOptions,
    describe=describe,
    problems=problems,
    cannot_export={
        suffix: f"{suffix} holds only linear and quadratic rows, and a traffic model is neither: "
        "exit times shift with the volumes, and the equilibrium is a complementarity system. "
        "Export it as .nl instead."
        for suffix in (".lp", ".mps")
    },
)
