"""The traffic models and methods, and what each needs from an instance."""

from collections.abc import Iterator, Mapping

from formulations.errors import Problem
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.rules import NetworkRule, TruckBan
from toolkit.catalog import Half, Model
from toolkit.traffic.options import TrafficOptions

_IPOPT = "The pyomo.dae model, solved by Ipopt."

MODELS = (
    Model(
        "load",
        "Network loading of given departures.",
        {"auto": "Exact compiled loading.", "ipopt": _IPOPT},
    ),
    Model(
        "due",
        "Dynamic user equilibrium: everyone chooses a route and a departure time.",
        {
            "auto": "Compiled loading; picks its own step sizes and loading step.",
            "ipopt": _IPOPT,
            "fixed-point": "Anchored projection (Algorithm 4.2).",
        },
    ),
)


def describe(instance: Traffic) -> Mapping[str, object]:
    from toolkit.traffic.paths import find_routes

    found, horizon = find_routes(instance), instance.horizon
    return {
        "name": instance.name,
        "nodes": len(instance.node_ids),
        "zones": len(instance.zones),
        "arcs": len(instance.arcs),
        "demands": len(instance.demands),
        "cars": sum(demand.cars for demand in instance.demands),
        "trucks": sum(demand.trucks for demand in instance.demands),
        "paths": "generated as needed" if found.growing else len(found.routes),
        "horizon": f"{horizon.start:g} to {horizon.end:g} {instance.time_unit}".strip(),
        "intervals": horizon.intervals,
        "penalty": instance.arrival.penalty,
        "rules": ", ".join(map(str, instance.rules)) or "none",
    }


def problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    """Why this instance cannot run with these options."""
    from toolkit.traffic.paths import stranded

    source = instance.source
    for rule in instance.rules:
        if rule.stage == "network" and not isinstance(rule, NetworkRule):
            message = f'rule "{rule.name}" has the stage network, but closes no arcs'
            remedy = "Derive it from formulations.traffic.rules.NetworkRule."
            yield Problem(message, remedy, source, rule.line)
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

    period = instance.horizon.end - instance.horizon.start
    for demand in instance.demands:
        trips = max(map(demand.trips, VEHICLE_CLASSES))
        if demand.max_rate is not None and demand.max_rate * period < trips * (1 - 1e-12):
            message = (
                f"{demand} cannot depart within the horizon at a max-rate of {demand.max_rate:g}"
            )
            remedy = f"Raise it to {trips / period:.6g} or more, or lengthen the horizon."
            yield Problem(message, remedy, source, demand.line)

    if options.model == "load" and options.trucks == "selfish":
        yield Problem("--model load lets nobody choose", "Use --model due for selfish trucks.")
    if instance.departures or options.departures or options.trucks == "given":
        from toolkit.traffic.given import departure_problems

        yield from departure_problems(instance, options)


HALF = Half(
    kind="traffic",
    models=MODELS,
    default_model="due",
    rules=(TruckBan,),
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
